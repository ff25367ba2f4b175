"""A claim that is given as a SymPy relation, as the text that a proof states."""

import re
import sys
from typing import Any

from exactmarket.certificate.claims.language import QUANTITIES, Quantity
from exactmarket.errors import InputError
from exactmarket.wording import quote

_CONNECTIVES = {"And": " and ", "Or": " or ", "Implies": " implies "}
_SYMBOL = re.compile(r"""\w+(\((?:[^()"']|"(?:[^"\\]|\\.)*"|'[^']*')*\))?""")


def claim_text(claim: Any) -> str:
    """Text stays as it is. A quantity is a symbol such as "price(I1)", or a function `price`."""
    if isinstance(claim, str):
        return claim
    sympy = sys.modules.get("sympy")
    if sympy is not None and isinstance(claim, sympy.Basic):
        return _statement(claim)
    hint = "; SymPy's == compares at once, so write Eq(a, b)" if isinstance(claim, bool) else ""
    kind = type(claim).__name__
    raise InputError(f"claim: expected text or a SymPy relation, and got the type {kind}{hint}")


def _statement(part: Any) -> str:
    kind = type(part).__name__
    if kind in ("BooleanTrue", "BooleanFalse"):
        return "true" if part else "false"
    if part.is_Relational:
        return f"{_number(part.lhs)} {part.rel_op} {_number(part.rhs)}"
    if kind != "Not" and kind not in _CONNECTIVES:
        raise InputError(f"claim: {quote(str(part))} is no relation, And, Or, Not or Implies")
    parts = [_statement(arg) if arg.is_Relational else f"({_statement(arg)})" for arg in part.args]
    return f"not {parts[0]}" if kind == "Not" else _CONNECTIVES[kind].join(parts)


def _number(part: Any) -> str:
    if part.is_Rational:
        return str(part)
    if part.is_Float:
        return repr(float(part))
    if part.is_Symbol and _SYMBOL.fullmatch(part.name):
        return str(part.name)
    if (kind := type(part).__name__) in QUANTITIES:
        return str(Quantity(kind, tuple(map(str, part.args))))
    if part.is_Add:
        return " + ".join(map(_number, part.as_ordered_terms()))
    if part.is_Mul:
        return "*".join(f"({_number(arg)})" if arg.is_Add else _number(arg) for arg in part.args)
    if part.is_Pow and part.exp.is_Integer:
        base = (
            f"({_number(part.base)})"
            if part.base.args and not part.base.is_Function
            else _number(part.base)
        )
        power = base if abs(part.exp) == 1 else f"{base}^{abs(part.exp)}"
        return power if part.exp > 0 else f"1/{power}"
    raise InputError(
        f"claim: {quote(str(part))} is not made of quantities and rationals by + - * / and whole "
        "powers; state an irrational number by its polynomial"
    )
