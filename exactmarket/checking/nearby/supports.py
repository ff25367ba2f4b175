"""Guesses at the support of the equilibrium that approximate prices and shares stand for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.limit_blocks import Ties, blocks_of, full_limits, is_satiated, ties_of
from exactmarket.checking.nearby.columns import NoisyBundle, in_columns, noisy_bundles
from exactmarket.checking.nearby.twin_columns import AtCutoffs
from exactmarket.market.prices import has_allowances, worth
from exactmarket.market.reduction import Reduced
from exactmarket.market.scaled import ScaledProblem
from exactmarket.market.type_menu import Group, TypeMenu
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.support import Approximation, Binding, CheapestBundles


@dataclass(frozen=True)
class _Choice:
    """What seems to bind for one type."""

    held: tuple[int, ...]
    full: Sequence[Group]
    close: Ties  # with every tie that nearly holds
    needed: Ties  # with only those that her holding implies
    satiated: bool


def approximations(reduced: Reduced, box: Box) -> Iterator[tuple[Reduced, Approximation]]:
    """First with every condition binding that nearly does, then with only those that must.

    The box has both halves, and its radius is the noise. Type i of `reduced` is agent i.
    """
    noise, prices = box.radius, reduced.column_prices(box.prices, box.limit_prices)
    bundles = noisy_bundles(reduced, box)
    choices = [
        _choice(reduced.menu(i), reduced.regrets[i], prices, bundle, noise)
        for i, bundle in enumerate(bundles)
    ]
    satiated = (problem for problem in box.problems if choices[problem.index].satiated)
    spenders = {problem.index for problem in satiated if _spends_all(box, problem)}
    if not box.cheapest:
        reduced = _without_cheapest_rule(reduced, prices, noise, choices, spenders)
    dummies = {}
    if has_allowances(box.market):
        keepers = range(len(box.problems), len(choices))  # they hold a cheapest bundle already
        dummies = {reduced.menu(keeper): choices[keeper] for keeper in keepers}
        dummies |= _cheapest_bundles(reduced, box, prices)
    # In a plain market, one more type takes any spare seats, and those are free.
    spare = choices[-1].held if reduced.tree is None and box.has_spare_seats else ()
    free = tuple(j for j, price in enumerate(prices) if -noise <= price <= noise or j in spare)
    surely_free = spare
    if isinstance(reduced, AtCutoffs):
        surely_free = (*spare, *reduced.twins)
        for keeper in reduced.keepers:  # she makes no choice, so states no equation of the prices
            one = Ties(choices[keeper].held[:1], ())
            choices[keeper] = replace(choices[keeper], close=one, needed=one)
    money = max(reduced.budgets) or ONE

    def approximation(nearly: bool) -> Approximation:
        def ties(choice: _Choice) -> Ties:
            return choice.close if nearly else choice.needed

        def bindings(choice: _Choice) -> tuple[Binding, ...]:
            return tuple(Binding(limit, limit in ties(choice).priced) for limit in choice.full)

        def cheapest_bundles(choice: _Choice) -> CheapestBundles:
            return CheapestBundles(ties(choice).items, ties(choice).priced)

        return Approximation(
            held=tuple(choice.held for choice in choices),
            tight=tuple(ties(choice).items for choice in choices),
            free=free if nearly else surely_free,
            spenders=frozenset(spenders if nearly else ()),
            prices=np.array([float(price / money) for price in prices]),
            shares=[{j: float(x) for j, x in bundle.shares.items()} for bundle in bundles],
            money=money,
            full=tuple(map(bindings, choices)),
            cheapest={menu: cheapest_bundles(choice) for menu, choice in dummies.items()},
        )

    yield reduced, approximation(nearly=True)
    yield reduced, approximation(nearly=False)


def _choice(
    menu: TypeMenu,
    regrets: Sequence[Rational],
    prices: Sequence[Rational],
    bundle: NoisyBundle,
    noise: Rational,
) -> _Choice:
    tick()
    held = bundle.held
    full = full_limits(menu, {j: bundle.shares[j] + bundle.doubts[j] for j in held}, ONE)
    blocks = blocks_of(menu, held, full)
    close = ties_of(blocks, regrets, prices, noise)
    return _Choice(held, full, close, Ties(held, tuple(full)), is_satiated(blocks, regrets))


def _cheapest_bundles(
    reduced: Reduced, box: Box, prices: Sequence[Rational]
) -> dict[TypeMenu, _Choice]:
    """For each menu of the agents, the choice of somebody who only wants to spend least."""
    indifferent, found = [ZERO] * len(prices), {}
    for problem in box.problems:
        if (menu := reduced.menu(problem.index)) not in found:
            shares = in_columns(reduced, problem, box.centre.allowance_bundle(problem.menu))
            bundle = NoisyBundle(shares, dict.fromkeys(shares, ZERO))
            found[menu] = _choice(menu, indifferent, prices, bundle, box.radius)
    return found


def _spends_all(box: Box, problem: ScaledProblem) -> bool:
    spent = worth(box.shares[problem.index], box.centre.charges(problem.menu))
    return box.centre.money(problem.menu, problem.income) - spent <= box.radius * (
        problem.demand + problem.budget
    )


def _without_cheapest_rule(
    reduced: Reduced,
    prices: Sequence[Rational],
    noise: Rational,
    choices: list[_Choice],
    spenders: set[int],
) -> Reduced:
    """Loosen the choices and spenders in place: a satiated agent's items need not share a price.

    To spend all on favourites at two prices is to act as if the dearer ones were better. The
    result is the market in which such agents have that taste.
    """
    regrets = list(reduced.regrets)
    for i in reduced.type_of:
        if not choices[i].satiated:
            continue
        tight = choices[i].held
        paid = sorted(prices[j] for j in tight)
        steps = sum(dearer - cheaper > noise for cheaper, dearer in pairwise(paid))
        if steps == 1 and i in spenders:
            regrets[i] = tuple(ZERO if price >= paid[-1] - noise else ONE for price in prices)
        elif steps:
            tight = tight[:1]
        if steps:
            spenders.discard(i)
        choices[i] = replace(choices[i], close=Ties(tight, ()), needed=Ties(tight, ()))
    return replace(reduced, regrets=tuple(regrets))
