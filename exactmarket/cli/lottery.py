"""Write an equilibrium as a lottery over assignments."""

import argparse
from functools import partial

from exactmarket.api import decisions
from exactmarket.certificate.writer import DIGITS
from exactmarket.cli import assignments, shared
from exactmarket.report.assignments import (
    lottery_blocks,
    lottery_csv,
    lottery_document,
    lottery_notes,
)


def configure(parser: argparse.ArgumentParser) -> None:
    assignments.configure(parser)
    shared.add_digits(parser)


def run(args: argparse.Namespace) -> int:
    assignments.prepare(args)
    places = max(args.digits or 0, DIGITS)  # so that a short table shows the lottery of the files
    with shared.progress():
        found = decisions.lottery(args.certificate, digits=places, time_limit=args.time_limit)
    digits = shared.digits_option(args)
    assignments.deliver(
        args,
        blocks=partial(lottery_blocks, found, **digits),
        notes=partial(lottery_notes, found),
        csv=partial(lottery_csv, found, **digits),
        document=partial(lottery_document, found, **digits),
    )
    return shared.Exit.YES
