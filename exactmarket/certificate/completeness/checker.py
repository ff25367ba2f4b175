"""The checker of a proof of completeness. It replays the proof's nodes, and never searches."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, is_zero
from exactmarket.algebra.rationals import height
from exactmarket.certificate import checker, reader
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims import checker as claims
from exactmarket.certificate.claims.scope import ALL_PRICES, LEAST_PRICE_ZERO
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import buyers_of
from exactmarket.certificate.completeness.by_claim import require_listed
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.nodes import read_node
from exactmarket.certificate.node import Node
from exactmarket.errors import InputError, Rejected
from exactmarket.market import demand
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.display import Shown

FORMAT = "exactmarket-complete/1"

# Limits on the work of one node. The file's size bounds the number of nodes.
MAX_ITEMS = 16
MAX_TESTS = 10**6  # rows × items³
MAX_BITS = 2**14  # of a number of the market
MAX_WALLS = 1000
MAX_VERTICES = 2000


@dataclass(frozen=True)
class CompleteList(Shown):
    """What a checked proof shows: every equilibrium in `scope` has one of these `patterns`.

    Attributes
    ----------
    market : Market
    scope : str
        "least price 0" or "all prices".
    patterns : tuple
        Each gives every row's optimum items.
    certificates : tuple of tuple of Certificate
        Equilibria of each pattern.
    isolated : tuple of bool
        Whether each pattern is proved to have no other prices than those.
    claim : ClaimVerdict or None
        The claim that says as much, if the proof is of that, and does not divide price space.
    proved : str
        "prices" if that is so for every pattern, and otherwise "patterns".

    Examples
    --------
    >>> from exactmarket import enumerate_equilibria, verify
    >>> verify(enumerate_equilibria("several", proof=True)).isolated
    (True, True)
    """

    market: Market
    scope: str
    patterns: tuple[Pattern, ...] = field(repr=False)
    certificates: tuple[tuple[Certificate, ...], ...] = field(repr=False)
    isolated: tuple[bool, ...] = field(repr=False)
    claim: claims.ClaimVerdict | None = field(default=None, repr=False, compare=False)

    @property
    def proved(self) -> str:
        return "prices" if all(self.isolated) else "patterns"

    @property
    def open_patterns(self) -> list[Pattern]:
        """Those that may have other prices than their certificates'."""
        return [p for p, isolated in zip(self.patterns, self.isolated, strict=True) if not isolated]


def is_proof(document: object) -> bool:
    """Whether it calls itself a proof of completeness, of any version."""
    if claims.is_proof(document):
        return isinstance(document, dict) and "equilibria" in document
    return isinstance(document, dict) and str(document.get("format")).startswith(FORMAT[:-1])


def check(document: object, market: Market | None = None) -> CompleteList:
    """What a JSON document proves, for `market` if one is given.

    Raises Rejected with the rule that fails, or InputError if the document is malformed.
    """
    root = Node(document, "")
    if claims.is_proof(document):
        return _check_claim(root, market)
    if root["format"].value != FORMAT:
        root["format"].fail(f"this release reads {FORMAT!r}, not {root['format'].value!r:.40}")
    _, stated, scope, entries, proof = root.fields(
        "format", "market", "scope", "equilibria", "proof"
    )
    ours = reader.market_of(stated)
    if scope.value not in (LEAST_PRICE_ZERO, ALL_PRICES):
        scope.fail(f"expected {LEAST_PRICE_ZERO!r} or {ALL_PRICES!r}")
    if market is not None:
        checker.same_market(ours, market)
    require_within_limits(ours)
    listed = _list(entries, ours, scope.value)
    _replay(proof, listed)
    return listed


def _check_claim(root: Node, market: Market | None) -> CompleteList:
    """The proof of a claim, with the list that the claim is about."""
    ours = reader.market_of(root["market"])
    ours.require_plain("a proof of completeness")
    proved = claims.check({k: v for k, v in root.mapping().items() if k != "equilibria"}, market)
    listed = _list(root["equilibria"], ours, proved.scope)
    known = [_available_prices(c) for certificates in listed.certificates for c in certificates]
    require_listed(ours, proved.claim, known, listed.open_patterns)
    return replace(listed, claim=proved)


def _list(entries: Node, market: Market, scope: str) -> CompleteList:
    listed = [_entry(entry, market, scope) for entry in entries.entries()]
    patterns = tuple(pattern for pattern, _, _ in listed)
    certificates = tuple(its for _, its, _ in listed)
    isolated = tuple(flag for _, _, flag in listed)
    if len(set(patterns)) < len(patterns):
        raise Rejected("list", "a pattern is listed twice")
    return CompleteList(market, scope, patterns, certificates, isolated)


