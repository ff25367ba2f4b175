"""An equilibrium, or the search for one, in SMT-LIB 2, for a solver that shares nothing with us.

Symbols are numbered. Names appear only in comments, as ASCII JSON strings, so that no name can
become a command.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from gmpy2 import mpq

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.formulas import (
    Arithmetic,
    Comparison,
    Formula,
    Junction,
    Term,
    plus,
    times,
)
from exactmarket.algebra.numbers import Algebraic, Domain, Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ZERO, Interval
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError
from exactmarket.market.class_conditions import conditions_of
from exactmarket.market.conditions import Conditions
from exactmarket.market.feasibility import strongest_forcing
from exactmarket.market.menu import menus
from exactmarket.market.model import Market
from exactmarket.market.rows import MOST_WRITTEN_OUT

_OF_NOTHING = {"+": "0.0", "*": "1.0", "and": "true", "or": "false"}
_LEGEND = (
    "; p_j is the price of item j, and s_i_j is what one agent of row i gets of it.",
    "; u_i is her utility, and lam_i and t_i witness that she can do no better.",
)
_LEGEND_OF_RULES = (
    "; q_k is the price of shared limit k, and a_i is her allowance: the cost of the bundle b_i.",
    "; mu_i_k, nu_i_j and kappa_i complete her witness, for own limit k, for one unit of item j",
    "; and for the forcing prices. Symbols marked cheap, best and forced witness her allowance,",
    "; her greatest utility, and her least cost at the forcing prices.",
)
_LEGEND_OF_PRIORITIES = (
    "; c_j is the cut-off of item j, and r_j_k is what class k pays for it. For a class to which",
    "; it is closed, that is any charge that would put them off.",
)


def market_script(market: Market) -> str:
    """A script whose models are exactly the market's equilibria, with their witnesses.

    Under rules, what is on offer is narrowed by the same forcing prices as in `solve`.
    """
    market.require_seats()
    _require_few(sum(len(menu.items) for menu in menus(market)))
    conditions = conditions_of(market, strongest_forcing(market))
    return _script(
        "Each model is a Hylland-Zeckhauser equilibrium; add (get-model) to see one.",
        market,
        [*_declared(conditions.unknowns()), *_asserted(conditions)],
    )


def certificate_script(certificate: Certificate) -> str:
    """A script that is satisfiable if the certificate's numbers meet the conditions.

    Irrational numbers are polynomials in a root z_0, z_1, … that the solver must find itself.
    """
    market, held = certificate.market, [list(shares) for shares in certificate.holdings]
    conditions = conditions_of(market, certificate.forcing, held, certificate.cheapest)
    numbers: dict[str, Exact] = {f"p_{j}": price for j, price in enumerate(certificate.prices)}
    numbers |= {f"q_{b.index}": certificate.limit_prices[b.index] for b in market.shared_limits}
    numbers |= {f"c_{j}": mpq(cutoff) for j, cutoff in enumerate(certificate.cutoffs)}
    for i, witness in enumerate(certificate.witnesses):
        numbers |= {f"s_{i}_{j}": share for j, share in certificate.holdings[i].items()}
        stated = {f"u_{i}": certificate.utilities[i], f"lam_{i}": witness.lam}
        stated |= {f"t_{i}": witness.t, f"kappa_{i}": witness.kappa}
        stated |= {f"mu_{i}_{k}": mu for k, mu in witness.multipliers}
        if certificate.allowances:
            stated[f"a_{i}"] = certificate.allowances[i]
        for unknown in conditions.unknowns_of(conditions.problems[i]):
            numbers[unknown] = stated.get(unknown, ZERO)
    claim = "Hylland-Zeckhauser equilibrium" if certificate.cheapest else "WEAK equilibrium"
    return _script(
        f"The answer sat confirms that these numbers are a {claim}.",
        market,
        [
            *_root(certificate.domain),
            *(f"(define-fun {symbol} () Real {_number(x)})" for symbol, x in numbers.items()),
            *_asserted(conditions),
        ],
    )


def _script(purpose: str, market: Market, body: Iterable[str]) -> str:
    lines = [
        f"; {purpose}",
        *_LEGEND,
        *(_LEGEND_OF_RULES if market.has_rules else ()),
        *(_LEGEND_OF_PRIORITIES if market.priorities else ()),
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
        box, equations = [domain.interval], [Poly.in_one(0, domain.polynomial)]
    elif isinstance(domain, RootBox):
        box, equations = domain.box, domain.system.polynomials()
    yield from _declared(f"z_{k}" for k in range(len(equations)))
    for k, (low, high) in enumerate(box):
        yield f"(assert (<= {_number(low)} z_{k} {_number(high)}))"
    yield from (f"(assert (= {_polynomial(equation)} 0.0))" for equation in equations)


def _declared(unknowns: Iterable[str]) -> Iterator[str]:
    return (f"(declare-const {unknown} Real)" for unknown in unknowns)


def _asserted(conditions: Conditions) -> Iterator[str]:
    pairs = 0
    for part in chain(conditions.parts(), conditions.confirmations()):
        _require_few(pairs := pairs + part.pairs)
        if part.agent is not None:
            yield f"; agent {part.agent}"
        yield from _declared(part.unknowns)
        yield from (f"(assert {_spelt(formula)})" for formula in part.formulas)


def _require_few(pairs: int) -> None:
    if pairs > MOST_WRITTEN_OUT:
        raise InputError(
            f"SMT-LIB would need conditions on more than {MOST_WRITTEN_OUT:,} pairs of an agent "
            "and an item here, which no solver could take; `verify` checks a certificate"
        )


def _spelt(written: Term | Formula) -> str:
    match written:
        case str():
            return written
        case Arithmetic(operator, parts) | Comparison(operator, parts) | Junction(operator, parts):
            if len(parts) > 1:  # the standard's operators need two arguments or more
                return f"({operator} {' '.join(map(_spelt, parts))})"
            return _spelt(parts[0]) if parts else _OF_NOTHING[operator]
    q = mpq(written)
    size = f"{abs(q.numerator)}.0"
    size = size if q.denominator == 1 else f"(/ {size} {q.denominator}.0)"
    return f"(- {size})" if q < 0 else size


def _number(x: Exact) -> str:
    """An irrational number is a polynomial in the root z_0, z_1, …."""
    if isinstance(x, FieldNumber):
        return _polynomial(Poly.in_one(0, x.coefficients))
    return _polynomial(x.poly) if isinstance(x, Algebraic) else _spelt(x)


def _polynomial(poly: Poly) -> str:
    products = []
    for monomial, coefficient in poly.terms.items():
        factors = [f"z_{v}" for v in monomial]
        products.append(times(*factors) if coefficient == 1 else times(coefficient, *factors))
    return _spelt(plus(products))
