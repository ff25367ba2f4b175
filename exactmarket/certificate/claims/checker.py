"""The document of a claim's proof: reading and checking it, and writing it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactmarket.algebra.facts import System, all_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, spell
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.family_scope import CertificateAt, same_subject, subject_of
from exactmarket.certificate.claims.language import Tree, read_claim
from exactmarket.certificate.claims.meaning import where
from exactmarket.certificate.claims.scope import (
    ALL_PRICES,
    LEAST_PRICE_ZERO,
    Equilibria,
    require_strongest,
    require_within_caps,
)
from exactmarket.certificate.claims.tree import ABSURD, Derive, Split, Step, check_tree, read_steps
from exactmarket.certificate.node import Node
from exactmarket.errors import InputError, Rejected
from exactmarket.market.family import Family, sample_of
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, has_allowances
from exactmarket.runtime.display import Shown

FORMAT = "exactmarket-claim/1"
_FIELDS = ("format", "market", "claim", "scope", "variables", "polynomials", "proof")


@dataclass(frozen=True)
class ClaimVerdict(Shown):
    """A claim about all equilibria, with a checked proof or a certified counterexample.

    It is true as a condition exactly if the claim is proved.

    Attributes
    ----------
    market : Market or Family
    claim : str
    scope : str
        "least price 0" or "all prices". Under rules, the forcing is the strongest in either.
    verdict : str
        "proved" or "false".
    proof : dict or None
        The document that `save` writes and `verify` checks.
    counterexample : Certificate or None
        An equilibrium in scope that breaks the claim.
    reporter : str or None
        The agent whose every report the claim covers, in a proof from `misreport`.

    Examples
    --------
    >>> from exactmarket import prove
    >>> found = prove("braverman", "price(I1) > 11/10")
    >>> bool(found), found.verdict, found.counterexample.price("I1")
    (False, 'false', Fraction(11, 10))
    """

    market: Market | Family
    claim: str
    scope: str
    proof: dict[str, Any] | None = field(default=None, repr=False)
    counterexample: Certificate | None = field(default=None, repr=False)
    reporter: str | None = field(default=None, repr=False)

    @property
    def verdict(self) -> str:
        return "proved" if self else "false"

    @property
    def at(self) -> dict[str, Fraction]:
        """For a family, the values of the parameters that give the counterexample's market."""
        found = self.counterexample
        return dict(found.at) if isinstance(found, CertificateAt) else {}

    def __bool__(self) -> bool:
        return self.proof is not None

    def proved(self) -> dict[str, Any]:
        """The proof; InputError if the claim is false."""
        if self.proof is None:
            raise InputError("the claim is false, and has no proof; give its .counterexample")
        return self.proof


def is_proof(document: object) -> bool:
    """Whether it calls itself the proof of a claim, of any version."""
    return isinstance(document, dict) and str(document.get("format")).startswith(FORMAT[:-1])


@dataclass(frozen=True)
class Proof:
    """A document as it was read. No rule has been checked."""

    root: Node
    equilibria: Equilibria
    claim: str
    statement: Tree
    allocation: Sequence[Sequence[Fraction]]  # beside the forcing prices; empty without rules

    def refuted(self) -> System:
        """What holds in an equilibrium that breaks the claim."""
        broken = where(False, self.statement, self.equilibria.quantity)
        return all_of(self.equilibria.system, broken)

    def steps(self) -> Iterator[Step]:
        variables = len(self.equilibria.variable)
        return read_steps(self.root["proof"], self.root["polynomials"], variables)


def check(document: Any, market: Market | Family | None = None) -> ClaimVerdict:
    """What a JSON document proves, for `market` if one is given.

    Raises Rejected with the rule that fails, or InputError if the document is malformed.
    """
    proof = read(document)
    equilibria = proof.equilibria
    if market is not None:
        same_subject(equilibria.subject, market)
    if has_allowances(ours := equilibria.market):
        require_strongest(ours, _forcing(proof.root["forcing"], ours)[0], proof.allocation)
    if proof.root["variables"].value != list(equilibria.variable):
        raise Rejected("variables", "they are not the unknowns of this market's conditions")
    check_tree(proof.refuted(), proof.steps())
    return ClaimVerdict(
        equilibria.subject, proof.claim, equilibria.scope, document, None, equilibria.reporter
    )


