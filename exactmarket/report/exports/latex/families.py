"""A family of markets, and the theorem of its pieces."""

from collections.abc import Iterator, Sequence

from exactmarket.algebra.polynomial import Poly
from exactmarket.market.family import Family
from exactmarket.report.exports.latex.claims import RELATIONS, parameter, price
from exactmarket.report.exports.latex.equilibria import CHECKED
from exactmarket.report.exports.latex.lists import BY_SEARCH, IN_ORDER
from exactmarket.report.exports.latex.markets import in_scope, market_paragraphs
from exactmarket.report.exports.latex.numbers import Numbers, polynomial
from exactmarket.report.exports.latex.typesetting import environment, lines, vector
from exactmarket.solvers.families.formulas import Constant, Formula, Quotient, Root, Surd
from exactmarket.solvers.families.results import Branch, Piece, Variation

_ONE = Poly.constant(1)
_ROOTS = r"Here $\mathrm{root}_k(f)$ is the $k$th least real root $X$ of $f$."


def of_variation(found: Variation, numbers: Numbers) -> Iterator[str]:
    family = found.family
    yield from market_paragraphs(family)
    statement = [
        f"In each of these cases, the equilibria{in_scope(family.sample, found.scope)} have "
        f"exactly the prices shown. {IN_ORDER}"
    ]
    for piece in found:
        statement.append(rf"\smallskip\noindent If {_extent(piece, family, numbers)}:")
        statement.append(lines(_branch(branch, numbers) for branch in piece.equilibria))
    formulas = (f for piece in found for b in piece.equilibria for f in b.shape.prices)
    statement += [_ROOTS] * any(isinstance(formula, Root) for formula in formulas)
    yield environment("theorem", statement)
    yield from numbers.definitions()
    if all(piece.proof is not None for piece in found):
        basis = (
            "The formulas come from an exhaustive search in exact arithmetic. In each case, a case "
            f"analysis by computer shows that there are no other prices. {CHECKED}"
        )
    else:
        basis = f"This {BY_SEARCH}{' for some cases' * any(piece.proof for piece in found)}."
    yield environment("proof", [basis])
    if not found.complete:
        yield "The search was cut short, so these cases cover only a part of the range."


def _extent(piece: Piece, family: Family, numbers: Numbers) -> str:
    name = parameter(family.names[0])
    low, high = map(numbers.symbol, (piece.low, piece.high))
    return f"${name} = {low}$" if piece.is_point else f"${low} < {name} < {high}$"


def _branch(branch: Branch, numbers: Numbers) -> str:
    items = branch.family.sample.items
    names = [*map(parameter, branch.family.names), *(price(items[j]) for j in branch.columns)]
    prices, utilities = (
        vector(_formula(formula, names, numbers) for formula in formulas)
        for formulas in (branch.price_formulas, branch.shape.utilities)
    )
    conditions = ", ".join(
        f"${polynomial(left, names)} {RELATIONS[relation]} {polynomial(right, names)}$"
        for left, relation, right in branch.comparisons
    )
    where = f" whenever {conditions}" if conditions else ""
    return rf"$\displaystyle p = {prices}${where},\\[3pt] with $\displaystyle u = {utilities}$."


def _formula(formula: Formula, names: Sequence[str], numbers: Numbers) -> str:
    if isinstance(formula, Constant):
        return numbers.symbol(formula.number)
    if isinstance(formula, Quotient):
        return _over(polynomial(formula.above, names), polynomial(formula.below, names))
    if isinstance(formula, Surd):
        return _surd(formula, names)
    equation = polynomial(formula.poly, [*names[: formula.variable], "X"])
    return rf"\mathrm{{root}}_{{{formula.index + 1}}}({equation})"


def _surd(surd: Surd, names: Sequence[str]) -> str:
    is_negative = all(c < 0 for c in surd.b.terms.values())
    b = -surd.b if is_negative else surd.b
    factor = "" if b == _ONE else polynomial(b, names)
    factor = f"({factor})" if len(b.terms) > 1 else factor
    root = rf"{factor}\sqrt{{{polynomial(surd.radicand, names)}}}"
    whole = "-" * is_negative + root
    if surd.a:
        whole = f"{polynomial(surd.a, names)} {'-' if is_negative else '+'} {root}"
    c = polynomial(surd.c, names)
    return _over(c, whole) if surd.is_inverted else _over(whole, c)


def _over(above: str, below: str) -> str:
    return above if below == "1" else rf"\frac{{{above}}}{{{below}}}"
