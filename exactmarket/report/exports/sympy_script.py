"""A certificate as a Python file that builds its exact numbers in SymPy."""

from collections.abc import Iterable, Iterator, Sequence

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Domain, ExactLike, decimal
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import RationalLike
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import DIGITS
from exactmarket.report.equilibrium import headline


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
        f"values = Matrix({_lines(map(_row, market.values))})",
        f"allocation = Matrix({_lines(map(_row, certificate.allocation))})",
    ]
    return "\n".join(lines) + "\n"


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


def _row(numbers: Iterable[ExactLike]) -> str:
    return f"[{', '.join(map(_number, numbers))}]"


def _number(x: ExactLike) -> str:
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
    """A long chain of + would overflow Python's compiler."""
    return f"Add({', '.join(terms)})" if len(terms) > 50 else " + ".join(terms)


def _rational(q: RationalLike) -> str:
    # Python refuses decimal literals of thousands of digits, but not hexadecimal ones.
    above, below = (
        str(n) if n.bit_length() < 2000 else hex(n) for n in map(int, (q.numerator, q.denominator))
    )
    return above if below == "1" else f"Rational({above}, {below})"
