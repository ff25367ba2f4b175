"""An agent's bundle, and why it is her best, in plain words."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from exactmarket.algebra.numbers import Number, is_zero
from exactmarket.algebra.rationals import spell
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Witness
from exactmarket.decisions.explanation import Explanation
from exactmarket.report.blocks import Block, Table, listed
from exactmarket.report.tables import WEAK, mix
from exactmarket.report.text import DIGITS, number


def explanation_blocks(found: Explanation, digits: int = DIGITS) -> list[Block]:
    return list(_Words(found, digits).all())


class _Words:
    def __init__(self, found: Explanation, digits: int) -> None:
        market = self.market = found.market
        i = market.agents.index(found.agent)
        self.found, self.digits, self.number = found, digits, partial(number, digits=digits)
        self.who = found.agent
        if market.counts[i] > 1:
            self.who = f"each of the {market.counts[i]} agents of {found.agent}"
        self.budget, self.demand = market.budgets[i], market.demands[i]
        self.values = {market.items[j]: market.values[i][j] for j in market.available}
        self.prices = dict(zip(market.items, found.prices, strict=True))
        self.best = max(self.values.values(), default=0)
        self.units = "1 unit" if self.demand == 1 else f"{spell(self.demand)} units"

    def all(self) -> Iterator[Block]:
        found = self.found
        if not found.shares:
            yield (
                f"At these prices {self.who} has no demand: a budget of {spell(self.budget)} "
                f"does not buy {self.units} of any available item."
            )
            return
        yield from self.bundle()
        yield from self.favourites() if found.witness is None else self.argument(found.witness)
        if found.alternatives:
            others = listed([f"({mix(other, self.digits)})" for other in found.alternatives], 10)
            yield f"Just as good and as cheap: {others}, and any mix of these with the above."
        elif not found.from_certificate and len(found.shares) == 2:
            yield self.substitutes()
        if not found.cheapest:
            yield WEAK

    def bundle(self) -> Iterator[Block]:
        found = self.found
        if found.from_certificate:
            kind = "certified" if found.cheapest else "weak"
            yield f"In the {kind} equilibrium, {self.who} gets:"
        else:
            yield f"At these prices, {self.who} demands:"
        rows = [
            [item, self.number(share), spell(self.values[item]), self.number(self.prices[item])]
            for item, share in found.shares.items()
        ]
        yield Table(["Item", "Share", "Value", "Price"], rows)
        spent = f"the whole budget of {spell(self.budget)}"
        if not is_zero(found.cost - self.budget):
            spent = f"{self.number(found.cost)} of a budget of {spell(self.budget)}"
        meaning = "A share is the chance of getting that item."
        if self.demand != 1:
            meaning = f"A share is the expected amount of that item, out of {self.units}."
        yield f"{meaning} The bundle is worth {self.number(found.utility)}, and costs {spent}."

    def favourites(self) -> Iterator[Block]:
        cheapest = " No favourite is cheaper." if self.found.cheapest else ""
        yield (
            "Nothing is better at any price: the bundle holds favourites only, and no available "
            f"item is worth more than their {spell(self.best)}.{cheapest}"
        )

    def argument(self, witness: Witness) -> Iterator[Block]:
        yield (
            f"Why is nothing affordable better? A favourite is worth {spell(self.best)}. Add to "
            f"each item's price a penalty of {self.number(witness.lam)} for each point of value by "
            f"which it falls short of that. No total is below {self.number(witness.t)}, and the "
            "items held are at exactly that:"
        )
        rows = []
        for item, value in sorted(self.values.items(), key=lambda pair: -pair[1]):
            price, penalty = self.prices[item], witness.lam * (self.best - value)
            least = is_zero(price + penalty - witness.t)
            numbers = map(self.number, (price, penalty, witness.t if least else price + penalty))
            note = "held" if item in self.found.shares else "tied" if least else ""
            rows.append([item, spell(value), *numbers, note])
        yield Table(["Item", "Value", "Price", "Penalty", "Total", ""], rows)
        yield (
            f"So no bundle of {self.units} has a lower total than this one. A better bundle has "
            "less penalty, so it must have a higher price, and this one already takes the whole "
            "budget."
        )

    def substitutes(self) -> str:
        cheap, dear = sorted(self.found.shares, key=self.values.__getitem__)
        return (
            f"If only the price of {cheap} rose a little, less money would be left for {dear}. "
            f"Demand for {dear} would fall, and demand for {cheap} itself would rise: the items "
            "are not gross substitutes."
        )


def explanations_document(
    explanations: Sequence[Explanation], digits: int = writer.DIGITS
) -> dict[str, Any]:
    """For agents of one market at the same prices. Irrational numbers refer to the certificate."""
    first = explanations[0]
    entries = [_document(found, digits) for found in explanations]
    return {"certified": first.certified, "cheapest": first.cheapest, "explanations": entries}


def _document(found: Explanation, digits: int) -> dict[str, Any]:
    written = partial(writer.number, digits=digits)

    def bundle(shares: Mapping[str, Number]) -> list[dict[str, Any]]:
        place = found.market.items.index
        return [
            {"item": item, "share": written(x), "price": written(found.prices[place(item)])}
            for item, x in shares.items()
        ]

    witness = found.witness
    return {
        "agent": found.agent,
        "bundle": bundle(found.shares),
        "cost": written(found.cost),
        "utility": written(found.utility),
        "witness": witness and {"lambda": written(witness.lam), "t": written(witness.t)},
        "alternatives": [bundle(other) for other in found.alternatives],
    }
