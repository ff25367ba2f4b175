"""The theorem that a claim's proof becomes."""

import re
from dataclasses import dataclass
from typing import ClassVar

from exactmarket.algebra.rationals import spell
from exactmarket.certificate.claims.checker import Proof
from exactmarket.certificate.claims.scope import ALL_PRICES
from exactmarket.coq.claims.families import family_syntax, family_text, ranges
from exactmarket.coq.claims.satiation import with_excess_refuted
from exactmarket.coq.claims.sentences import identifiers, written
from exactmarket.coq.claims.tree import refutation_text
from exactmarket.coq.claims.unknowns import offers_text, variables_text
from exactmarket.coq.stated import limits_text, market_text
from exactmarket.coq.statement import Precision
from exactmarket.coq.syntax import definition, inline, string
from exactmarket.errors import InputError, Rejected
from exactmarket.market.family import Family
from exactmarket.runtime.deadline import tick

MAX_CHARACTERS = 5 * 10**7  # of a tree; Coq needs about 100 bytes of memory for each

# The definitions of theory/Claims.v, without rules and with them.
_EVERY_EQUILIBRIUM = "in_every_equilibrium", "in_every_limited_equilibrium"
_EVERY_REPORT = "whatever_is_reported", "whatever_is_reported_within_limits"

_FAULTS = {
    "offers": "Coq does not prove that the agents' best bundles are on offer",
    "forcing": "Coq does not prove that the forcing prices are the strongest",
    "conditions": "Coq does not prove that a counterexample would meet the system that is refuted",
    "tree": "Coq does not accept the tree",
}


@dataclass(frozen=True)
class ClaimScript:
    """`tables` and `proposition` are the statement. `replay` is the term that runs the checker."""

    tables: str
    proposition: str
    evidence: str
    replay: str
    conclusion: str  # the tactics that prove the proposition, once the checker has accepted

    name: str = "the_claim"  # of the proposition

    modules: ClassVar = ("Claims", "Shorthand")
    precision: ClassVar[Precision | None] = None

    def stated(self) -> str:
        return f"{self.tables}\nLocal Open Scope string_scope.\nLocal Open Scope R_scope.\n"

    def asked(self) -> str:
        return f"Import Shorthand.\n{self.evidence}\nEval vm_compute in {self.replay}.\n"

    def proved(self) -> str:
        return (
            f"Import Shorthand.\n{self.evidence}\n"
            f"Lemma accepted : {self.replay} = Accepted.\n"
            "Proof. vm_cast_no_check (eq_refl Accepted). Qed.  (* Qed runs the checker *)\n\n"
            f"Theorem certified : {self.name}.\nProof.\n  {self.conclusion}\nQed.\n"
        )

    def require_no_objection(self, answer: str) -> None:
        found = re.search(r'= Unproved \("([a-z]*)"', answer)
        if found is not None and found[1] in _FAULTS:
            raise Rejected("coq", _FAULTS[found[1]])


def claim_script(proof: Proof) -> ClaimScript:
    """The proof's rules are not checked here, so a false claim gets a script too."""
    equilibria = proof.equilibria
    market, subject = equilibria.market, equilibria.subject
    market.require_no_entitlements("a theorem of Coq about all equilibria")
    names = subject.names if isinstance(subject, Family) else ()
    claim, scope = written(proof.statement, names), "LeastPriceZero"
    if equilibria.scope == ALL_PRICES:
        scope = "AllPrices"
    within = written(ranges(subject), names) if isinstance(subject, Family) else None
    liar = equilibria.reporter
    question = definition(
        "the_question",
        "question",
        rules="Some the_limits" if market.has_rules else "None",
        within_scope=scope,
        liar="None" if liar is None else f"Some {string(liar)}%string",
        range="Yes" if within is None else within.syntax,
        claimed=claim.syntax,
    )
    tick("writing the evidence for Coq")
    evidence = f"{question}\n{_argument(proof)}"
    limits = f"\n{limits_text(market)}" if market.has_rules else ""

    def proposition(reading: str, table: str) -> str:
        plain, limited = _EVERY_EQUILIBRIUM if liar is None else _EVERY_REPORT
        every = f"{plain} ({reading} {table})"
        if market.has_rules:
            every = f"{limited} ({reading} {table}) (limits_of the_limits)"
        whose = "" if liar is None else f" {string(liar)}"
        about = f"(fun price share utility welfare =>\n       {claim.text})"
        return f"{every} (names_in {table}){whose} {scope}\n    {about}"

    if not isinstance(subject, Family) or within is None:
        return ClaimScript(
            f"Local Open Scope Q_scope.\n\n{market_text(market)}{limits}",
            proposition("market_of", "the_market"),
            evidence,
            "replay_for the_market the_question the_argument",
            "exact (replay_sound the_market the_question the_argument eq_refl accepted).",
        )
    parameters = identifiers(names)
    listed, given = " ".join(parameters), "the_family the_seats the_question the_argument"
    seats = inline("true" if capacity else "false" for capacity in market.capacities)
    return ClaimScript(
        f"Local Open Scope Q_scope.\n{limits}Local Open Scope R_scope.\n\n{family_text(subject)}",
        f"forall {listed} : R, {within.text} ->\n  "
        + proposition("real_market_of", f"(the_market {listed})"),
        f"{family_syntax(subject)}Definition the_seats := {seats}.\n{evidence}",
        f"replay_family {given}",
        f"intros {listed} Range.\n"
        f"  assert (Seats : seats_agree (the_market {listed}) the_seats) by check_seats.\n"
        f"  exact (family_sound {given} {inline(parameters)}\n"
        "           accepted Seats (fun _ _ _ _ => Range)).",
    )


def _argument(proof: Proof) -> str:
    """The definitions that lead to `the_argument` of theory/Replay.v."""
    equilibria = proof.equilibria
    on_items, on_limits = [], []
    if (forcing := equilibria.forcing) is not None:
        on_items = list(forcing.prices)
        on_limits = [forcing.limit_prices[b.index] for b in equilibria.market.shared_limits]
    refutation = refutation_text(*with_excess_refuted(equilibria, proof.refuted(), proof.steps()))
    if len(refutation) > MAX_CHARACTERS:
        raise InputError(
            f"the proof is too large for Coq: its tree takes {len(refutation):,} characters, and "
            f"the size cap is {MAX_CHARACTERS:,}"
        )
    record = definition(
        "the_argument",
        "argument",
        forcing_on_items=inline(map(spell, on_items)),
        forcing_on_limits=inline(map(spell, on_limits)),
        offer_of=offers_text(equilibria, proof.allocation),
        variables_as=variables_text(equilibria),
        refuted="the_system",
        refutation="the_tree",
    )
    return f"{refutation}\nLocal Open Scope Q_scope.\n{record}"
