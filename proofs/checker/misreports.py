"""Coq proves that no report gives an agent more than `misreport` says, and no tighter bound."""

from fractions import Fraction

from exactmarket import misreport
from exactmarket.coq.theorem import script_of

from .batch import theorems
from .false_claims import objections
from .seeded import seeded_market, with_claim


def check_the_bound_on_every_report_becomes_a_theorem():
    found = [misreport(seeded_market(seed, 3), "A1", proof=True) for seed in range(7)]
    scripts = [script_of(result.proof.proof) for result in found]
    assert {script.proposition.split()[0] for script in scripts} == {
        "whatever_is_reported",
        "whatever_is_reported_within_limits",
    }
    assert theorems(scripts) == len(scripts)


def check_what_holds_of_the_truth_is_not_proved_of_every_report():
    found = misreport(seeded_market(5, 3), "A1", proof=True)
    assert found.best > found.truthful.max.value
    honest, truthful = found.proof.proof, f"utility(A1) <= {found.truthful.max.value}"
    documents = {
        "the bound for the truth": with_claim(honest, truthful),
        "a hair less": with_claim(honest, f"utility(A1) <= {found.best - Fraction(1, 10**30)}"),
    }
    assert set(objections(documents).values()) == {"tree"}
