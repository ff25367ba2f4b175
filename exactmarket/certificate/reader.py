"""An untrusted JSON document as a claim.

A document of the wrong shape raises InputError. One that has the right shape, but whose numbers
are not what it says they are, is Rejected by the rules `field`, `box` and `decimal`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from exactmarket.algebra.field import NumberField, univariate
from exactmarket.algebra.numbers import Domain, Number, is_zero
from exactmarket.algebra.rationals import height
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.system import System
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.certificate.node import Node
from exactmarket.certificate.terms import within
from exactmarket.errors import InputError, Rejected
from exactmarket.market.entries import MAX_CLASS
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, has_allowances
from exactmarket.market.rows import share_rows
from exactmarket.runtime.deadline import tick

FORMAT, WEAK_FORMAT = "exactmarket/1", "exactmarket/1-weak"
LIMITS_FORMAT, ENTITLEMENTS_FORMAT = "exactmarket/2", "exactmarket/3"
MAX_DIGITS = 10_000
MAX_FIELD_SIZE = 10**9  # degree² × the bits of a coefficient, which bounds the work of factoring
MAX_UNKNOWNS = 4000


_FIELDS = ("format", "market", "digits", "numbers", "prices", "allocation", "utilities", "witness")


@dataclass(frozen=True)
class _Numbers:
    """Reads NUMBERs, and applies the rule `decimal`. Most of a large certificate's repeat."""

    domain: Domain | None
    digits: int
    known: dict[str, Number] = field(default_factory=dict)

    def read(self, node: Node, agent: str | None = None, item: str | None = None) -> Number:
        try:
            text = repr(node.value)
        except ValueError:  # Python will not spell a very long int
            node.fail('expected numbers in strings, such as "1/3"')
        if text not in self.known:
            tick()
            exact = _exact(node, self.domain)
            shown, unit = mpq(node["decimal"].rational()), mpq(1, 10**self.digits)
            if shown % unit or not within(exact, shown - unit / 2, shown + unit / 2, self.digits):
                reason = f"{node.place} is not proved to be rounded correctly"
                raise Rejected("decimal", reason, agent, item)
            self.known[text] = exact
        return self.known[text]

    def by_agent(self, node: Node, market: Market) -> tuple[Number, ...]:
        return tuple(map(self.read, node.entries(len(market.agents)), market.agents))


def read(document: Any) -> Certificate:
    """The claim that the document makes. Its equilibrium rules are not yet checked."""
    root = Node(document, "")
    version = root["format"].value
    if version not in (FORMAT, WEAK_FORMAT, LIMITS_FORMAT, ENTITLEMENTS_FORMAT):
        known = f"{FORMAT!r}, {LIMITS_FORMAT!r} and {ENTITLEMENTS_FORMAT!r}"
        root["format"].fail(f"this release reads {known}, not {version!r:.40}")
    extra, witnessed = [], ["lambda", "t"]
    if version == LIMITS_FORMAT:
        extra += ["limit_prices", "allowances"]
        witnessed.append("multipliers")
        if "forcing" in root.mapping():
            extra.append("forcing")
            witnessed.append("kappa")
    elif version == ENTITLEMENTS_FORMAT:
        extra.append("limit_prices")
        witnessed.append("multipliers")
        if root["market"].mapping().get("priorities") is not None:
            extra.append("cutoffs")
    root.fields(*_FIELDS, *extra)
    market = market_of(root["market"])
    if market.has_entitlements != (version == ENTITLEMENTS_FORMAT):
        root["market"].fail(
            f"a market has the format {ENTITLEMENTS_FORMAT!r} exactly if it has priorities or "
            "endowments"
        )
    if version in (FORMAT, WEAK_FORMAT) and market.has_rules:
        root["market"].fail(f"bars and limits need the format {LIMITS_FORMAT!r}")
    digits = root["digits"].index(MAX_DIGITS + 1)
    numbers = _Numbers(_domain(root["numbers"]), digits)
    allocation = _allocation(root["allocation"], market, numbers)
    priced = zip(root["prices"].entries(len(market.items)), market.items, strict=True)
    prices = tuple(numbers.read(node, item=item) for node, item in priced)
    utilities = numbers.by_agent(root["utilities"], market)
    lams, levels = (numbers.by_agent(n, market) for n in root["witness"].fields(*witnessed)[:2])
    witnesses = tuple(map(Witness, lams, levels))
    plain = Certificate(market, prices, allocation, utilities, witnesses, version != WEAK_FORMAT)
    return _with_further_fields(plain, root, numbers) if extra else plain