def read(document: Any) -> Proof:
    """Raises InputError if the document is malformed."""
    root = Node(document, "")
    if root["format"].value != FORMAT:
        root["format"].fail(f"this release reads {FORMAT!r}, not {root['format'].value!r:.40}")
    subject = subject_of(root["market"])
    ours = sample_of(subject)
    require_within_caps(ours)
    has_reporter = "reporter" in root.mapping() and subject is ours
    fields = root.fields(
        *_FIELDS, *["forcing"] * has_allowances(ours), *["reporter"] * has_reporter
    )
    claim, scope = fields[2:4]
    if scope.value not in (LEAST_PRICE_ZERO, ALL_PRICES):
        scope.fail(f"expected {LEAST_PRICE_ZERO!r} or {ALL_PRICES!r}")
    if ours.has_entitlements and scope.value != ALL_PRICES:  # which would lose allocations
        scope.fail(f"with priorities or endowments, expected {ALL_PRICES!r}")
    if not isinstance(claim.value, str):
        claim.fail("expected text")
    statement = read_claim(claim.value, subject)
    forcing, allocation = _forcing(root["forcing"], ours) if has_allowances(ours) else (None, [])
    if forcing is not None and not any(forcing.prices + forcing.limit_prices):
        forcing = None
    reporter = root["reporter"].value if has_reporter else None
    if has_reporter and reporter not in ours.agents:
        root["reporter"].fail("expected the name of an agent")
    equilibria = Equilibria(subject, scope.value, forcing, reporter)
    return Proof(root, equilibria, claim.value, statement, allocation)


def _forcing(node: Node, market: Market) -> tuple[Forcing, list[Sequence[Fraction]]]:
    """The forcing prices, and the allocation that is to show them strongest."""
    prices, limit_prices, allocation = node.fields("prices", "limit_prices", "allocation")
    n, m = len(market.agents), len(market.items)
    forcing = Forcing(tuple(prices.rationals(m)), tuple(limit_prices.rationals(len(market.limits))))
    return forcing, [row.rationals(m) for row in allocation.entries(n)]


def document(
    equilibria: Equilibria,
    claim: str,
    steps: Iterable[Step],
    allocation: Sequence[Sequence[Rational]] = (),
) -> dict[str, Any]:
    """A proof as JSON data, unchecked. Under rules it needs the `allocation` of its forcing."""
    market, places = equilibria.market, dict[Poly, int]()

    def place(poly: Poly) -> int:
        return places.setdefault(poly, len(places))

    def node(step: Step) -> dict[str, Any]:
        if isinstance(step, Split):
            return {"rule": "split", "polynomial": place(step.poly), "cases": step.cases}
        if not isinstance(step, Derive):
            return {"rule": "clause", "clause": step}
        poly, relation = step.fact
        opening: dict[str, Any] = {"rule": "absurd"}
        if step.fact != ABSURD:
            opening = {"rule": "derive", "polynomial": place(poly), "relation": relation}
        return opening | {
            "products": [[spell(c), *map(place, factors)] for c, factors in step.products],
            "multiples": [[place(equation), _terms(by)] for equation, by in step.multiples],
        }

    written: dict[str, Any] = {"format": FORMAT, "market": equilibria.subject.to_dict()}
    written |= {"claim": claim, "scope": equilibria.scope}
    if equilibria.reporter is not None:
        written["reporter"] = equilibria.reporter
    if has_allowances(market):
        y = equilibria.forcing
        written["forcing"] = {
            "prices": [*map(spell, y.prices if y else [0] * len(market.items))],
            "limit_prices": [*map(spell, y.limit_prices if y else [0] * len(market.limits))],
            "allocation": [[*map(spell, row)] for row in allocation],
        }
    nodes = list(map(node, steps))
    written["variables"] = list(equilibria.variable)
    return written | {"polynomials": list(map(_terms, places)), "proof": nodes}


def _terms(poly: Poly) -> list[list[str | int]]:
    return [[spell(c), *monomial] for monomial, c in sorted(poly.terms.items())]
