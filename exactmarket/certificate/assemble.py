"""A certificate from the least that determines one: prices, shares and each agent's λ."""

from collections.abc import Mapping, Sequence

from exactmarket.algebra.numbers import Exact, Number, fast, is_zero, public
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.certificate.duality import dual_of, penalty
from exactmarket.certificate.terms import Tariff, Valuation, tariffs, valuations
from exactmarket.market.demand import allowance
from exactmarket.market.menu import Forcing, Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.rows import SparseRow, stored


def assemble(
    market: Market,
    prices: Sequence[Exact],
    holdings: Sequence[Mapping[int, Exact]],
    lams: Sequence[Exact],
    limit_prices: Sequence[Exact] = (),
    forcing: Forcing | None = None,
) -> Certificate:
    """Add the utilities, the allowances and the rest of each witness. Nothing is checked.

    `holdings[i]` has agent i's shares of her whole demand, and `lams[i]` is what a point of her
    value costs her.
    """
    fast_prices, fast_limit_prices = list(map(fast, prices)), list(map(fast, limit_prices))
    nothing = public(0)
    allowances: dict[Menu, Number] = {}
    rows, utilities, witnesses = [], [], []
    offered = menus(market, forcing)
    charged = tariffs(offered, fast_prices, fast_limit_prices)
    terms = zip(offered, charged, valuations(market), strict=True)
    for i, (menu, tariff, values) in enumerate(terms):
        if menu not in allowances and not market.is_plain:
            allowances[menu] = public(allowance(menu, tariff.charges, tariff.enclosures))
        held = {j: share for j, share in sorted(holdings[i].items()) if not is_zero(share)}
        shares = {j: public(share) for j, share in held.items()}
        rows.append(SparseRow(len(market.items), shares, nothing))
        utilities.append(public(values.utility(held)))
        witnesses.append(_witness(menu, tariff, values, held, fast(lams[i])))
    return Certificate(
        market=market,
        prices=tuple(map(public, prices)),
        allocation=stored(rows),
        utilities=tuple(utilities),
        witnesses=tuple(witnesses),
        limit_prices=tuple(map(public, limit_prices)),
        allowances=tuple(allowances[menu] for menu in offered) if allowances else (),
        forcing=forcing,
    )


def _witness(
    menu: Menu, tariff: Tariff, values: Valuation, held: Mapping[int, Exact], lam: Exact
) -> Witness:
    def cost(j: int) -> Exact:
        return tariff.charges[j] + lam * values.regret(j)

    kappa, forced = penalty(menu, cost), menu.forced
    penalised = cost if forced is None else lambda j: cost(j) + kappa * forced[j]
    t, multipliers = dual_of(menu, penalised, held)
    listed = tuple((k, public(mu)) for k, mu in sorted(multipliers.items()))
    return Witness(public(lam), public(t), listed, kappa)
