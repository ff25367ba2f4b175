"""Many claims in one run of Coq, since starting it costs more than a small check does."""

from exactmarket.coq import library
from exactmarket.coq.theorem import claim_module, run_with_library


def compiled(scripts, ending):
    """Coq's output on all the scripts, each in a module with its statement and its `ending`."""
    cases = (
        f"Module Case{k}.\n{claim_module(script)}{ending(script)}End Case{k}.\n"
        for k, script in enumerate(scripts)
    )
    modules = dict.fromkeys(module for script in scripts for module in script.modules)
    run = run_with_library("".join(cases), modules)
    assert run.returncode == 0, library.complaint(run)
    return run.stdout


def verdicts(scripts):
    """The checker's verdict on each named script, such as "Accepted" or "NoRoot"."""
    output = compiled(scripts.values(), lambda script: script.asked())
    answers = " ".join(output.split()).split(" : verdict")[:-1]
    return dict(zip(scripts, (answer.removeprefix(" ")[2:] for answer in answers), strict=True))


def not_accepted(scripts):
    return {name: verdict for name, verdict in verdicts(scripts).items() if verdict != "Accepted"}


def theorems(scripts):
    """How many of the scripts' theorems Coq has proved, which is all or an AssertionError."""
    output = compiled(scripts, lambda script: f"{script.proved()}Check (certified : the_claim).\n")
    return " ".join(output.split()).count("certified : the_claim")
