"""The polynomials and conditions that a caller gives, our own or SymPy's, in the engine's form."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

from exactmarket.algebra.cells.signs import RELATIONS, Form, FormCondition, as_form, monomial_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import fraction, parse
from exactmarket.errors import InputError


@runtime_checkable
class SymPyLike(Protocol):
    """A SymPy symbol, expression or polynomial. SymPy itself is loaded only if one is given."""

    @property
    def free_symbols(self) -> Set["SymPyLike"]: ...


PolyLike: TypeAlias = Poly | SymPyLike


@dataclass(frozen=True)
class SignSystem:
    """Polynomials, and conditions on some others, in `size` variables."""

    forms: list[Form]
    conditions: list[FormCondition]
    size: int


def read_system(
    polys: Iterable[PolyLike],
    conditions: Iterable[tuple[PolyLike, str]],
    keyword: str,
    symbols: Sequence[SymPyLike] | None,
) -> SignSystem:
    """`keyword` is the caller's name for the conditions, for use in errors."""
    entries = {f"polys, entry {k}": poly for k, poly in enumerate(_listed(polys, "polys"))}
    count = len(entries)
    allowed = []
    for k, condition in enumerate(_listed(conditions, keyword)):
        place = f"{keyword}[{k}]"
        if not isinstance(condition, Sequence) or len(condition) != 2:
            raise InputError(f'{place}: expected a polynomial and a relation, such as (x - 1, ">")')
        entries[place], relation = condition
        if not isinstance(relation, str) or relation not in RELATIONS:
            raise InputError(f"{place}: {relation!r} is not one of {' '.join(RELATIONS)}")
        allowed.append(RELATIONS[relation])
    ours = [entry for entry in entries.values() if isinstance(entry, Poly)]
    if len(ours) == len(entries) and symbols is None:
        size = 1 + max((v for poly in ours for v in poly.variables()), default=-1)
    else:
        ours, size = _from_sympy(entries, symbols)
    forms = [as_form(poly, size) for poly in ours]
    return SignSystem(forms[:count], list(zip(forms[count:], allowed, strict=True)), size)


def _listed(raw: object, place: str) -> list[object]:
    if isinstance(raw, str | Poly) or not isinstance(raw, Iterable):
        raise InputError(f"{place}: expected a list")
    return list(raw)


def _from_sympy(
    entries: dict[str, object], symbols: Sequence[SymPyLike] | None
) -> tuple[list[Poly], int]:
    """The polynomials, and the number of their variables."""
    used: set[SymPyLike] = set()
    for place, entry in entries.items():
        if isinstance(entry, SymPyLike):
            used |= entry.free_symbols
        elif not isinstance(entry, Poly):
            raise InputError(f"{place}: expected a polynomial built from variables() or by SymPy")
    order = sorted(used, key=str) if symbols is None else list(symbols)
    if len(set(order)) < len(order) or not all(getattr(s, "is_Symbol", False) for s in order):
        raise InputError("symbols: expected different SymPy symbols")
    if missing := used.difference(order):
        raise InputError(f"symbols: {min(map(str, missing))} is used, and is not among them")
    return [_converted(entry, order, place) for place, entry in entries.items()], len(order)


def _converted(entry: object, order: Sequence[SymPyLike], place: str) -> Poly:
    import sympy

    if not isinstance(entry, sympy.Expr | sympy.Poly):
        raise InputError(f"{place}: expected a SymPy polynomial, since SymPy's symbols are in use")
    expression = entry.as_expr()
    decimals = {x: sympy.Rational(parse(repr(float(x)))) for x in expression.atoms(sympy.Float)}
    try:
        # A constant has no symbol of its own, and SymPy wants at least one.
        poly = sympy.Poly(expression.xreplace(decimals), *order, sympy.Dummy(), domain="QQ")
    except sympy.polys.polyerrors.BasePolynomialError:
        raise InputError(f"{place}: {entry} is no polynomial with rational coefficients") from None
    return Poly.collect((monomial_of(exponents), fraction(c)) for exponents, c in poly.terms())
