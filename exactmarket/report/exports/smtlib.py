"""An equilibrium, or the search for one, in SMT-LIB 2, for a solver that shares nothing with us.

Symbols are numbered. Names appear only in comments, as ASCII JSON strings, so that no name can
become a command.
"""

import json
from collections.abc import Iterable, Iterator, Sequence

from exactmarket.algebra.domain import Domain
from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ZERO, Interval
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.market.feasibility import forcing_prices, narrows
from exactmarket.market.menu import menus
from exactmarket.market.model import Market
from exactmarket.report.exports.smt_conditions import Assertions, require_few, witness_symbols
from exactmarket.report.exports.smt_terms import constant, polynomial, univariate

_LEGEND = (
    "; p_j is the price of item j, and s_i_j is what one agent of row i gets of it.",
    "; u_i is her utility, and lam_i and t_i witness that she can do no better.",
)
_LEGEND_OF_RULES = (
    "; q_k is the price of shared limit k, and a_i is her allowance: the cost of the bundle b_i.",
    "; mu_i_k and kappa_i complete her witness, for own limit k and for the forcing prices.",
    "; Symbols marked cheap, dream and forced witness that b_i is her cheapest bundle on offer,",
    "; that hers is of the greatest value, and that hers is cheapest at the forcing prices.",
)


def market_script(market: Market) -> str:
    """A script whose models are exactly the market's equilibria, with their witnesses.

    Under rules, what is on offer is narrowed by the same forcing prices as in `solve`.
    """
    market.require_seats()
    held = [menu.items for menu in menus(market)]
    require_few(sum(map(len, held)))
    forcing = None if market.is_plain else forcing_prices(market)
    if forcing is not None and not narrows(market, forcing):
        forcing = None
    conditions = Assertions(market, held, forcing)
    symbols = [f"p_{j}" for j in range(len(market.items))]
    symbols += [f"q_{bound.index}" for bound in market.bounds if not bound.each]
    symbols += [share for shares in conditions.shares for share in shares.values()]
    for i, menu in enumerate(conditions.menus):
        symbols += [f"u_{i}", f"lam_{i}", *witness_symbols(menu, i)]
        if not market.is_plain:
            symbols.append(f"a_{i}")
    return _script(
        "Each model is a Hylland-Zeckhauser equilibrium; add (get-model) to see one.",
        market,
        [*(f"(declare-const {symbol} Real)" for symbol in symbols), *conditions.lines()],
    )


def certificate_script(certificate: Certificate) -> str:
    """A script that is satisfiable if the certificate's numbers meet the conditions.

    Irrational numbers are polynomials in a root z_0, z_1, … that the solver must find itself.
    """
    market, held = certificate.market, [list(shares) for shares in certificate.holdings]
    conditions = Assertions(market, held, certificate.forcing, certificate.cheapest)
    numbers: dict[str, Exact] = {f"p_{j}": price for j, price in enumerate(certificate.prices)}
    for bound in market.bounds:
        if not bound.each:
            numbers[f"q_{bound.index}"] = certificate.limit_prices[bound.index]
    for i, witness in enumerate(certificate.witnesses):
        numbers |= {f"s_{i}_{j}": share for j, share in certificate.holdings[i].items()}
        numbers |= {f"u_{i}": certificate.utilities[i], f"lam_{i}": witness.lam}
        stated = {f"t_{i}": witness.t, f"kappa_{i}": witness.kappa}
        stated |= {f"mu_{i}_{k}": mu for k, mu in witness.multipliers}
        for symbol in witness_symbols(conditions.menus[i], i):
            numbers[symbol] = stated.get(symbol, ZERO)
        if not market.is_plain:
            numbers[f"a_{i}"] = certificate.allowances[i]
    claim = "Hylland-Zeckhauser equilibrium" if certificate.cheapest else "WEAK equilibrium"
    return _script(
        f"The answer sat confirms that these numbers are a {claim}.",
        market,
        [
            *_root(certificate.domain),
            *(f"(define-fun {symbol} () Real {constant(x)})" for symbol, x in numbers.items()),
            *conditions.lines(),
        ],
    )


def _script(purpose: str, market: Market, body: Iterable[str]) -> str:
    lines = [
        f"; {purpose}",
        *_LEGEND,
        *(() if market.is_plain else _LEGEND_OF_RULES),
        *(f"; agent {i}: {json.dumps(name)}" for i, name in enumerate(market.agents)),
        *(f"; item {j}: {json.dumps(name)}" for j, name in enumerate(market.items)),
        *(f"; limit {k}: {json.dumps(limit.to_dict())}" for k, limit in enumerate(market.limits)),
        "(set-logic QF_NRA)",
        *body,
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def _root(domain: Domain | None) -> Iterator[str]:
    box: Sequence[Interval] = ()
    equations: list[Poly] = []
    if isinstance(domain, NumberField):
        box, equations = [domain.interval], [univariate(domain.polynomial)]
    elif isinstance(domain, RootBox):
        box, equations = domain.box, domain.system.polynomials()
    yield from (f"(declare-const z_{k} Real)" for k in range(len(equations)))
    for k, (low, high) in enumerate(box):
        yield f"(assert (<= {constant(low)} z_{k} {constant(high)}))"
    yield from (f"(assert (= {polynomial(equation)} 0.0))" for equation in equations)
