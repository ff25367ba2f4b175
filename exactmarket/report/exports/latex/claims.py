"""A claim or an expression of the claim language, as a formula."""

from collections.abc import Sequence
from fractions import Fraction

from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims.language import (
    COMPARISONS,
    PARAMETER,
    Operation,
    Quantity,
    Tree,
)
from exactmarket.report.exports.latex.names import text
from exactmarket.report.exports.latex.numbers import polynomial, rational

_LETTERS = {"price": "p", "share": "x", "utility": "u"}
RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
# How tightly each operator binds.
_IMPLIES, _CONNECTIVE, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(7)


def name(written: str) -> str:
    """A user's name within a formula."""
    return rf"\textup{{{text(written)}}}"


def price(item: str) -> str:
    return f"p({name(item)})"


def parameter(written: str) -> str:
    """A single letter is a variable like any other."""
    is_letter = len(written) == 1 and written.isascii() and written.isalpha()
    return written if is_letter and written != "X" else rf"\textit{{{text(written)}}}"


def comparison(poly: Poly, relation: str, variables: Sequence[str]) -> str:
    """That a polynomial is "==", ">=" or ">" 0, with no negative term on either side."""
    greater, less = (Poly({m: c for m, c in p.terms.items() if c > 0}) for p in (poly, -poly))
    if not any(greater.terms):  # a constant goes on the right
        greater, less, relation = less, greater, relation.replace(">", "<")
    return f"{polynomial(greater, variables)} {RELATIONS[relation]} {polynomial(less, variables)}"


def formula(tree: Tree) -> str:
    r"""
    >>> from exactmarket import Market
    >>> from exactmarket.certificate.claims.language import read_claim
    >>> print(formula(read_claim("1 - (price(I1) - 2)^2/3 <= 0", Market([[1]]))))
    1 - \frac{(p(\textup{I1}) - 2)^{2}}{3} \le 0
    """
    return _bound(tree)[0]


def _within(tree: Tree, least: int) -> str:
    """In brackets, if it binds less tightly than this."""
    written, binding = _bound(tree)
    return written if binding >= least else f"({written})"


def _bound(tree: Tree) -> tuple[str, int]:
    """The formula, and how tightly its outermost operator binds."""
    if isinstance(tree, Fraction):
        return rational(tree), _SUM if tree < 0 else _ATOM if tree.denominator == 1 else _PRODUCT
    if isinstance(tree, Quantity):
        if tree.kind == PARAMETER:
            return parameter(tree.names[0]), _ATOM
        if not tree.names:
            return name(tree.kind), _ATOM
        return f"{_LETTERS[tree.kind]}({', '.join(map(name, tree.names))})", _ATOM
    operator, operands = tree.operator, tree.operands
    if operator in COMPARISONS:
        return f" {RELATIONS[operator]} ".join(map(formula, operands)), _COMPARISON
    if operator in ("and", "or", "implies", "not"):
        return _logical(operator, operands)
    if operator == "+":
        signs_first = map(_with_sign_outside, operands)
        terms = [_within(term, _SUM if _is(term, "-") else _PRODUCT) for term in signs_first]
        signed = (f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:])
        return terms[0] + "".join(signed), _SUM
    if operator == "-":
        return f"-{_within(operands[0], _PRODUCT)}", _SUM
    if operator == "^" and operands[1] == 1:
        return _bound(operands[0])
    if operator == "^":
        return f"{_within(operands[0], _ATOM)}^{{{formula(operands[1])}}}", _POWER
    return _product(operands if operator == "*" else (tree,)), _PRODUCT


def _logical(operator: str, operands: tuple[Tree, ...]) -> tuple[str, int]:
    """Brackets stand wherever "and" and "or" meet, so that no convention is needed."""
    if not operands:
        return name("true" if operator == "and" else "false"), _ATOM
    if operator == "not":
        return rf"\textup{{not }}({formula(operands[0])})", _COMPARISON
    word = f"\n\\;\\mathrel{{{name(operator)}}}\\; "
    written = word.join(_within(each, _COMPARISON) for each in operands)
    return written, _IMPLIES if operator == "implies" else _CONNECTIVE


def _product(factors: tuple[Tree, ...]) -> str:
    def multiplied(trees: list[Tree], is_alone: bool) -> str:
        if is_alone and len(trees) == 1:
            return formula(trees[0])
        return r" \cdot ".join(_within(tree, _PRODUCT) for tree in trees) or "1"

    above = [factor for factor in factors if not (_is(factor, "/") or _is_zeroth_power(factor))]
    below = [f.operands[0] for f in factors if isinstance(f, Operation) and f.operator == "/"]
    if not below:
        return multiplied(above, is_alone=False)
    return rf"\frac{{{multiplied(above, is_alone=True)}}}{{{multiplied(below, is_alone=True)}}}"


def _with_sign_outside(tree: Tree) -> Tree:
    """-(a·b) for (-a)·b, so that a sum can subtract it."""
    match tree:
        case Operation("*", (Operation("-", (first,)), *rest)):
            return Operation("-", (Operation("*", (first, *rest)),))
    return tree


def _is_zeroth_power(tree: Tree) -> bool:
    return isinstance(tree, Operation) and tree.operator == "^" and tree.operands[1] == 0


def _is(tree: Tree, operator: str) -> bool:
    return isinstance(tree, Operation) and tree.operator == operator
