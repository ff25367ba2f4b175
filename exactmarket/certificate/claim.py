"""What a certificate claims."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Rational as AnyRational
from typing import TYPE_CHECKING, Any, Literal

from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import Algebraic, Domain, Number
from exactmarket.errors import InputError
from exactmarket.market.entitlements import require_owned_seats
from exactmarket.market.entries import MAX_CLASS
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, has_allowances
from exactmarket.market.rows import nonzero, stored
from exactmarket.runtime.display import Shown

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from pandas import DataFrame, Series


@dataclass(frozen=True)
class Witness:
    """Why an agent can do no better: p_j + lam·w_j ≥ t on all items, with equality on hers.

    Here w_j is her regret on item j, so `lam` is what a point of value costs her. Under limits,
    `multipliers` pairs the number of each own limit that binds with a surcharge on its items, and
    `kappa` is the weight of the forcing prices. docs/specifications/certificate.md has the rules.

    Examples
    --------
    >>> from exactmarket import solve
    >>> witness = solve([[1, 0], [1, 0]]).witnesses[0]
    >>> witness.lam, witness.t
    (Fraction(2, 1), Fraction(2, 1))
    """

    lam: Number
    t: Number
    multipliers: tuple[tuple[int, Number], ...] = ()
    kappa: Fraction = Fraction(0)


@dataclass(frozen=True)
class Certificate(Shown):
    """An equilibrium with its proof. `solve` and `verify` return only checked ones.

    Attributes
    ----------
    market
        The market of which it is an equilibrium.
    prices
        One for each item.
    allocation
        `allocation[i][j]` is what one agent of row i gets of item j.
    utilities
        Each agent's value for all that she gets.
    witnesses
        For each agent, why she can do no better.
    cheapest
        False if it is weak: an agent who holds only favourites may then overpay for them, so the
        allocation may be inefficient. `verify` rejects those.
    limit_prices, allowances
        One for each of the market's limits, and one for each agent. Only a market with rules, and
        with no priorities or endowments, has allowances.
    forcing
        The prices that show which choices the rules force, where any are.
    cutoffs
        With priorities, the class that pays each item's price. Better classes pay nothing, and the
        item is closed to worse ones.

    Examples
    --------
    >>> from exactmarket import solve
    >>> found = solve([[1, 0], [1, 0]])
    >>> found.price("I1"), found.shares("A2")
    (Fraction(2, 1), {'I1': Fraction(1, 2), 'I2': Fraction(1, 2)})
    """

    market: Market
    prices: tuple[Number, ...]
    allocation: tuple[Sequence[Number], ...]
    utilities: tuple[Number, ...]
    witnesses: tuple[Witness, ...]
    cheapest: bool = True
    limit_prices: tuple[Number, ...] = ()
    allowances: tuple[Number, ...] = ()
    forcing: Forcing | None = None
    cutoffs: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        # What is cached below must stay true, so a caller's lists are not kept.
        for name in ("prices", "utilities", "witnesses", "limit_prices", "allowances", "cutoffs"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "allocation", stored(self.allocation))

    @cached_property
    def holdings(self) -> tuple[Mapping[int, Number], ...]:
        """Each agent's shares that are not proved to be 0, by rising item."""
        return tuple(map(nonzero, self.allocation))

    def _numbers(self) -> Iterator[Number]:
        yield from (*self.prices, *self.limit_prices, *self.allowances, *self.utilities)
        for witness in self.witnesses:
            yield from (witness.lam, witness.t, *(mu for _, mu in witness.multipliers))
        for held in self.holdings:
            yield from held.values()

    def irrationals(self) -> Iterator[Algebraic]:
        return (x for x in self._numbers() if isinstance(x, Algebraic))

    @cached_property
    def domain(self) -> Domain | None:
        """Where its irrational numbers live, if it has any."""
        return next((x.domain for x in self.irrationals()), None)

    def require_shape(self) -> None:
        """Raise InputError unless it has one exact number wherever its market calls for one."""
        market = self.market
        n, m = len(market.agents), len(market.items)
        sizes = {"prices": m, "allocation": n, "utilities": n, "witnesses": n}
        sizes["limit_prices"] = len(market.limits)
        sizes["allowances"] = n if has_allowances(market) else 0
        sizes["cutoffs"] = 0 if market.priorities is None else m
        for name, due in sizes.items():
            if (found := len(getattr(self, name))) != due:
                raise InputError(f"{name}: expected {due} entries, found {found}")
        if any(len(row) != m for row in self.allocation):
            raise InputError(f"allocation: expected {m} entries in each row")
        if not all(type(cutoff) is int and 0 <= cutoff <= MAX_CLASS for cutoff in self.cutoffs):
            raise InputError(f"cutoffs: expected whole numbers from 0 to {MAX_CLASS}")
        require_owned_seats(market)
        if self.forcing is not None and not has_allowances(market):
            market.require_no_entitlements("forcing")
            raise InputError("forcing: a market with no bars or limits has none")
        if not (self.cheapest or market.is_plain):
            market.require_no_entitlements("a weak certificate")
            raise InputError("certificate: a market with bars or limits has no weak certificate")
        for kind in set(map(type, self._numbers())):
            if not issubclass(kind, AnyRational | Algebraic):
                raise InputError(f"certificate: it holds a {kind.__name__}, which is not exact")
        if any(x.domain != self.domain for x in self.irrationals()):
            raise InputError("certificate: its numbers do not all belong to one root")

    @property
    def form(self) -> str:
        """One of "rational", "number-field" and "isolated-root"."""
        if (domain := self.domain) is None:
            return "rational"
        return "number-field" if isinstance(domain, NumberField) else "isolated-root"

    def price(self, item: str) -> Number:
        """The price of the named item; KeyError if the market has none of that name."""
        return self.prices[_index(self.market.items, item, "item")]

    def shares(self, agent: str) -> dict[str, Number]:
        """What the named agent gets, by item name."""
        held = self.holdings[_index(self.market.agents, agent, "agent")]
        return {self.market.items[j]: share for j, share in held.items()}

    def to_numpy(
        self,
        of: Literal["allocation", "prices", "utilities"] = "allocation",
        *,
        exact: bool = False,
    ) -> NDArray[Any]:
        """The allocation, the prices or the utilities as an array.

        It holds the nearest floats, or with `exact` the numbers themselves, as objects.

        >>> from exactmarket import solve
        >>> solve([[1, 0], [1, 0]]).to_numpy("prices")
        array([2., 0.])
        """
        from exactmarket.algebra import arrays

        if of == "allocation":
            return arrays.matrix(self.holdings, len(self.market.items), exact)
        if of not in ("prices", "utilities"):
            raise InputError(f"of: {of!r} is not one of allocation, prices, utilities")
        return arrays.vector(self.prices if of == "prices" else self.utilities, exact)

    def to_frame(self, *, exact: bool = False) -> DataFrame:
        """The allocation as a data frame of agents by items, of floats unless `exact`.

        For the prices or the utilities, use `to_series`.
        """
        from exactmarket.algebra import arrays

        return arrays.frame(self.to_numpy(exact=exact), self.market.agents, self.market.items)

    def to_series(self, of: Literal["prices", "utilities"], *, exact: bool = False) -> Series:
        """The prices by item or the utilities by agent, as floats unless `exact`."""
        from exactmarket.algebra import arrays

        if of not in ("prices", "utilities"):
            raise InputError(f"of: {of!r} is not one of prices, utilities")
        numbers = self.to_numpy(of, exact=exact)
        if of == "prices":
            return arrays.series(numbers, "price", self.market.items, "item")
        return arrays.series(numbers, "utility", self.market.agents, "agent")

    def __repr__(self) -> str:
        return (
            f"<Certificate for {self.market.size}, {self.form}{'' if self.cheapest else ', weak'}>"
        )


def _index(names: tuple[str, ...], name: Any, kind: str) -> int:
    if str(name) not in names:
        raise KeyError(f"the market has no {kind} named {name!r}")
    return names.index(str(name))