def _allocation(node: Node, market: Market, numbers: _Numbers) -> tuple[Sequence[Number], ...]:
    agents, items = market.agents, market.items
    shares: list[dict[int, Number]] = [{} for _ in agents]
    for entry in node.entries():
        agent, item, share = entry.fields("agent", "item", "share")
        i, j = agent.index(len(agents)), item.index(len(items))
        if j in shares[i]:
            entry.fail(f"a second share of item {j} for agent {i}")
        shares[i][j] = numbers.read(share, agents[i], items[j])
    return share_rows(shares, len(items))


def _with_further_fields(plain: Certificate, root: Node, numbers: _Numbers) -> Certificate:
    """Add the fields that the first format lacks."""
    market = plain.market
    agents, limits = len(market.agents), len(market.limits)
    allowances: tuple[Number, ...] = ()
    if "allowances" in root.mapping():
        allowances = numbers.by_agent(root["allowances"], market)
    if allowances and not has_allowances(market):
        for agent, allowance in zip(market.agents, allowances, strict=True):
            if not is_zero(allowance):
                raise Rejected("allowance", "with no bars or limits, it must be 0", agent)
        allowances = ()
    multipliers: list[dict[int, Number]] = [{} for _ in market.agents]
    for entry in root["witness"]["multipliers"].entries():
        agent_node, limit_node, mu = entry.fields("agent", "limit", "mu")
        i, k = agent_node.index(agents), limit_node.index(limits)
        if k in multipliers[i]:
            entry.fail(f"a second multiplier of limit {k} for agent {i}")
        multipliers[i][k] = numbers.read(mu, market.agents[i])
    forcing, kappas = None, [Fraction(0)] * agents
    if "forcing" in root.mapping():
        on_items, on_limits = root["forcing"].fields("prices", "limit_prices")
        forcing = Forcing(
            tuple(on_items.rationals(len(market.items))), tuple(on_limits.rationals(limits))
        )
        kappas = root["witness"]["kappa"].rationals(agents)
    witnesses = tuple(
        Witness(witness.lam, witness.t, tuple(sorted(hers.items())), kappa)
        for witness, hers, kappa in zip(plain.witnesses, multipliers, kappas, strict=True)
    )
    cutoffs = [] if market.priorities is None else root["cutoffs"].entries(len(market.items))
    return replace(
        plain,
        witnesses=witnesses,
        limit_prices=tuple(map(numbers.read, root["limit_prices"].entries(limits))),
        allowances=allowances,
        forcing=forcing,
        cutoffs=tuple(cutoff.index(MAX_CLASS + 1) for cutoff in cutoffs),
    )


def market_of(node: Node) -> Market:
    fields = node.mapping()
    try:
        return Market.from_dict(fields)
    except InputError as error:
        node.fail(str(error))


def _domain(node: Node) -> Domain | None:
    form = node["form"].value
    if form == "rational":
        node.fields("form")
        return None
    if form == "number-field":
        _, polynomial, interval = node.fields("form", "polynomial", "interval")
        coefficients, (low, high) = polynomial.coefficients(), interval.rationals(2)
        if len(coefficients) ** 2 * max(map(height, coefficients), default=0) > MAX_FIELD_SIZE:
            polynomial.fail(f"degree² × bits is beyond the limit of {MAX_FIELD_SIZE:,}")
        try:
            return NumberField.checked(coefficients, low, high)
        except ValueError as error:
            raise Rejected("field", str(error)) from None
    if form != "isolated-root":
        node["form"].fail('expected "rational", "number-field" or "isolated-root"')
    _, sides, quotients, equations = node.fields("form", "box", "quotients", "equations")
    if len(sides.entries()) > MAX_UNKNOWNS:
        sides.fail(f"beyond the limit of {MAX_UNKNOWNS} unknowns")
    box = [(low, high) for low, high in (side.rationals(2) for side in sides.entries())]
    pairs = [[part.poly(len(box)) for part in pair.entries(2)] for pair in quotients.entries()]
    polys = [equation.poly(len(box) + len(pairs)) for equation in equations.entries()]
    try:
        return RootBox(System(len(box), tuple((n, d) for n, d in pairs), tuple(polys)), box)
    except ValueError as error:
        raise Rejected("box", str(error)) from None


def _exact(node: Node, domain: Domain | None) -> Number:
    if isinstance(domain, NumberField) and "coefficients" in node.mapping():
        return domain.number(univariate(node.fields("decimal", "coefficients")[1].coefficients()))
    if isinstance(domain, RootBox) and "terms" in node.mapping():
        variables = domain.system.unknowns + len(domain.system.quotients)
        return domain.number(node.fields("decimal", "terms")[1].poly(variables))
    return node.fields("decimal", "rational")[1].rational()
