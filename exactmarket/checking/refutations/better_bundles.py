"""Refutations by one agent's choice: she overspends, or could do better for her money."""

from collections.abc import Iterator

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.chooser import Chooser, Holding, dot
from exactmarket.checking.refutations.evidence import Refutation, about, listed, named
from exactmarket.checking.rivals import Rivals, peer_groups
from exactmarket.market.demand import extremes, mix
from exactmarket.runtime.deadline import tick


def budgets(box: Box) -> Iterator[Refutation]:
    for chooser in box.each_chooser():
        spent, money = box.least(chooser, box.floors.charges(chooser.menu)), box.most_money(chooser)
        if spent > money:
            reason = f"{chooser.name!r} spends at least {about(spent)}, of a budget of "
            reason += about(chooser.budget)
            if not box.market.is_plain:
                reason += f" and an allowance of at most {about(money - chooser.budget)}"
            yield Refutation("budget", reason, chooser.name)


def choices(box: Box) -> Iterator[Refutation]:
    """Better bundles come before cheaper ones, since they refute under either definition."""
    for chooser in box.each_chooser():
        bundle = chooser.best(box.ceilings.charges(chooser.menu), box.least_money(chooser))
        own_regret = box.least_regret(chooser)
        if bundle and (regret := dot(bundle, chooser.regrets)) < own_regret:
            reason = (
                f"{chooser.name!r} can afford {listed(box.market, bundle)}, which is worth "
                f"{about(chooser.value(regret))} to her; "
                f"her own bundle is worth at most {about(chooser.value(own_regret))}"
            )
            yield Refutation("best", reason, chooser.name, bundle=named(box.market, bundle))
    for chooser in box.each_chooser():
        # Without the cheapest-bundle rule, a saving counts only if she could spend it.
        if chooser.is_unhindered and (box.cheapest or box.least_regret(chooser) > 0):
            yield from _trades(box, chooser)


def _trades(box: Box, chooser: Chooser) -> Iterator[Refutation]:
    """Sell one held item for a mix, or a mix of the best and worst held items for one between."""
    market, w, held = box.market, chooser.regrets, box.sure[chooser.index]
    floors, ceilings = box.floors.charges(chooser.menu), box.ceilings.charges(chooser.menu)
    frontier = chooser.frontier(ceilings)
    offers: list[tuple[Holding, Holding]] = [({j: ONE}, frontier.cheapest(w[j])) for j in held]
    if held:
        best, worst = extremes(w, held)
        between = (k for k in frontier.corners if w[best] < w[k] < w[worst])
        offers += [(mix(best, worst, w, w[k]), {k: ONE}) for k in between]
    for old, new in offers:
        saving = dot(old, floors) - dot(new, ceilings)
        if saving > 0:
            size = min(held[j] / part for j, part in old.items())
            trade = {j: size * (new.get(j, ZERO) - old.get(j, ZERO)) for j in old | new}
            reason = (
                f"{chooser.name!r} holds {listed(market, old)} in some amount, yet "
                f"{listed(market, new)} is as good for her or better, and costs at least "
                f"{about(saving)} less"
            )
            yield Refutation("cheapest", reason, chooser.name, trade=named(market, trade))


def envy(box: Box) -> Iterator[Refutation]:
    """An agent can afford the bundle of any peer whose budget per unit is at most hers."""
    for group in peer_groups(box.market):
        peers = [box.choosers[i] for i in group]
        # Of each unit of a peer's demand: what she surely holds. The rest may be the worst item.
        units = [{j: x / peer.demand for j, x in box.sure[peer.index].items()} for peer in peers]
        rivals = Rivals(units)
        for chooser in peers:
            tick()
            own = 1 - box.least_regret(chooser) / chooser.demand  # at most; a favourite is worth 1
            if own >= 1:
                continue
            values = [1 - regret for regret in chooser.regrets]
            for k, _ in rivals.above([values[j] for j in rivals.items], own):
                gain = total(x * values[j] for j, x in units[k].items()) - own
                if gain > 0 and _per_unit(peers[k]) <= _per_unit(chooser):
                    reason = (
                        f"{chooser.name!r} can afford what {peers[k].name!r} holds, at any prices, "
                        f"and prefers it to her own bundle by at least "
                        f"{about(gain * chooser.spread)} a unit"
                    )
                    yield Refutation("envy", reason, chooser.name)


def _per_unit(chooser: Chooser) -> Rational:
    return chooser.budget / chooser.demand
