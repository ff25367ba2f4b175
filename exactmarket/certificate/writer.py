"""A certificate as a JSON document."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Domain, Exact, decimal, remembering
from exactmarket.algebra.polynomial import Poly, graded
from exactmarket.algebra.rationals import spell
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.reader import (
    ENTITLEMENTS_FORMAT,
    FORMAT,
    LIMITS_FORMAT,
    MAX_DIGITS,
    WEAK_FORMAT,
)
from exactmarket.errors import InputError
from exactmarket.market.rows import MOST_WRITTEN_OUT

DIGITS = 12


def require_digits(digits: int) -> None:
    if not 0 <= digits <= MAX_DIGITS:
        raise InputError(f"digits: {digits} is not between 0 and {MAX_DIGITS}")


def document(certificate: Certificate, digits: int = DIGITS) -> dict[str, Any]:
    """The certificate as data for `json.dump`, with decimals correct to `digits` places."""
    require_digits(digits)
    certificate.require_shape()
    market, witnesses = certificate.market, certificate.witnesses
    write = number_writer(digits)
    written: dict[str, Any] = {
        "format": format_of(certificate),
        "market": market.to_dict(),
        "digits": digits,
        "numbers": {"form": certificate.form, **domain_fields(certificate.domain)},
        "prices": [write(price) for price in certificate.prices],
        "allocation": [
            {"agent": i, "item": j, "share": write(share)}
            for i, held in enumerate(certificate.holdings)
            for j, share in held.items()
        ],
        "utilities": [write(utility) for utility in certificate.utilities],
        "witness": {
            "lambda": [write(witness.lam) for witness in witnesses],
            "t": [write(witness.t) for witness in witnesses],
        },
    }
    if written["format"] in (FORMAT, WEAK_FORMAT):
        return written
    if certificate.cutoffs:
        written["cutoffs"] = list(certificate.cutoffs)
    written["limit_prices"] = [write(price) for price in certificate.limit_prices]
    if written["format"] == LIMITS_FORMAT:
        allowances = certificate.allowances or [Fraction(0)] * len(market.agents)
        written["allowances"] = [write(allowance) for allowance in allowances]
    written["witness"]["multipliers"] = [
        {"agent": i, "limit": k, "mu": write(mu)}
        for i, witness in enumerate(witnesses)
        for k, mu in witness.multipliers
    ]
    if (forcing := certificate.forcing) is not None:
        written["witness"]["kappa"] = [spell(witness.kappa) for witness in witnesses]
        written["forcing"] = {
            "prices": [spell(price) for price in forcing.prices],
            "limit_prices": [spell(price) for price in forcing.limit_prices],
        }
    return written


def format_of(certificate: Certificate) -> str:
    """The first format wherever it will do, since every release reads that."""
    if not certificate.cheapest:
        return WEAK_FORMAT
    market = certificate.market
    if market.has_entitlements:
        return ENTITLEMENTS_FORMAT
    return FORMAT if market.is_plain and market.cells <= MOST_WRITTEN_OUT else LIMITS_FORMAT


def number_writer(digits: int) -> Callable[[Exact], dict[str, Any]]:
    """As `number`, but a number that repeats is rounded and spelt only once."""
    write = remembering(partial(number, digits=digits))
    return lambda x: dict(write(x))


def number(x: Exact, digits: int) -> dict[str, Any]:
    """The NUMBER of docs/specifications/certificate.md."""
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
