"""A certificate as a JSON document."""

from typing import Any

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Domain, Exact, decimal
from exactmarket.algebra.polynomial import Poly, graded
from exactmarket.algebra.rationals import spell
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.reader import FORMAT, MAX_DIGITS, WEAK_FORMAT
from exactmarket.errors import InputError

DIGITS = 12


def require_digits(digits: int) -> None:
    if not 0 <= digits <= MAX_DIGITS:
        raise InputError(f"digits: {digits} is not between 0 and {MAX_DIGITS}")


def document(certificate: Certificate, digits: int = DIGITS) -> dict[str, Any]:
    """The certificate as data for `json.dump`, with decimals correct to `digits` places."""
    require_digits(digits)
    domain = certificate.domain
    if any(x.domain != domain for x in certificate.irrationals()):
        raise InputError("certificate: its numbers do not all belong to one root")
    return {
        "format": FORMAT if certificate.cheapest else WEAK_FORMAT,
        "market": certificate.market.to_dict(),
        "digits": digits,
        "numbers": {"form": certificate.form, **domain_fields(domain)},
        "prices": [number(price, digits) for price in certificate.prices],
        "allocation": [
            {"agent": i, "item": j, "share": number(share, digits)}
            for i, row in enumerate(certificate.allocation)
            for j, share in enumerate(row)
            if share
        ],
        "utilities": [number(utility, digits) for utility in certificate.utilities],
        "witness": {
            "lambda": [number(w.lam, digits) for w in certificate.witnesses],
            "t": [number(w.t, digits) for w in certificate.witnesses],
        },
    }


def number(x: Exact, digits: int) -> dict[str, Any]:
    """The NUMBER of docs/certificate.md."""
    rounded = {"decimal": decimal(x, digits)}
    if isinstance(x, FieldNumber):
        return rounded | {"coefficients": [spell(c) for c in x.coefficients]}
    if isinstance(x, Algebraic):
        return {**rounded, "terms": terms(x.poly)}
    return rounded | {"rational": spell(x)}


def terms(poly: Poly) -> list[list[Any]]:
    return [[spell(poly[monomial]), *monomial] for monomial in sorted(poly.terms, key=graded)]


def domain_fields(domain: Domain | None) -> dict[str, Any]:
    if isinstance(domain, NumberField):
        return {
            "polynomial": [spell(c) for c in domain.polynomial],
            "interval": [spell(end) for end in domain.interval],
        }
    if isinstance(domain, RootBox):
        return {
            "box": [[spell(low), spell(high)] for low, high in domain.box],
            "quotients": [[terms(n), terms(d)] for n, d in domain.system.quotients],
            "equations": [terms(equation) for equation in domain.system.equations],
        }
    return {}
