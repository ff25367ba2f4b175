"""Coq accepts the development, and nothing in it rests on more than the axioms of the reals and
those of Coq's machine integers."""

import re
import shutil
import subprocess

import pytest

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


def check_instance_is_the_catalog_market():
    rows = "; ".join(f"[{'; '.join(map(str, row))}]" for row in market("sqrt17").values)
    assert f"value := matrix [{rows}];" in (SOURCES / "Sqrt17.v").read_text(encoding="utf-8")
