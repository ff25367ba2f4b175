"""Many claims in one run of Coq, since starting it costs more than a small check does."""

from exactmarket.coq import library
from exactmarket.coq.theorem import run_with_library


def verdicts(scripts):
    """The checker's verdict on each named script, such as "Accepted" or "NoRoot"."""
    modules = [
        f"Module Case{k}.\n{script.stated()}\n{script.evidence}\n{script.question()}End Case{k}.\n"
        for k, script in enumerate(scripts.values())
    ]
    run = run_with_library("".join(modules))
    assert run.returncode == 0, library.complaint(run)
    answers = " ".join(run.stdout.split()).split(" : verdict")[:-1]
    return dict(zip(scripts, (answer.removeprefix(" ")[2:] for answer in answers), strict=True))


def not_accepted(scripts):
    return {name: verdict for name, verdict in verdicts(scripts).items() if verdict != "Accepted"}
