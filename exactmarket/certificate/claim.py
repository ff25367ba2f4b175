"""What a certificate claims."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import Algebraic, Domain, Number
from exactmarket.market.model import Market
from exactmarket.runtime.display import InNotebooks


@dataclass(frozen=True)
class Witness:
    """Why an agent can do no better: p_j + lam·w_j ≥ t on all items, with equality on hers."""

    lam: Number
    t: Number


@dataclass(frozen=True)
class Certificate(InNotebooks):
    """An equilibrium with its proof. `solve` and `verify` return only checked ones.

    `allocation[i][j]` is what one agent of row i gets of item j, and `utilities[i]` is her value
    for all that she gets. Without `cheapest` it is weak: an agent who holds only favourites may
    overpay for them, so the allocation may be inefficient. `verify` rejects those.
    """

    market: Market
    prices: tuple[Number, ...]
    allocation: tuple[tuple[Number, ...], ...]
    utilities: tuple[Number, ...]
    witnesses: tuple[Witness, ...]
    cheapest: bool = True

    def irrationals(self) -> Iterator[Algebraic]:
        witnessed = [number for w in self.witnesses for number in (w.lam, w.t)]
        rows = (self.prices, witnessed, self.utilities, *self.allocation)
        return (x for row in rows for x in row if isinstance(x, Algebraic))

    @property
    def domain(self) -> Domain | None:
        """Where its irrational numbers live, if it has any."""
        return next((x.domain for x in self.irrationals()), None)

    @property
    def form(self) -> str:
        """One of "rational", "number-field" and "isolated-root"."""
        if (domain := self.domain) is None:
            return "rational"
        return "number-field" if isinstance(domain, NumberField) else "isolated-root"

    def price(self, item: str) -> Number:
        return self.prices[_index(self.market.items, item, "item")]

    def shares(self, agent: str) -> dict[str, Number]:
        """What the named agent gets, by item name."""
        row = self.allocation[_index(self.market.agents, agent, "agent")]
        return {item: share for item, share in zip(self.market.items, row, strict=True) if share}

    def __repr__(self) -> str:
        return (
            f"<Certificate for {self.market.size}, {self.form}{'' if self.cheapest else ', weak'}>"
        )


def _index(names: tuple[str, ...], name: Any, kind: str) -> int:
    if str(name) not in names:
        raise KeyError(f"the market has no {kind} named {name!r}")
    return names.index(str(name))
