"""Our own SymPy and SMT-LIB exports, read back as a candidate's JSON document.

Nothing is run. Both are parsed into *terms*, of which only plain arithmetic is worked out. Their
irrational numbers are polynomials in a root. That is exact in a number field. For the root of a
system of equations, a very close rational stands in.
"""

import ast
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from math import prod
from typing import Any, TypeAlias

from flint import fmpq_poly

from exactmarket.algebra import roots
from exactmarket.algebra.adjoining import nth_root
from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import Number, public
from exactmarket.algebra.rationals import Interval, fraction, parse, to_fmpq
from exactmarket.errors import InputError
from exactmarket.market.model import Market

# A number, a variable's name, or an operator followed by its operands.
Term: TypeAlias = "Fraction | str | list[Term]"
Point: TypeAlias = Mapping[str, Number]

PLACES = 40  # of a number at the root of a system

_HIGHEST_POWER = 1000
_PYTHON_OPERATORS = {ast.Add: "+", ast.Mult: "*", ast.Sub: "-", ast.Div: "/", ast.USub: "-"}
_PYTHON_FUNCTIONS = {"Add": "+", "Rational": "/", "sqrt": "sqrt"}
_FAULTS = (SyntaxError, ValueError, LookupError, ArithmeticError, RecursionError, TypeError)


def from_script(text: str, market: Market) -> dict[str, object] | None:
    """None unless the text is a script of `export --sympy` or `export --smtlib`."""
    text = text.replace("\r", "\n")
    is_sympy = bool(re.search(r"(?m)^from sympy import", text))
    if not is_sympy and "(set-logic " not in text:
        return None
    try:
        return _from_sympy(text) if is_sympy else _from_smtlib(text, market)
    except InputError:
        raise
    except _FAULTS as error:
        kind = "SymPy" if is_sympy else "SMT-LIB"
        cause = type(error).__name__
        raise InputError(
            f"not a {kind} script as `exactmarket export` writes it ({cause})"
        ) from None


def _value(term: Term, point: Point) -> Any:
    if not isinstance(term, list):
        return point[term] if isinstance(term, str) else term
    operator, (first, *rest) = term[0], [_value(operand, point) for operand in term[1:]]
    if operator == "+":
        return sum(rest, first)
    if operator == "*":
        return prod(rest, start=first)
    if operator == "-":
        return first - sum(rest) if rest else -first
    if operator == "/":
        return first / prod(rest)
    if operator == "sqrt":
        return nth_root(first, 2)
    raise ValueError(operator)


def _number(term: Term, point: Point) -> Number:
    """It is rounded only if it rests on a rational that stands in for a root."""
    value = public(_value(term, point))
    is_close = not _is_rational(term) and any(isinstance(z, Fraction) for z in point.values())
    return Fraction(round(value, PLACES)) if is_close else value


def _is_rational(term: Term) -> bool:
    if isinstance(term, list):
        return term[0] != "sqrt" and all(map(_is_rational, term[1:]))
    return isinstance(term, Fraction)


def _root_in(polynomial: fmpq_poly, interval: Interval, text: str) -> Number:
    """Exact if it has a field, or else so close that no coefficient in the text spoils that."""
    with suppress(ValueError):
        return NumberField.checked(list(map(fraction, polynomial.coeffs())), *interval).generator
    longest = max(map(len, re.findall(r"\w+", text)))
    width = Fraction(1, 10 ** (2 * PLACES + 2 * longest + polynomial.degree()))
    return fraction(roots.narrow(polynomial, interval, width)[0])


def _root_of_box(box: Sequence[Interval], equations: Sequence[Term]) -> Point:
    """The middle of the box, which is tiny. The first equations each define one more variable."""
    point: dict[str, Number] = {
        f"z_{k}": fraction((low + high) / 2) for k, (low, high) in enumerate(box)
    }
    for k, equation in zip(range(len(box), len(equations)), equations, strict=False):
        point[f"z_{k}"] = Fraction(0)
        at_zero = _value(equation, point)
        point[f"z_{k}"] = Fraction(1)
        at_one = _value(equation, point)
        point[f"z_{k}"] = round(
            at_zero / (at_zero - at_one), 2 * PLACES
        )  # it is linear in that one
    return point


# SymPy


