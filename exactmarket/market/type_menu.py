"""What a type of the reduced market may buy: her allowed bundles, for one unit of her demand."""

from dataclasses import dataclass

from exactmarket.algebra.rationals import ONE, Rational


@dataclass(frozen=True)
class Group:
    """Some columns, and an amount of them all together."""

    columns: tuple[int, ...]
    units: Rational


@dataclass(frozen=True, eq=False)
class TypeMenu:
    """Bundles that hold exactly the units of each part, and at most those of each limit.

    The parts are disjoint, and their units sum to 1. A column in no part is barred. There are
    several parts only where forcing has turned a limit into an equality. Each limit lies inside
    one part. Limits are nested or disjoint, and inner ones come first.

    Types with the same rules share one menu, so menus compare by identity.
    """

    parts: tuple[Group, ...]
    limits: tuple[Group, ...] = ()


def open_menu(columns: int) -> TypeMenu:
    """Any mix of all the columns, as in a plain market."""
    return TypeMenu(parts=(Group(tuple(range(columns)), ONE),))
