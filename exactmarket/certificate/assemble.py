"""A certificate from the least that determines one: prices, shares and each agent's λ."""

from collections.abc import Mapping, Sequence

from exactmarket.algebra.numbers import Exact, fast, is_zero, public
from exactmarket.algebra.rationals import fraction
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.certificate.duality import dual_of
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, PriceList, has_allowances
from exactmarket.market.problem import Problem, problems
from exactmarket.market.rows import share_rows
from exactmarket.runtime.deadline import tick


def assemble(
    market: Market,
    prices: Sequence[Exact],
    holdings: Sequence[Mapping[int, Exact]],
    lams: Sequence[Exact],
    limit_prices: Sequence[Exact] = (),
    forcing: Forcing | None = None,
    cutoffs: Sequence[int] = (),
) -> Certificate:
    """Add the utilities, the allowances and the rest of each witness. Nothing is checked.

    `holdings[i]` has agent i's shares of her whole demand, and `lams[i]` is what a point of her
    value costs her.
    """
    listed: PriceList[Exact] = PriceList(market, [*map(fast, prices)], [*map(fast, limit_prices)])
    stated = problems(market, forcing, cutoffs)
    rows, utilities, witnesses = [], [], []
    for problem, holding, lam in zip(stated, holdings, lams, strict=True):
        tick()
        held = {j: share for j, share in sorted(holding.items()) if not is_zero(share)}
        rows.append(held)
        utilities.append(public(problem.values.utility(held)))
        witnesses.append(_witness(problem, listed.charges(problem.menu), held, fast(lam)))
    menus = [problem.menu for problem in stated] if has_allowances(market) else []
    allowances = {menu: public(listed.allowance(menu)) for menu in dict.fromkeys(menus)}
    return Certificate(
        market=market,
        prices=tuple(map(public, prices)),
        allocation=share_rows(rows, len(market.items)),
        utilities=tuple(utilities),
        witnesses=tuple(witnesses),
        limit_prices=tuple(map(public, limit_prices)),
        allowances=tuple(allowances[menu] for menu in menus),
        forcing=forcing,
        cutoffs=tuple(cutoffs),
    )


def _witness(
    problem: Problem, charges: Sequence[Exact], held: Mapping[int, Exact], lam: Exact
) -> Witness:
    def cost(j: int) -> Exact:
        return charges[j] + lam * problem.values.regret(j)

    dual = dual_of(problem.menu, cost, held)
    listed = tuple((k, public(mu)) for k, mu in sorted(dual.multipliers.items()))
    return Witness(public(lam), public(dual.level), listed, fraction(dual.kappa))