def require_within_limits(market: Market) -> None:
    market.require_plain("a proof of completeness")
    market.require_seats()
    rows, items = len(market.agents), len(market.available)
    if items > MAX_ITEMS or rows * items**3 > MAX_TESTS:
        raise InputError(
            f"a proof is limited to {MAX_ITEMS} items, and {MAX_TESTS:,} rows × items³"
        )
    lists = (*market.plain_values, market.capacities, market.demands, market.budgets)
    if max(height(x) for numbers in lists for x in numbers) > MAX_BITS:
        raise InputError(f"a proof is limited to markets whose numbers have {MAX_BITS:,} bits")


def _entry(
    entry: Node, market: Market, scope: str
) -> tuple[Pattern, tuple[Certificate, ...], bool]:
    """Rule `list`: each certificate is valid, in scope, new, and of the stated pattern."""
    optimum_items, isolated, regions, first, others = entry.fields(
        "optimum_items", "isolated", "regions", "certificate", "other_certificates"
    )
    rows = optimum_items.entries(len(market.agents))
    pattern = tuple(tuple(j.index(len(market.items)) for j in row.entries()) for row in rows)
    if isolated.value is not None and not isinstance(isolated.value, bool):
        isolated.fail("expected true, false or null")
    if regions.entries() and isolated.value is not False:
        regions.fail("only a pattern that is not isolated has regions")
    certificates: list[Certificate] = []
    for place in (first, *others.entries()):
        try:
            found = checker.check(place.value)
        except InputError as error:
            place.fail(str(error))
        if found.market != market:
            raise Rejected("market", f"{place.place} is for another market than the proof")
        if found.form == "isolated-root":  # two of those cannot always be told apart
            raise Rejected("list", f"{place.place} is neither rational nor in a number field")
        prices = _available_prices(found)
        if scope == LEAST_PRICE_ZERO and not any(map(is_zero, prices)):
            raise Rejected("list", f"{place.place} has no item of price 0")
        if demand.pattern(market, found.prices) != pattern:
            raise Rejected("list", f"{place.place} has other optimum items than are stated")
        if prices in map(_available_prices, certificates):
            raise Rejected("list", f"{place.place} repeats a price vector")
        certificates.append(found)
    return pattern, tuple(certificates), isolated.value is True


def _available_prices(certificate: Certificate) -> Sequence[Exact]:
    return [certificate.prices[j] for j in certificate.market.available]


def _replay(proof: Node, claim: CompleteList) -> None:
    """Each node is applied to the first cell that is still open, until none is."""
    market = claim.market
    items, rows = market.available, len(market.agents)
    known = [_available_prices(c) for certificates in claim.certificates for c in certificates]
    unrestricted = {
        tuple(tuple(map(items.index, optimum)) for optimum in pattern)
        for pattern in claim.open_patterns
    }

    def apply(cell: Cell, step: Node) -> list[Cell]:
        try:
            rule, vectors = read_node(step.value, len(items), rows)
        except ValueError as error:
            step.fail(str(error))
        match rule:
            case "cut":
                return rules.cut(cell, vectors[0])
            case "scope" if claim.scope == LEAST_PRICE_ZERO:
                return rules.scope(cell)
            case "money":
                return rules.money(cell)
            case "weights":
                return rules.weights(cell, vectors[0])
            case "budgets":
                return rules.budgets(cell, vectors[:-1], vectors[-1])
            case "listed":
                return rules.listed(cell, unrestricted, rows)
            case "unique":
                equations = list(zip(vectors[::2], vectors[1::2], strict=True))
                return rules.unique(cell, equations, known)
        raise Rejected(rule, f"the rule does not hold for {claim.scope}")

    due = [Cell.whole(buyers_of(market), [mpq(market.capacities[j]) for j in items])]
    steps = proof.entries()
    for done, step in enumerate(steps):
        tick(f"nodes checked: {done} of {len(steps)}")
        if not due:
            raise Rejected("tree", f"no cell is left for {step.place}")
        cell = due.pop()
        if len(cell.walls) > MAX_WALLS or len(cell.cone.rays) > MAX_VERTICES:
            step.fail(f"a cell is limited to {MAX_WALLS} walls and {MAX_VERTICES} vertices")
        try:
            due += [part for part in reversed(apply(cell, step)) if not part.is_closed]
        except Rejected as failure:
            raise Rejected(failure.rule, f"at {step.place}, {failure.reason}") from None
    if due:
        raise Rejected("tree", "the proof ends while a cell is still open")
