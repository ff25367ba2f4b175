"""A certificate as a Python file that builds its exact numbers in SymPy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Domain, ExactLike, decimal
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import RationalLike
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import DIGITS
from exactmarket.market.entries import Barred
from exactmarket.market.limits import Limit
from exactmarket.market.rows import MOST_WRITTEN_OUT
from exactmarket.report.entitlements import market_tables
from exactmarket.report.equilibrium import headline
from exactmarket.runtime.deadline import tick

Cell: TypeAlias = ExactLike | Barred
_MOST_TERMS = 50  # a longer chain of + may overflow Python's compiler
_MOST_DECIMAL_BITS = 2000  # Python refuses very long decimal literals, but not hexadecimal ones


def script(certificate: Certificate, digits: int = DIGITS) -> str:
    """Names appear only as ASCII string literals."""
    market = certificate.market
    columns: dict[str, Sequence[ExactLike]] = {
        "capacities": market.capacities,
        "counts": market.counts,
        "demands": market.demands,
        "budgets": market.budgets,
        "prices": certificate.prices,
        "utilities": certificate.utilities,
    }
    lines = [
        f"# {headline(certificate).replace('×', 'x')}",
        "from sympy import Add, CRootOf, Float, Matrix, Poly, Rational, Symbol, sqrt, symbols",
        "",
        f"agents = {list(market.agents)!a}",
        f"items = {list(market.items)!a}",
        *_root(certificate.domain, digits),
        *(f"{name} = Matrix({_row(numbers)})" for name, numbers in columns.items()),
        *(_rules(certificate) if market.has_rules else []),
        *_entitlements(certificate),
    ]
    if market.cells > MOST_WRITTEN_OUT:
        lines += _sparse_tables(certificate)
    else:
        lines.append(f"values = Matrix({_lines(map(_row, market.values))})")
        lines.append(f"allocation = Matrix({_lines(map(_row, certificate.allocation))})")
    return "\n".join(lines) + "\n"


def _rules(certificate: Certificate) -> Iterator[str]:
    market, forcing = certificate.market, certificate.forcing
    yield "barred = Symbol('barred')  # in place of a value"
    yield f"once = {market.once}"
    yield f"limits = {_lines(map(_limit, market.limits))}"
    yield f"limit_prices = Matrix({_row(certificate.limit_prices)})"
    if market.has_entitlements:
        return
    yield f"allowances = Matrix({_row(certificate.allowances)})"
    if forcing is None:
        yield "forcing = None"
    else:
        prices, limit_prices = _row(forcing.prices), _row(forcing.limit_prices)
        yield f"forcing = {{'prices': Matrix({prices}), 'limit_prices': Matrix({limit_prices})}}"


def _entitlements(certificate: Certificate) -> Iterator[str]:
    market = certificate.market
    for name, rows in market_tables(market).items():
        if market.cells > MOST_WRITTEN_OUT:  # laid out as the values are, below
            yield f"default_{name} = {_row(row.default for row in rows)}"
            yield f"{name} = {_lines(_by_item(row.listed) for row in rows)}"
        else:
            yield f"{name} = Matrix({_lines(map(_row, rows))})"
    if market.slack is not None:
        yield f"slack = {_number(market.slack)}"
    if certificate.cutoffs:
        yield f"cutoffs = Matrix({_row(certificate.cutoffs)})"


def _limit(limit: Limit) -> str:
    fields = (
        f"{name!r}: {_number(part) if isinstance(part, Fraction) else ascii(part)}"
        for name, part in vars(limit).items()
    )
    return f"{{{', '.join(fields)}}}"


def _sparse_tables(certificate: Certificate) -> Iterator[str]:
    rows = certificate.market.rows
    yield "# Agent i's value of item j is values[i].get(j, default_values[i]), and her share of it"
    yield "# is allocation[i].get(j, 0)."
    yield f"default_values = {_row(row.default for row in rows)}"
    yield f"values = {_lines(_by_item(row.listed) for row in rows)}"
    yield f"allocation = {_lines(map(_by_item, certificate.holdings))}"


def _by_item(numbers: Mapping[int, Cell]) -> str:
    return f"{{{', '.join(f'{j}: {_number(x)}' for j, x in numbers.items())}}}"


def _root(domain: Domain | None, digits: int) -> Iterator[str]:
    if isinstance(domain, NumberField) and domain.degree > 2:
        polynomial = f"Poly({_row(domain.polynomial[::-1])}, Symbol('x'))"
        yield f"theta = CRootOf({polynomial}, {domain.generator.root_index()})"
    elif isinstance(domain, RootBox):
        equations = domain.system.polynomials()
        root = (decimal(domain.number(Poly.variable(v)), digits) for v in range(len(equations)))
        yield "# z is the one solution of the equations whose first entries lie in the box."
        yield f"# For decimals, use prices.subs(near): `near` is z to {digits} places."
        yield f"z = symbols('z:{len(equations)}', real=True)"
        yield f"equations = {_lines(map(_polynomial, equations))}"
        yield f"box = {_lines(map(_row, domain.box))}"
        yield f"near = dict(zip(z, map(Float, {_lines(map(repr, root))})))"


def _lines(parts: Iterable[str]) -> str:
    return "[\n" + "".join(f"    {part},\n" for part in parts) + "]"


def _row(numbers: Iterable[Cell]) -> str:
    tick()
    return f"[{', '.join(map(_number, numbers))}]"


def _number(x: Cell) -> str:
    if isinstance(x, Barred):
        return "barred"
    if not isinstance(x, FieldNumber):
        return _polynomial(x.poly) if isinstance(x, Algebraic) else _rational(x)
    if radical := x.radical():
        a, b, d = radical
        return f"{_rational(a)} + {_rational(b)}*sqrt({_rational(d)})"
    return _sum([f"{_rational(c)}*theta**{k}" for k, c in enumerate(x.coefficients) if c])


def _polynomial(poly: Poly) -> str:
    terms = poly.terms.items()
    return _sum(["*".join([_rational(c), *(f"z[{v}]" for v in powers)]) for powers, c in terms])


def _sum(terms: Sequence[str]) -> str:
    return f"Add({', '.join(terms)})" if len(terms) > _MOST_TERMS else " + ".join(terms)


def _rational(q: RationalLike) -> str:
    above, below = (
        str(n) if n.bit_length() < _MOST_DECIMAL_BITS else hex(n)
        for n in map(int, (q.numerator, q.denominator))
    )
    return above if below == "1" else f"Rational({above}, {below})"
