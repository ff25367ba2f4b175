"""Finding, checking and storing equilibria."""

from collections.abc import Mapping
from typing import Any

from exactmarket.api.printed import PRINTED_METHODS, solve_as_printed
from exactmarket.certificate.checker import check
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import DIGITS, document
from exactmarket.errors import InputError
from exactmarket.market.reduction import reduce
from exactmarket.readers import kinds
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.report import json_layout
from exactmarket.report.output import write_text
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.paths import PathLike, inside

SOLVE_METHODS = ("auto", "path", "fixed-agents", "fixed-goods", *PRINTED_METHODS)


def solve(
    market: Any,
    *,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    **options: Any,
) -> Certificate:
    """One certified equilibrium, with least price 0. Raises Undecided if none can be certified.

    `market` and `options` are as for `read_market`.

    >>> solve([[3, 2, 0]] * 3).prices
    (Fraction(9, 5), Fraction(6, 5), Fraction(0, 1))
    """
    from exactmarket.solvers import methods

    if method not in SOLVE_METHODS:
        raise InputError(f"method: {method!r} is not one of {', '.join(SOLVE_METHODS)}")
    with watching(time_limit):
        read = read_market(market, **options)
        if method in PRINTED_METHODS:
            return solve_as_printed(read, method)
        return methods.one(reduce(read), method, seed)


def verify(
    certificate: Certificate | Mapping[str, Any] | PathLike,
    market: Any = None,
    *,
    time_limit: float | None = None,
    **options: Any,
) -> Certificate:
    """The equilibrium that a certificate proves, as an object, a JSON document, text or a file.

    Raises Rejected if a rule fails, or if `market` is given and the certificate is for another.
    """
    return verified(certificate, market, options, True, time_limit)


def verified(
    source: Any,
    market: Any,
    options: Mapping[str, Any],
    cheapest: bool,
    time_limit: float | None = None,
) -> Certificate:
    """As `verify`. Without `cheapest`, a weak certificate is taken too."""
    if market is None and any(v is not None and v is not False for v in options.values()):
        raise InputError("options that change a market need --market")
    expected = None if market is None else read_market(market, **options)
    with watching(time_limit), inside(source if kinds.is_path(source) else None):
        return check(kinds.certificate_document(source), expected, cheapest=cheapest)


def to_json(certificate: Certificate, digits: int = DIGITS) -> str:
    """The certificate as JSON text, with decimals correct to `digits` places."""
    if not isinstance(certificate, Certificate):
        kinds.refuse_type(certificate, "certificate")
    return json_layout.dumps(document(certificate, digits)) + "\n"


def save(certificate: Certificate, path: PathLike, digits: int = DIGITS) -> None:
    """Write the certificate to a file, whole or not at all. `verify` reads it back."""
    write_text(path, to_json(certificate, digits))
