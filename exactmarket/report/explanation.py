"""An agent's bundle, and why it is her best, in plain words.

The argument is her witness (docs/specifications/certificate.md), laid out as a table of *totals*:
for each item, its price, plus a penalty for the value that it lacks, plus whatever her rules add.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from operator import mul
from typing import Any, TypeAlias

from exactmarket.algebra.numbers import Exact, as_written, bounds, is_zero, remembering, total
from exactmarket.algebra.rationals import ZERO, Rational, spell
from exactmarket.algebra.reuse import reusing_results
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Witness
from exactmarket.decisions.choices import choices_of
from exactmarket.decisions.explanation import Explanation
from exactmarket.market.model import OUTSIDE_OPTION
from exactmarket.market.prices import has_allowances
from exactmarket.report import entitlements, limit_wording
from exactmarket.report.blocks import Block, Records, Table, listed
from exactmarket.report.limit_wording import allowed_range, limit_name
from exactmarket.report.outcome import ordinal
from exactmarket.report.tables import WEAK, mix
from exactmarket.report.text import DIGITS, number, number_of_sum
from exactmarket.runtime.garbage import collector_paused
from exactmarket.wording import plural

_MOST_ITEMS = 50  # beyond this, her table has only held items and their closest rivals
_RIVALS = 12
LEAD_IN = "No other bundle that this money buys is worth more. The rest is the proof."
_BATCH = 5000  # agents, after which what they have in common is forgotten, to bound the memory

_KnownRows: TypeAlias = dict[tuple[int, Rational], tuple[str, ...]]  # by item and value
_Penalties: TypeAlias = dict[Hashable, Callable[[Rational], Exact]]  # by λ, and then by regret


def explanation_blocks(found: Explanation, digits: int = DIGITS) -> list[Block]:
    return list(Wording(found, digits).blocks())


def blocks_of_each(
    explanations: Sequence[Explanation], digits: int = DIGITS
) -> Iterator[list[Block]]:
    """For agents of one market at the same prices, whose tables have many rows in common."""
    for first in range(0, len(explanations), _BATCH):
        wording, batch = None, []
        with reusing_results(), collector_paused():
            for found in explanations[first : first + _BATCH]:
                wording = Wording(found, digits, previous=wording)
                batch.append(list(wording.blocks()))
        yield from batch


class Wording:
    """It goes on with the numbers and rows that a `previous` one has written."""

    def __init__(self, found: Explanation, digits: int, previous: "Wording | None" = None) -> None:
        self.found, self.digits = found, digits
        self.number: Callable[[Exact], str] = (
            previous.number if previous else remembering(partial(number, digits=digits))
        )
        self.known: dict[Hashable, _KnownRows] = previous.known if previous else defaultdict(dict)
        self.penalties: _Penalties = previous.penalties if previous else {}
        self.market, i = found.market, found.offer.problem.index
        self.menu, self.values = found.offer.problem.menu, found.offer.problem.values
        self.who = found.agent
        if self.market.counts[i] > 1:
            self.who = f"each of the {self.market.counts[i]} agents of {found.agent}"
        self.budget, self.demand = self.market.budgets[i], self.market.demands[i]
        self.money = "budget" if self.market.endowments is None else "income"
        self.units = "1 unit" if self.demand == 1 else f"{spell(self.demand)} units"
        self.spends_all = is_zero(found.cost - found.income - found.allowance)
        self.capped = self.menu.capped if self.demand > 1 else frozenset()
        self.out, self.fixed, self.filled = found.offer.narrowing

    def blocks(self) -> Iterator[Block]:
        found = self.found
        if not found.shares:
            yield (
                f"At these prices {self.who} has no demand: a budget of {spell(self.budget)} "
                f"does not buy {self.units} of any available item."
            )
            return
        yield from self.bundle()
        yield from self.entitlement()
        if sentences := [*self.rules(), *self.forcing()]:
            yield " ".join(sentences)
        if found.witness is None:
            yield self.favourites()
        elif not self.spends_all:  # the checker allows that only for a bundle of the greatest value
            yield (
                "Nothing is better at any price: no bundle that the rules leave on offer is worth "
                "more, and none of that worth is cheaper."
            )
        else:
            yield LEAD_IN
            yield from self.argument(found.witness)
        if found.alternatives:
            others = listed([f"({mix(other, self.digits)})" for other in found.alternatives], 10)
            yield f"Just as good and as cheap: {others}, and any mix of these with the above."
        elif not found.from_certificate and len(found.shares) == 2:
            yield self.substitutes()
        if not found.cheapest:
            yield WEAK

    def entitlement(self) -> Iterator[Block]:
        return entitlements.to_one_agent(self.found, self.digits)

    def summed(self, terms: Sequence[Exact]) -> str:
        return number_of_sum(terms, self.digits)

    def names(self, items: Iterable[int]) -> str:
        return listed([self.market.items[j] for j in sorted(items)])

    def bundle(self) -> Iterator[Block]:
        found = self.found
        if found.from_certificate:
            kind = "certified" if found.cheapest else "weak"
            yield (
                "Everyone has a budget of artificial money, and buys the chances that are best by "
                "her own values. An equilibrium has prices at which all those chances fit the "
                "seats."
            )
            yield f"In the {kind} equilibrium, {self.who} gets:"
        else:
            yield f"At these prices, {self.who} demands:"
        rows, rank_of = [], choices_of(self.market, self.values).rank_of
        for j, share in sorted(found.held.items()):
            item, value = self.market.items[j], self.values.value(j)
            choice = "to go without" if item == OUTSIDE_OPTION else ordinal(rank_of[value])
            price = self.number(found.prices[j])
            rows.append([item, self.number(share), spell(value), price, choice])
        yield Table(["Item", "Share", "Value", "Price", "Choice"], rows)

        meaning = "A share is the chance of getting that item"
        if self.demand != 1:
            meaning = f"A share is the expected amount of that item, out of {self.units}"
        meaning += ", and a bundle is all of one person's shares."
        if not self.market.is_plain:
            meaning += " A bundle is on offer if the rules leave it open to her."
        money, allowance = f"budget of {spell(self.budget)}", ""
        if self.market.endowments is not None:
            money = f"income of {self.number(found.income)}"
        if not is_zero(found.allowance):
            money += f" plus an allowance of {self.number(found.allowance)}"
            allowance = (
                " The allowance is the cost of the cheapest bundle on offer. It is added to the "
                "budget, so that the rules alone take none of her money."
            )
        spent = f"the whole {money}"
        if not self.spends_all:
            spent = (
                f"{self.number(found.cost)} of {'an' if self.market.endowments else 'a'} {money}"
            )
        worth = self.number(found.utility)
        yield f"{meaning} The bundle is worth {worth}, and costs {spent}.{allowance}"

    def rules(self) -> Iterator[str]:
        """The sentences on her bars and limits."""
        market, menu = self.market, self.menu
        if 2 * len(menu.allowed) < len(market.available):
            yield f"Every item is barred but {self.names(menu.allowed)}."
        elif len(menu.allowed) < len(market.available):
            yield f"Barred: {self.names(set(market.available).difference(menu.allowed))}."
        if self.capped:
            yield "A bundle has at most one unit of an item."
        if menu.own:
            own = []
            for bound in menu.own:
                name = market.limits[bound.index].name or self.names(bound.items)
                own.append(f"{name} ({allowed_range(bound)})")
            yield f"Limits on each bundle: {'; '.join(own)}."
        shared = {bound: None for j in self.found.held for bound in menu.shared[j]}
        if shared:
            names = listed([limit_name(market, bound) for bound in shared])
            yield f"The prices shown include those of limits on what all take, such as {names}."

    def forcing(self) -> Iterator[str]:
        effects = []
        if self.out:
            effects.append(f"gets none of {self.names(self.out)}")
        if self.fixed:
            effects.append(f"gets a unit of {self.names(self.fixed)}")
        if self.filled:
            effects.append(f"fills {listed([bound.label for bound in self.filled])}")
        if effects:
            yield (
                f"In every assignment that keeps everyone's rules, {self.who} "
                f"{', and '.join(effects)}. So only such bundles are on offer."
            )

    def favourites(self) -> str:
        item = limit_wording.words(self.market).item
        cheapest = ""
        if self.found.cheapest:
            cheapest = " No favourite is cheaper."
            if self.capped or self.menu.own or self.menu.forced:
                cheapest = " No bundle of favourites on offer is cheaper."
        return (
            "Nothing is better at any price: the bundle holds favourites only, and no "
            f"{item} is worth more than their {spell(self.values.best)}.{cheapest}"
        )

    def argument(self, witness: Witness) -> Iterator[Block]:
        held, values, forced = self.found.held, self.values, self.menu.forced
        multipliers = dict(witness.multipliers)
        # What forcing adds to all items alike is left out of the totals and of their level.
        is_uneven = bool(self.fixed or self.filled)
        common = max(forced[j] for j in held) if forced else ZERO
        level = witness.t - witness.kappa * common if common else witness.t

        if (penalty := self.penalties.get(lam := as_written(witness.lam))) is None:
            penalty = self.penalties[lam] = cache(partial(mul, witness.lam))

        def additions(j: int) -> list[Exact]:
            columns = [self.found.prices[j], penalty(values.regret(j))]
            if multipliers:
                around = self.menu.own_of.get(j, ())
                columns.append(total(multipliers.get(bound.index, ZERO) for bound in around))
            if forced and is_uneven:
                columns.append(witness.kappa * (forced[j] - common))
            return columns

        def row(j: int) -> tuple[str, ...]:
            """As if she did not hold the item."""
            columns = additions(j)
            is_above = sum(bounds(x)[0] for x in columns) > bounds(level)[1]
            is_level = not is_above and is_zero(total(columns) - level)
            summed = self.number(level) if is_level else self.summed(columns)
            numbers = spell(values.value(j)), *map(self.number, columns), summed
            return self.market.items[j], *numbers, "tied" if is_level else ""

        # A row depends on her value for the item, and otherwise only on these.
        rules = self.found.agent if multipliers or is_uneven else None
        alike = id(self.found.prices), lam, as_written(level), values.best, rules
        known, items = self.known[alike], self.items_to_show(witness)
        rows, any_below = [], False
        for j in items:
            if (cells := known.get(key := (j, values.value(j)))) is None:
                cells = known[key] = row(j)
            if j in held:
                any_below |= not cells[-1]
                cells = *cells[:-1], "held" if cells[-1] else "held in full"
            rows.append(cells)

        words = [
            f"Why is nothing affordable better? A favourite is worth {spell(values.best)}. Add to "
            f"each item's price a penalty of {self.number(witness.lam)} for each point of value by "
            "which it falls short of that."
        ]
        headers = ["Item", "Value", "Price", "Penalty"]
        if multipliers:
            headers.append("Limits")
            words.append("Add a surcharge on the items of each limit that the bundle fills.")
        if is_uneven:
            headers.append("Forcing")
            words.append(
                "Add a term for the choices that the rules force, which has the same sum in all "
                "bundles on offer."
            )
        if any_below:
            words.append(
                f"Each item whose total is below {self.number(level)} is held in full, and the "
                "others held are at exactly that:"
            )
        else:
            words.append(
                f"No total is below {self.number(level)}, and the items held are at exactly that:"
            )
        yield " ".join(words)
        yield Table([*headers, "Total", ""], rows)
        if left_out := len(self.menu.items) - len(self.out) - len(items):
            yield f"The table leaves out {plural(left_out, 'item')}, none with a total below that."
        rival = limit_wording.words(self.market).bundle_of.format(units=self.units)
        surcharges = ", or bears more surcharges" if multipliers else ""
        money = self.money if is_zero(self.found.allowance) else "budget and allowance"
        yield (
            f"So no {rival} has a lower total than this one{surcharges}. A better bundle has less "
            "penalty, so it must have a higher price, and this one already takes the whole "
            f"{money}."
        )

    def items_to_show(self, witness: Witness) -> list[int]:
        """The items on offer, the best first."""
        offer, held = self.found.offer, self.found.held
        if len(self.menu.items) <= _MOST_ITEMS:
            items = [j for j in self.menu.items if j not in self.out]
        else:
            lam, enclosures = bounds(witness.lam)[0], offer.charges.enclosures
            rivals = [j for j in offer.items_of_note(held) if j not in held]
            rivals.sort(key=lambda j: enclosures[j][0] + lam * self.values.regret(j))
            items = sorted([*held, *rivals[:_RIVALS]])
        return sorted(items, key=self.values.regret)

    def substitutes(self) -> str:
        cheap, dear = (self.market.items[j] for j in sorted(self.found.held, key=self.values.value))
        return (
            f"If only the price of {cheap} rose a little, less money would be left for {dear}. "
            f"Demand for {dear} would fall, and demand for {cheap} itself would rise: the items "
            "are not gross substitutes."
        )


def explanation_records(found: Explanation) -> Records:
    items, value = found.market.items, found.offer.problem.values.value
    rows = [(items[j], x, value(j), found.prices[j]) for j, x in sorted(found.held.items())]
    return Records(["item", "share", "value", "price"], rows)


def explanation_document(found: Explanation, digits: int = writer.DIGITS) -> dict[str, Any]:
    return explanations_document([found], digits)


def explanations_document(
    explanations: Sequence[Explanation], digits: int = writer.DIGITS
) -> dict[str, Any]:
    """For agents of one market at the same prices. Irrational numbers refer to the certificate."""
    first = explanations[0]
    market, written = first.market, writer.number_writer(digits)
    place = {item: j for j, item in enumerate(market.items)}

    def bundle(found: Explanation, shares: Mapping[str, Exact]) -> list[dict[str, Any]]:
        return [
            {"item": item, "share": written(x), "price": written(found.prices[place[item]])}
            for item, x in shares.items()
        ]

    entries = []
    for found in explanations:
        entry: dict[str, Any] = {
            "agent": found.agent,
            "bundle": bundle(found, found.shares),
            "cost": written(found.cost),
            "utility": written(found.utility),
            "witness": None,
            "alternatives": [bundle(found, other) for other in found.alternatives],
        }
        if witness := found.witness:
            entry["witness"] = {"lambda": written(witness.lam), "t": written(witness.t)}
            if not market.is_plain:
                multipliers = [{"limit": k, "mu": written(mu)} for k, mu in witness.multipliers]
                entry["witness"] |= {"multipliers": multipliers, "kappa": spell(witness.kappa)}
        if has_allowances(market):
            out, fixed, filled = found.offer.narrowing
            entry["allowance"] = written(found.allowance)
            entry["forced"] = {
                "out": [market.items[j] for j in sorted(out)],
                "held": [market.items[j] for j in sorted(fixed)],
                "filled": [bound.index for bound in filled],
            }
        if market.priorities is not None:
            entry["closed"] = list(found.closed)
        if market.endowments is not None:
            entry["income"] = written(found.income)
        entries.append(entry)
    return {"certified": first.certified, "cheapest": first.cheapest, "explanations": entries}
