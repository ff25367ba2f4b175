"""What a certificate claims, in the terms of theory/Statement.v.

A theorem is only as good as this text, so it copies the market and the document's own numbers,
and computes nothing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Number
from exactmarket.algebra.rationals import RationalLike
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.node import Node
from exactmarket.coq.stated import classes_text, endowments_text, limits_text, market_text, numbered
from exactmarket.coq.syntax import argument, definition, indices, inline, rational
from exactmarket.wording import plural

MAX_EXACT_DIGITS = 200  # of one whole number; Coq's time to read it grows with their square


@dataclass(frozen=True)
class Precision:
    """Whether a theorem states every number exactly, and the places of its decimals, if any."""

    exact: bool = True
    digits: int | None = None

    def __str__(self) -> str:
        if self.digits is None:
            return "It states every number exactly."
        places = f"{plural(self.digits, 'digit')} after the point"
        if self.exact:
            return f"It states every number exactly, by a polynomial, and also to {places}."
        return f"It states some numbers only to {places}."


@dataclass(frozen=True)
class Statement:
    """`proposition` is what the theorem says, and `claim` is the same for Checker.check.

    `definitions` come after those of the `market`.
    """

    market: str
    definitions: str
    proposition: str
    claim: str
    precision: Precision


def statement(certificate: Certificate, document: Node, suffix: str = "") -> Statement:
    """The claim of a document, which was read as `certificate`. `suffix` ends its own names."""
    market, numbers = certificate.market, _Numbers(certificate, document)
    tables = [market_text(market)]
    parts = [_result(certificate, document, numbers, f"the_result{suffix}")]
    names = f"the_market the_result{suffix}"
    if not market.is_plain:
        tables.append(limits_text(market))
    if market.priorities is not None:
        tables.append(classes_text(market.priorities))
        parts.append(_cutoffs(certificate, f"the_cutoffs{suffix}"))
        names = f"the_market the_limits the_classes the_result{suffix} the_cutoffs{suffix}"
        proposition, claim = "has_priority_equilibrium", "Prioritised"
    elif market.endowments is not None and market.slack is not None:
        tables.append(endowments_text(market.endowments, market.slack))
        on_limits = f"the_limit_prices{suffix}"
        parts.append(
            "(** The prices of the limits for all together. *)\n"
            f"Definition {on_limits} : list stated_number := "
            f"{_limit_prices(certificate, document, numbers)}.\n"
        )
        names = f"the_market the_limits the_endowments the_result{suffix} {on_limits}"
        proposition, claim = "has_exchange_equilibrium", "Endowed"
    elif not market.is_plain:
        parts.append(_charges(certificate, document, numbers, f"the_charges{suffix}"))
        names = f"the_market the_limits the_result{suffix} the_charges{suffix}"
        proposition, claim = "has_limited_equilibrium", "Limited"
    elif certificate.cheapest:
        proposition, claim = "has_equilibrium", "Plain"
    else:
        proposition, claim = "has_weak_equilibrium", "Weak"
    texts = "\n".join(tables), "\n".join(parts)
    return Statement(*texts, f"{proposition} {names}", f"{claim} {names}", numbers.precision)


def stated_field(certificate: Certificate) -> NumberField | None:
    """The field whose generator θ the theorem names, if there is one that is short enough."""
    field = certificate.domain
    if isinstance(field, NumberField) and _are_short([*field.polynomial, *field.interval]):
        return field
    return None


def _are_short(numbers: Iterable[RationalLike]) -> bool:
    most = 10**MAX_EXACT_DIGITS
    return all(-most < q.numerator < most and q.denominator < most for q in numbers)


class _Numbers:
    """Writes each number exactly if it can, and remembers whether it always could."""

    def __init__(self, certificate: Certificate, document: Node) -> None:
        self.field = stated_field(certificate)
        self.digits: int = document["digits"].value
        self.precision = Precision()

    def root(self) -> str:
        if self.field is None:
            return "NoTheta"
        ends = " ".join(argument(rational(end)) for end in self.field.interval)
        return f"RootOf {inline(map(rational, self.field.polynomial))} {ends}"

    def one(self, x: Number, shown: Node) -> str:
        decimal = argument(rational(shown["decimal"].rational(), self.digits))
        if not isinstance(x, Algebraic):
            if _are_short([x]):
                return f"Exactly {argument(rational(x))}"
        elif self.field is not None and isinstance(x, FieldNumber) and _are_short(x.coefficients):
            self.precision = Precision(self.precision.exact, self.digits)
            return f"InTheta {inline(map(rational, x.coefficients))} {decimal}"
        self.precision = Precision(False, self.digits)
        return f"About {decimal}"

    def all(self, numbers: Sequence[Number], shown: Sequence[Node]) -> str:
        return numbered(map(self.one, numbers, shown))


def _result(certificate: Certificate, document: Node, numbers: _Numbers, name: str) -> str:
    shares: list[list[str]] = [[] for _ in certificate.market.agents]
    for entry in document["allocation"].entries():
        i, j = entry["agent"].value, entry["item"].value
        shares[i].append(f"Share {j} ({numbers.one(certificate.allocation[i][j], entry['share'])})")
    return (
        "(** A polynomial has its constant first. A decimal after InTheta or About is right to\n"
        "    within half a unit of the last of these digits. A share has an item and an amount;\n"
        "    those that are not listed are exactly 0. *)\n"
    ) + definition(
        name,
        "stated_result",
        digits=str(numbers.digits),
        generator=numbers.root(),
        prices=numbers.all(certificate.prices, document["prices"].entries()),
        shares=numbered(map(inline, shares)),
        utilities=numbers.all(certificate.utilities, document["utilities"].entries()),
    )


def _cutoffs(certificate: Certificate, name: str) -> str:
    return (
        "(** The cut-off of each item. *)\n"
        f"Definition {name} : list N := {indices(certificate.cutoffs)}.\n"
    )


def _limit_prices(certificate: Certificate, document: Node, numbers: _Numbers) -> str:
    shared = [bound.index for bound in certificate.market.shared_limits]
    prices, shown = certificate.limit_prices, document["limit_prices"].entries()
    return numbers.all([prices[k] for k in shared], [shown[k] for k in shared])


def _charges(certificate: Certificate, document: Node, numbers: _Numbers, name: str) -> str:
    shared = [bound.index for bound in certificate.market.shared_limits]
    on_items, on_limits = [], []
    if (forcing := certificate.forcing) is not None:
        on_items, on_limits = list(forcing.prices), [forcing.limit_prices[k] for k in shared]
    return (
        "(** The prices of the limits for all together, and each agent's allowance. Forcing\n"
        "    prices are exact, and 0 if none are listed. *)\n"
    ) + definition(
        name,
        "stated_charges",
        limit_prices=_limit_prices(certificate, document, numbers),
        allowances=numbers.all(certificate.allowances, document["allowances"].entries()),
        forcing_prices=inline(map(rational, on_items)),
        forcing_limit_prices=inline(map(rational, on_limits)),
    )
