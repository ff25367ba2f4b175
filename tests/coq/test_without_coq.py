"""What must hold with no Coq, or with one that misbehaves. proofs/checker/ tests the real one."""

import json
import re
import sys
from pathlib import Path

import pytest
from gmpy2 import mpz

from exactmarket import InputError, Market, export, prove, solve
from exactmarket.coq import existence, library, theorem
from exactmarket.coq.claims import script
from tests.certificate.forge import SAMPLES, stored

CERTIFICATE = SAMPLES / "format-1" / "number-field.json"


@pytest.fixture
def only_coqc(tmp_path, monkeypatch):
    """Empty the PATH. The result puts a shell script there as coqc, which knows its version."""
    if sys.platform == "win32":
        pytest.skip("the stand-in is a shell script")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def install(body):
        version = '[ "$1" = --print-version ] && echo 8.16.1 4.13.1 && exit'
        (tmp_path / "coqc").write_text(f"#!/bin/sh\n{version}\n{body}\n")
        (tmp_path / "coqc").chmod(0o755)

    return install


def test_a_missing_coq_is_named_and_an_export_needs_none(run, only_coqc):
    status, out, error = run("verify", CERTIFICATE, "--coq")
    assert (status, out) == (2, "")
    assert "apt-get install coq libcoq-bignums" in error
    status, out, _ = run("export", CERTIFICATE, "--coq")
    assert status == 0
    assert "Theorem certified : has_equilibrium the_market the_result." in out


@pytest.mark.parametrize(
    ("body", "due", "words"),
    [
        ("exit 0", 3, "no verdict"),
        ('[ "$6" = Result.v ] && kill -9 $$; exit 0', 3, "no verdict"),
        (
            "echo 'Error: Cannot find a physical path with prefix Bignums.' >&2; exit 1",
            2,
            "Bignums",
        ),
        ("echo 'Error: Syntax error.' >&2; exit 1", 3, "could not build Sums.v: Syntax error"),
        ("exec /bin/sleep 60", 3, "time limit"),
    ],
    ids=["silent", "killed", "no Bignums", "another version", "slow"],
)
def test_a_coq_that_does_not_accept_certifies_nothing(run, only_coqc, tmp_path, body, due, words):
    only_coqc(body)
    limit = ("--time-limit", 0.5) if "sleep" in body else ()
    status, out, error = run("verify", CERTIFICATE, "--coq", *limit)
    assert status == due
    assert words in out + error
    assert "Certified" not in out
    assert not list(tmp_path.glob("cache/exactmarket/building-*"))


ROCQ = """#!/bin/sh
[ "$*" = --print-version ] && echo 9.0.1 4.14.2 && exit
[ "$1" = compile ] || {{ echo "Unknown subcommand $1" >&2; exit 1; }}
for last; do :; done
while read -r line; do
  case $line in
    "From Coq "*) echo "Error: deprecated" >&2; exit 1;;
    "From Stdlib "*) {without_stdlib};;
  esac
done < "$last"
[ "$last" != Result.v ] || echo "certified : the_claim"
"""


@pytest.mark.parametrize(
    ("without_stdlib", "due", "words"),
    [
        (":", 0, "Rocq 9.0.1 accepts the theorem"),
        (
            "echo 'Error: Cannot find a physical path bound to logical path\nLra with prefix "
            "Stdlib.' >&2; exit 1",
            2,
            "Rocq's library Stdlib is not installed",
        ),
    ],
    ids=["whole", "no Stdlib"],
)
def test_rocq_is_found_where_there_is_no_coqc(run, only_coqc, tmp_path, without_stdlib, due, words):
    (tmp_path / "rocq").write_text(ROCQ.format(without_stdlib=without_stdlib))
    (tmp_path / "rocq").chmod(0o755)
    status, out, error = run("verify", CERTIFICATE, "--coq")
    assert status == due
    assert words in out + error


def test_the_library_avoids_the_lemmas_that_rocq_deprecates():
    text = "".join(map(library.source, library.MODULES))
    assert not re.findall(r"\b(?:map|seq|app)_length\b", text)


