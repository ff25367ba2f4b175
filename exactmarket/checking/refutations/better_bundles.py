"""Refutations by one agent's choice: she overspends, or could do better for her money."""

from collections.abc import Iterator

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO
from exactmarket.checking.box import Box
from exactmarket.checking.refutations.evidence import Refutation, about, listed, named
from exactmarket.checking.rivals import Rivals, peer_groups
from exactmarket.market.demand import best_bundle, extremes, frontier, mix
from exactmarket.market.prices import has_allowances, worth
from exactmarket.market.scaled import Holding, ScaledProblem
from exactmarket.runtime.deadline import tick


def budgets(box: Box) -> Iterator[Refutation]:
    for problem in box.each_problem():
        spent, money = box.least(problem, box.floors.charges(problem.menu)), box.most_money(problem)
        if spent > money:
            spends = f"{problem.name!r} spends at least {about(spent)}"
            reason = f"{spends}, of a budget of {about(problem.budget)}"
            if has_allowances(box.market):
                reason += f" and an allowance of at most {about(money - problem.budget)}"
            if box.market.endowments is not None:
                reason = f"{spends}, of an income of at most {about(money)}"
            yield Refutation("budget", reason, problem.name)


def better_bundles(box: Box, offered: Box) -> Iterator[Refutation]:
    """She can surely afford a better bundle in `offered`: the same box, perhaps at cut-offs."""
    for problem, hers in zip(box.each_problem(), offered.problems, strict=True):
        bundle = best_bundle(hers, offered.ceilings.charges(hers.menu), offered.least_money(hers))
        own_regret = box.least_regret(problem)
        if bundle and (regret := worth(bundle, problem.regrets)) < own_regret:
            reason = (
                f"{problem.name!r} can afford {listed(box.market, bundle)}, which is worth "
                f"{about(problem.value(regret))} to her; "
                f"her own bundle is worth at most {about(problem.value(own_regret))}"
            )
            yield Refutation("best", reason, problem.name, bundle=named(box.market, bundle))


def choices(box: Box) -> Iterator[Refutation]:
    """Better bundles come before cheaper ones, since they refute under either definition."""
    yield from better_bundles(box, box)
    for problem in box.each_problem():
        # Without the cheapest-bundle rule, a saving counts only if she could spend it.
        if problem.is_unhindered and (box.cheapest or box.least_regret(problem) > 0):
            yield from _trades(box, problem)


def _trades(box: Box, problem: ScaledProblem) -> Iterator[Refutation]:
    """Sell one held item for a mix, or a mix of the best and worst held items for one between."""
    market, w, held = box.market, problem.regrets, box.sure[problem.index]
    floors, ceilings = box.floors.charges(problem.menu), box.ceilings.charges(problem.menu)
    hull = frontier(problem.regrets, ceilings, problem.items)
    offers: list[tuple[Holding, Holding]] = [({j: ONE}, hull.cheapest(w[j])) for j in held]
    if held:
        best, worst = extremes(w, held)
        between = (k for k in hull.corners if w[best] < w[k] < w[worst])
        offers += [(mix(best, worst, w, w[k]), {k: ONE}) for k in between]
    for old, new in offers:
        saving = worth(old, floors) - worth(new, ceilings)
        if saving > 0:
            size = min(held[j] / part for j, part in old.items())
            trade = {j: size * (new.get(j, ZERO) - old.get(j, ZERO)) for j in old | new}
            reason = (
                f"{problem.name!r} holds {listed(market, old)} in some amount, yet "
                f"{listed(market, new)} is as good for her or better, and costs at least "
                f"{about(saving)} less"
            )
            yield Refutation("cheapest", reason, problem.name, trade=named(market, trade))


def envy(box: Box) -> Iterator[Refutation]:
    """An agent can afford the bundle of any peer whose budget per unit is at most hers."""
    for group in peer_groups(box.market):
        peers = [box.problems[i] for i in group]
        # Of each unit of a peer's demand: what she surely holds. The rest may be the worst item.
        units = [{j: x / peer.demand for j, x in box.sure[peer.index].items()} for peer in peers]
        budgets_per_unit = [peer.budget / peer.demand for peer in peers]
        rivals = Rivals(units)
        for problem, budget in zip(peers, budgets_per_unit, strict=True):
            tick()
            own = 1 - box.least_regret(problem) / problem.demand  # at most; a favourite is worth 1
            if own >= 1:
                continue
            values = [1 - regret for regret in problem.regrets]
            for k, _ in rivals.above([values[j] for j in rivals.items], own):
                gain = total(x * values[j] for j, x in units[k].items()) - own
                if gain > 0 and budgets_per_unit[k] <= budget:
                    reason = (
                        f"{problem.name!r} can afford what {peers[k].name!r} holds, at any prices, "
                        f"and prefers it to her own bundle by at least "
                        f"{about(gain * problem.spread)} a unit"
                    )
                    yield Refutation("envy", reason, problem.name)
