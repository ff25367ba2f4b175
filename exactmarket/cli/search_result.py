"""How `range` and `misreport` end: the proof is saved, the result printed, and a status chosen."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from exactmarket.api.equilibria import save
from exactmarket.cli import shared, supervisor
from exactmarket.report.results import as_json, as_text

if TYPE_CHECKING:
    from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange
    from exactmarket.solvers.misreport.best import Misreport


def deliver(found: EquilibriumRange | Misreport, args: argparse.Namespace, if_short: str) -> int:
    """The exit status. `if_short` says what follows if the search was cut short."""
    supervisor.stop_clock()
    try:
        if found.proof is not None:
            save(found.proof, args.proof)
    finally:  # a full disk must not lose the result
        print((as_json if args.json else as_text)(found, **shared.digits_option(args)).rstrip())
    if not found.complete:
        shared.notice(f"undecided: {found.shortfall}, so {if_short}")
    elif found.unproved:
        shared.notice(f"complete, not certified: {found.unproved}; no proof was written")
    return shared.Exit.YES if found.complete and not found.unproved else shared.Exit.UNDECIDED
