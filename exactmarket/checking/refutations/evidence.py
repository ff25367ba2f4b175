"""Why no equilibrium lies within the tolerance, in a form that can be checked by hand."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType

from exactmarket.algebra.rationals import Rational, fraction, significant, spell
from exactmarket.market.model import Market


@dataclass(frozen=True)
class Inequality:
    """Σ terms[v]·v + constant ≥ 0, or = 0 if `equal`, with its weight in a contradiction."""

    weight: Fraction
    terms: Mapping[str, Fraction]
    constant: Fraction
    equal: bool
    why: str


@dataclass(frozen=True)
class Refutation:
    """A condition that fails at every point within the tolerance.

    `bundle` is a better one that the agent can afford. `trade` is a change to her shares that
    saves money and loses no value. `inequalities` hold in every equilibrium within the tolerance,
    on variables that are not negative, yet their weighted sum has only negative terms.
    """

    condition: str
    reason: str
    agent: str | None = None
    item: str | None = None
    bundle: Mapping[str, Fraction] | None = None
    trade: Mapping[str, Fraction] | None = None
    inequalities: tuple[Inequality, ...] = ()
    limit: str | None = None


def named(market: Market, shares: Mapping[int, Rational]) -> Mapping[str, Fraction]:
    return MappingProxyType({market.items[j]: fraction(x) for j, x in sorted(shares.items())})


def listed(market: Market, shares: Mapping[int, Rational]) -> str:
    return " + ".join(f"{about(x)} of {item!r}" for item, x in named(market, shares).items())


def about(x: Rational, digits: int = 12) -> str:
    """A short ratio as it is, and any other number to some significant digits.

    >>> about(Fraction(1, 3)), about(Fraction(1, 10**9)), about(Fraction(2, 3000), 2)
    ('1/3', '1e-9', '0.00067')
    """
    if x.denominator < 100 and abs(int(x.numerator)) < 10**6:
        return spell(x)
    short = significant(x, digits)
    return f"{short:f}" if -5 <= short.adjusted() < digits else f"{short:e}"
