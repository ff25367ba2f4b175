"""What the reports of `check`, of a definition and of an audit share: short lists, and JSON."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import Algebraic, Number, decimal
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.refutations.evidence import about
from exactmarket.report.text import closed_form, number, table
from exactmarket.runtime.deadline import tick

MOST_LISTED = 12


def more(rows: Sequence[object]) -> list[str]:
    left = len(rows) - MOST_LISTED
    return [f"… and {left} more; the JSON has all."] if left > 0 else []


def listing(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join([table(headers, rows[:MOST_LISTED]), *more(rows)])


def size(x: Number, digits: int) -> str:
    """As `number`, but a tiny amount is not shown as 0.000000.

    >>> size(Fraction(1, 1500), 6), size(Fraction(1, 3 * 10**9), 6)
    ('1/1500 ≈ 0.000667', '1/3000000000 ≈ 3.33e-10')
    """
    if not 0 < x < Fraction(1, 10 ** max(digits - 2, 0)):
        return number(x, digits)
    near, places = x, digits + 1
    while isinstance(near, Algebraic):
        places *= 2
        low, high = near.interval(places)
        near = low if high - low < low / 10**4 else near
    return f"{closed_form(x) or ''} ≈ {about(near, 3)}".lstrip()


def fields_of(record: Any, digits: int) -> dict[str, Any]:
    """The fields of a dataclass, without the market and the candidate, which the user has."""
    names = [field.name for field in fields(record) if field.name not in ("market", "candidate")]
    return {name: as_data(getattr(record, name), digits) for name in names}


def as_data(part: object, digits: int) -> object:
    if isinstance(part, Certificate):
        return writer.document(part, digits)
    if isinstance(part, Algebraic) and part.domain.root is not part.domain:
        return {"decimal": decimal(part, digits)}  # a quotient at an isolated root has no terms
    if isinstance(part, Fraction | Algebraic):
        return writer.number(part, digits)
    if isinstance(part, Mapping):
        return {name: as_data(entry, digits) for name, entry in part.items()}
    if isinstance(part, tuple):
        tick()
        return [as_data(entry, digits) for entry in part]
    return fields_of(part, digits) if is_dataclass(part) else part


def numbers_field(numbers: Iterable[Number]) -> dict[str, Any]:
    """The `numbers` of a certificate, for numbers of one domain; nothing if all are rational."""
    domain = next((x.domain.root for x in numbers if isinstance(x, Algebraic)), None)
    if domain is None:
        return {}
    form = "number-field" if isinstance(domain, NumberField) else "isolated-root"
    return {"numbers": {"form": form, **writer.domain_fields(domain)}}
