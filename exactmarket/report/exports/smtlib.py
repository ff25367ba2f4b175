"""The equilibrium conditions in SMT-LIB 2, for a solver that shares nothing with this package.

Symbols are numbered. Names appear only in comments, as ASCII JSON strings, so that no name can
become a command.
"""

import json
from collections.abc import Iterable, Iterator, Sequence

from gmpy2 import mpq

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Domain, Exact, is_zero
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Interval, RationalLike
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick


def market_script(market: Market) -> str:
    """A script whose models are exactly the market's equilibria, with their witnesses."""
    market.require_seats()
    held = [market.available] * len(market.agents)
    symbols = [f"p_{j}" for j in range(len(market.items))]
    symbols += [f"s_{i}_{j}" for i, items in enumerate(held) for j in items]
    symbols += [f"{name}_{i}" for i in range(len(held)) for name in ("u", "lam", "t")]
    return _script(
        "Each model is a Hylland-Zeckhauser equilibrium; add (get-model) to see one.",
        market,
        [*(f"(declare-const {symbol} Real)" for symbol in symbols), *_rules(market, held)],
    )


def certificate_script(certificate: Certificate) -> str:
    """A script that is satisfiable if the certificate's numbers meet the conditions.

    Irrational numbers are polynomials in a root z_0, z_1, … that the solver must find itself.
    """
    held = [[j for j, x in enumerate(row) if not is_zero(x)] for row in certificate.allocation]
    numbers = {f"p_{j}": price for j, price in enumerate(certificate.prices)}
    for i, witness in enumerate(certificate.witnesses):
        numbers |= {f"s_{i}_{j}": certificate.allocation[i][j] for j in held[i]}
        numbers |= {f"u_{i}": certificate.utilities[i], f"lam_{i}": witness.lam}
        numbers[f"t_{i}"] = witness.t
    claim = "Hylland-Zeckhauser equilibrium" if certificate.cheapest else "WEAK equilibrium"
    return _script(
        f"The answer sat confirms that these numbers are a {claim}.",
        certificate.market,
        [
            *_root(certificate.domain),
            *(f"(define-fun {symbol} () Real {_number(x)})" for symbol, x in numbers.items()),
            *_rules(certificate.market, held, certificate.cheapest),
        ],
    )


def _script(purpose: str, market: Market, body: Iterable[str]) -> str:
    lines = [
        f"; {purpose}",
        "; p_j is the price of item j, and s_i_j is what one agent of row i gets of it.",
        "; u_i is her utility, and lam_i and t_i witness that she can do no better.",
        *(f"; agent {i}: {json.dumps(name)}" for i, name in enumerate(market.agents)),
        *(f"; item {j}: {json.dumps(name)}" for j, name in enumerate(market.items)),
        "(set-logic QF_NRA)",
        *body,
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def _rules(market: Market, held: Sequence[Sequence[int]], cheapest: bool = True) -> Iterator[str]:
    """The rules of docs/certificate.md, where only the shares in `held` may be other than 0."""
    for j, seats in enumerate(map(_rational, market.capacities)):
        holders = (i for i, items in enumerate(held) if j in items)
        sold = _sum(_product(market.counts[i], f"s_{i}_{j}") for i in holders)
        yield f"(assert (and (>= p_{j} 0.0) (<= {sold} {seats})))"
        yield f"(assert (or (= p_{j} 0.0) (= {sold} {seats})))"
    for i, items in enumerate(held):
        tick()
        yield f"; agent {i}"
        yield from (f"(assert {rule})" for rule in _agent_rules(market, i, items, cheapest))


def _agent_rules(market: Market, i: int, held: Sequence[int], cheapest: bool) -> Iterator[str]:
    values, budget, available = market.values[i], _rational(market.budgets[i]), market.available
    best = max(values[j] for j in available)
    share = {j: f"s_{i}_{j}" for j in held}
    cost = {j: f"(+ p_{j} {_product(best - values[j], f'lam_{i}')})" for j in {*available, *held}}
    spent = _sum(f"(* p_{j} {share[j]})" for j in held)
    satiated = f"(= u_{i} {_rational(best * market.demands[i])})"
    yield from (f"(>= {share[j]} 0.0)" for j in held)
    yield f"(= {_sum(share.values())} {_rational(market.demands[i])})"
    yield f"(= {_sum(_product(values[j], share[j]) for j in held)} u_{i})"
    yield f"(> lam_{i} 0.0)"
    yield from (f"(>= {cost[j]} t_{i})" for j in available)
    excuse = "" if cheapest else f"{satiated} "
    yield from (f"(or {excuse}(= {share[j]} 0.0) (= {cost[j]} t_{i}))" for j in held)
    yield f"(<= {spent} {budget})"
    yield f"(or {satiated} (= {spent} {budget}))"


def _root(domain: Domain | None) -> Iterator[str]:
    box: Sequence[Interval] = ()
    equations: list[Poly] = []
    if isinstance(domain, NumberField):
        box, equations = [domain.interval], [_univariate(domain.polynomial)]
    elif isinstance(domain, RootBox):
        box, equations = domain.box, domain.system.polynomials()
    yield from (f"(declare-const z_{k} Real)" for k in range(len(equations)))
    for k, (low, high) in enumerate(box):
        yield f"(assert (<= {_rational(low)} z_{k} {_rational(high)}))"
    yield from (f"(assert (= {_polynomial(equation)} 0.0))" for equation in equations)


def _univariate(coefficients: Sequence[RationalLike]) -> Poly:
    return Poly.collect(((0,) * power, mpq(c)) for power, c in enumerate(coefficients))


def _number(x: Exact) -> str:
    if isinstance(x, FieldNumber):
        return _polynomial(_univariate(x.coefficients))
    return _polynomial(x.poly) if isinstance(x, Algebraic) else _rational(x)


def _polynomial(poly: Poly) -> str:
    return _sum(_product(c, *(f"z_{v}" for v in monomial)) for monomial, c in poly.terms.items())


def _rational(x: RationalLike) -> str:
    q = mpq(x)
    size = f"{abs(q.numerator)}.0"
    size = size if q.denominator == 1 else f"(/ {size} {q.denominator}.0)"
    return f"(- {size})" if q < 0 else size


def _product(coefficient: RationalLike, *symbols: str) -> str:
    return _applied("*", [_rational(coefficient)] * (coefficient != 1) + list(symbols), "1.0")


def _sum(terms: Iterable[str]) -> str:
    return _applied("+", list(terms), "0.0")


def _applied(operator: str, terms: Sequence[str], neutral: str) -> str:
    """The standard's operators need two arguments or more."""
    return f"({operator} {' '.join(terms)})" if len(terms) > 1 else "".join(terms) or neutral