def test_the_statement_shows_the_market_with_its_rules():
    market = Market(
        [["1/3", -2, "barred"], [0.25, 7, 1]],
        agents=['Ivy "*)', "O\nmar"],
        items=["Kiln", "Loom", "Press"],
        counts=[1, 2],
        budgets=[1, "3/2"],
        capacities=[1, 2, 3],
        once=True,
        limits=[
            {"items": ["Press"], "min": 1, "name": "Enough"},
            {"items": ["Kiln", "Loom"], "agents": ["O\nmar"], "max": 1, "each": True},
        ],
    )
    text = export(solve(market), "coq")
    stated = " ".join(text.split("Module Claim.")[1].split("End Claim.")[0].split())
    for due in (
        'Item "Press" 3',
        'Agent "Ivy ""*)" 1 1 1 [1/3; -2; 0]',
        r'Agent "O\nmar" 2 1 1.5 [0.25; 7; 1]',
        "bars := [ (* 0 *) [2]%N; (* 1 *) []%N]; repetition := OnceExcept []%N",
        "(Only [1]%N) [0; 1]%N None (Some 1)]; all_together",
        "Everyone [2]%N (Some 1) None]",
        "the_claim : Prop := has_limited_equilibrium the_market the_limits the_result the_charges",
    ):
        assert due in stated


def test_the_statement_of_a_claim_can_be_read(run):
    status, out, _ = run("export", SAMPLES / "claim-1" / "family.json", "--coq")
    stated = " ".join(out.split("Module Claim.")[1].split("End Claim.")[0].split())
    assert status == 0
    assert "Definition the_market (t : R) : real_table" in stated
    assert stated.endswith(
        "forall t : R, 0 < t /\\ t <= 1 -> in_every_equilibrium (real_market_of (the_market t)) "
        "(names_in (the_market t)) LeastPriceZero (fun price share utility welfare => "
        'share "A1" "I1" = 1 / 2).'
    )
    assert not re.search(r"\b(Admitted|admit|Axiom|Parameter)\b", out)


def test_a_false_claim_is_not_exported(run, tmp_path):
    proof = json.loads((SAMPLES / "claim-1" / "budgets.json").read_text(encoding="utf-8"))
    (tmp_path / "forged.json").write_text(json.dumps(proof | {"claim": "false"}))
    assert run("export", tmp_path / "forged.json", "--coq")[0] == 1
    with pytest.raises(InputError, match="the claim is false"):
        export(prove("several", "false"), "coq")


def test_a_claim_under_priorities_is_refused():
    found = prove(Market([[1, 0], [1, 0]], priorities=[[0, 0], [1, 0]]), "true")
    with pytest.raises(InputError, match="does not cover markets with priorities"):
        export(found, "coq")


def test_a_certificate_that_would_exhaust_coq_is_refused(run, monkeypatch):
    monkeypatch.setattr(existence, "MAX_ENTRIES", 84)
    status, _, error = run("export", SAMPLES / "format-1" / "isolated-root.json", "--coq")
    assert status == 2
    assert "come to 85, beyond the limit of 84" in error  # 9 × 9 pairs, and 2 unknowns


def test_a_proof_that_would_exhaust_coq_is_refused(run, monkeypatch):
    monkeypatch.setattr(script, "MAX_CHARACTERS", 1000)
    status, _, error = run("export", SAMPLES / "claim-1" / "logic.json", "--coq")
    assert status == 2
    assert "the size cap is 1,000" in error


def test_coefficients_beyond_the_digits_that_python_prints():
    vast = 10**5000
    written = stored("isolated-root")
    written["prices"][0]["terms"].append([f"1/{mpz(vast)}", 0])
    assert f"terms_over {mpz(vast)} " in theorem.script_of(written).evidence


def test_every_module_is_built_after_those_that_it_needs():
    folder = Path(library.__file__).parent / "theory"
    assert sorted(library.MODULES) == sorted(path.stem for path in folder.glob("*.v"))
    for k, module in enumerate(library.MODULES):
        needs = re.findall(r"From ExactMarket Require Export ([\w ]+)\.", library.source(module))
        assert set(" ".join(needs).split()) <= set(library.MODULES[:k])


def test_the_docs_cite_theorems_that_exist():
    root = Path(__file__).parents[2]
    pages = "".join(
        (root / "docs" / name).read_text("utf-8")
        for name in ("reference/coq.md", "explanation/trust.md")
    )
    cited = set(re.findall(r"`([A-Z]\w+)\.(\w\w+)`", pages))
    proved = {
        (path.stem, name)
        for folder in ("exactmarket/coq/theory", "proofs/coq")
        for path in (root / folder).glob("*.v")
        for name in re.findall(r"Theorem (\w+)", path.read_text("utf-8"))
    }
    assert cited
    assert cited <= proved
