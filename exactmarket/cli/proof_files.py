"""The file into which a verb writes a proof, while its result goes to standard output."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from exactmarket.api.equilibria import save
from exactmarket.cli import shared, supervisor
from exactmarket.errors import InputError
from exactmarket.report.output import is_stdout

if TYPE_CHECKING:
    from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange
    from exactmarket.solvers.misreport.best import Misreport


def require_proof_file(flag: str, path: str | None, args: argparse.Namespace) -> None:
    """Before the work starts, raise unless the proof can be written there."""
    if is_stdout(path):
        raise InputError(f"{flag}: the result goes to standard output, so name a file")
    shared.require_output(path, args)


def deliver(found: EquilibriumRange | Misreport, args: argparse.Namespace, if_short: str) -> int:
    """Save any proof, and print the result. `if_short` says what follows if it was cut short."""
    supervisor.stop_clock()
    try:
        if found.proof is not None:
            save(found.proof, args.proof)
    finally:  # a full disk must not lose the result
        shared.show(found, args)
    if not found.complete:
        shared.notice(f"undecided: {found.shortfall}, so {if_short}")
    elif found.unproved:
        shared.notice(f"complete, not certified: {found.unproved}; no proof was written")
    return shared.Exit.YES if found.complete and not found.unproved else shared.Exit.UNDECIDED
