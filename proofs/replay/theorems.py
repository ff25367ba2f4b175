"""Coq accepts the development, and nothing in it rests on more than the axioms of the reals and
those of Coq's machine integers."""

import re
import shutil
import subprocess

import pytest

from exactmarket import export, read_family, verify
from exactmarket.coq import library

from .stored import PROOFS, market

SOURCES = PROOFS / "coq"
LIBRARY = ("-Q", ".", library.NAMESPACE)
AXIOMS_OF_THE_REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
}
MACHINE_INTEGERS = ("PrimInt63.", "Uint63.")


def run(folder, *command):
    assert shutil.which(command[0]), f"{command[0]} is missing. {library.INSTALL}"
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assumptions(folder):
    """Compile what is not yet compiled in the folder, and list what any constant there assumes."""
    files = run(folder, "coqdep", *LIBRARY, "-sort", *(f.name for f in folder.glob("*.v"))).split()
    for file in files:
        if not (folder / file).with_suffix(".vo").exists():
            run(folder, "coqc", *LIBRARY, file)
    modules = " ".join(f"{library.NAMESPACE}.{(folder / file).stem}" for file in files)

    def ask(question):
        (folder / "Question.v").write_text(f"Require {modules}.\n{question}\n")
        return run(folder, "coqc", *LIBRARY, "Question.v")

    everything = 'Remove Search Blacklist "_subproof" "Private_". Set Search Output Name Only.'
    names = ask(f"{everything} Search _ inside {modules}.").split()
    uses = "".join(f"let _ := @{name} in " for name in names)
    answer = ask(f"Definition everything := {uses}tt. Print Assumptions everything.")
    return set(re.findall(r"^\S+", answer, re.MULTILINE)) - {"Axioms:", "Closed"}


def check_development(tmp_path):
    with library.built() as compiled:
        folder = shutil.copytree(compiled, tmp_path / "coq")
    for path in SOURCES.glob("*.v"):
        shutil.copy(path, folder)
    assumed = assumptions(folder)
    assert {
        name for name in assumed if not name.startswith(MACHINE_INTEGERS)
    } == AXIOMS_OF_THE_REALS


@pytest.mark.parametrize(
    "text",
    [
        "Theorem gap : False. Admitted.",
        "Local Axiom gap : False.",
        "Unset Guard Checking. Fixpoint gap (n : nat) : False := gap n.",
    ],
)
def check_a_gap_is_noticed(tmp_path, text):
    (tmp_path / "Flawed.v").write_text(text)
    assert "Flawed.gap" in assumptions(tmp_path)


ABOUT_ALL = {
    "Irrational": ("claims/sqrt17-share.json", market("sqrt17")),
    "TwoPrices": ("lists/several.json", market("several")),
    "AppendixB": (
        "claims/rsd-epsilon-prices.json",
        read_family("rsd-epsilon", parameters="0 < e <= 1/2"),
    ),
}


@pytest.mark.parametrize("name", ABOUT_ALL)
def check_about_all_equilibria(tmp_path, name):
    """As its README says to, with an export that holds the whole checker."""
    proof, subject = ABOUT_ALL[name]
    verify(PROOFS / proof, subject)
    (tmp_path / "Result.v").write_text(export(PROOFS / proof, "coq"), encoding="utf-8")
    text = (PROOFS / "theorems" / f"{name}.v").read_text(encoding="utf-8")
    [theorem] = re.findall(r"Theorem (\w+)", text)
    (tmp_path / f"{name}.v").write_text(f"{text}Print Assumptions {theorem}.\n", encoding="utf-8")
    run(tmp_path, "coqc", "Result.v")
    assumed = set(re.findall(r"^\S+", run(tmp_path, "coqc", f"{name}.v"), re.MULTILINE))
    others = {axiom for axiom in assumed if not axiom.startswith(MACHINE_INTEGERS)}
    assert {"Axioms:"} < others <= {"Axioms:", *AXIOMS_OF_THE_REALS}


def check_instance_is_the_catalog_market():
    rows = "; ".join(f"[{'; '.join(map(str, row))}]" for row in market("sqrt17").values)
    assert f"value := matrix [{rows}];" in (SOURCES / "Sqrt17.v").read_text(encoding="utf-8")