def _from_sympy(text: str) -> dict[str, object]:
    assigned = {
        statement.targets[0].id: statement.value
        for statement in ast.parse(text).body
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name)
    }
    point: Point = {}
    if "theta" in assigned:  # CRootOf(Poly(coefficients, x), index)
        poly, index = _arguments(assigned["theta"])
        coefficients = _numbers(_arguments(poly)[0], {})
        polynomial = fmpq_poly([to_fmpq(c) for c in reversed(coefficients)])
        interval = roots.isolate(polynomial)[ast.literal_eval(index)]
        point = {"theta": _root_in(polynomial, interval, text)}
    elif "box" in assigned:
        sides = [_numbers(side, {}) for side in _entries(assigned["box"])]
        equations = list(map(_python_term, _entries(assigned["equations"])))
        point = _root_of_box([(low, high) for low, high in sides], equations)
    document: dict[str, object] = {
        "agents": ast.literal_eval(assigned["agents"]),
        "items": ast.literal_eval(assigned["items"]),
        "prices": _numbers(assigned["prices"], point),
        "allocation": [_numbers(row, point) for row in _entries(assigned["allocation"])],
    }
    if "limit_prices" in assigned:
        document["limit_prices"] = _numbers(assigned["limit_prices"], point)
    return document


def _arguments(node: ast.expr) -> list[ast.expr]:
    if not isinstance(node, ast.Call):
        raise ValueError(node)
    return node.args


def _entries(node: ast.expr) -> list[ast.expr]:
    """Those of a list, or of a Matrix around one."""
    return node.elts if isinstance(node, ast.List) else _entries(_arguments(node)[0])


def _numbers(node: ast.expr, point: Point) -> list[Any]:
    return [_number(_python_term(entry), point) for entry in _entries(node)]


def _python_term(node: ast.expr) -> Term:
    match node:
        case ast.Constant(int(whole)):
            return Fraction(whole)
        case ast.Constant(float(decimal)):
            return parse(repr(decimal))
        case ast.Name(name):
            return name
        case ast.Subscript(ast.Name("z"), ast.Constant(int(k))):
            return f"z_{k}"
        case ast.BinOp(ast.Name(name), ast.Pow(), ast.Constant(int(k))) if 0 <= k <= _HIGHEST_POWER:
            return ["*", Fraction(1), *[name] * k]
        case ast.BinOp(left, operator, right):
            return [_PYTHON_OPERATORS[type(operator)], _python_term(left), _python_term(right)]
        case ast.UnaryOp(sign, operand):
            return [_PYTHON_OPERATORS[type(sign)], _python_term(operand)]
        case ast.Call(ast.Name(function), operands):
            return [_PYTHON_FUNCTIONS[function], *map(_python_term, operands)]
    raise ValueError(node)


# SMT-LIB


def _from_smtlib(text: str, market: Market) -> dict[str, object]:
    head, _, _ = text.partition("(define-fun p_0 ")
    if head == text:
        raise InputError("this script states a market's conditions, and holds no prices or shares")
    point = _smt_root(head, text)
    defined = {
        symbol: _number(_smt_term(term), point)
        for symbol, term in re.findall(
            r"(?m)^\(define-fun ([pqs]_[0-9_]+) \(\) Real (.*)\)\s*$", text
        )
    }
    agents, items = (
        list(map(json.loads, re.findall(rf"(?m)^; {kind} [0-9]+: (.*)", text)))
        for kind in ("agent", "item")
    )
    return {
        "agents": agents,
        "items": items,
        "prices": [defined[f"p_{j}"] for j in range(len(items))],
        "allocation": [
            [defined.get(f"s_{i}_{j}", 0) for j in range(len(items))] for i in range(len(agents))
        ],
        "limit_prices": [defined.get(f"q_{k}", 0) for k in range(len(market.limits))],
    }


def _smt_root(head: str, text: str) -> Point:
    """Before its numbers, the script asserts a box (<= low z high) and equations (= term 0)."""
    box: list[Interval] = []
    equations: list[Term] = []
    for assertion in re.findall(r"(?m)^\(assert (.*)\)\s*$", head):
        match _smt_term(assertion):
            case ["<=", low, _, high]:
                box.append((_value(low, {}), _value(high, {})))
            case ["=", equation, _]:
                equations.append(equation)
    if len(equations) != 1:
        return _root_of_box(box, equations)
    return {"z_0": _root_in(_univariate(equations[0]), box[0], text)}


def _univariate(term: Term) -> fmpq_poly:
    """A sum of products of rationals and z_0."""
    if _is_rational(term):
        return fmpq_poly([to_fmpq(_value(term, {}))])
    if not isinstance(term, list):
        return fmpq_poly([0, 1])
    first, *rest = map(_univariate, term[1:])
    for operand in rest:
        first = first + operand if term[0] == "+" else first * operand
    return first


def _smt_term(text: str) -> Term:
    open_lists: list[list[Term]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", text):
        if token == "(":
            open_lists.append([])
        elif token == ")":
            closed = open_lists.pop()
            open_lists[-1].append(closed)
        else:
            open_lists[-1].append(parse(token) if token[0].isdigit() else token)
    ((term,),) = open_lists
    return term
