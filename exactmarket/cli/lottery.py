"""Write an equilibrium as a lottery over assignments."""

import argparse
from functools import partial

from exactmarket.api import decisions
from exactmarket.certificate.writer import DIGITS
from exactmarket.cli import assignments, shared
from exactmarket.report.assignments import lottery_blocks, lottery_csv, lottery_document


def configure(parser: argparse.ArgumentParser) -> None:
    assignments.configure(parser)
    shared.add_digits(parser)


def run(args: argparse.Namespace) -> int:
    assignments.prepare(args)
    places = max(args.digits or 0, DIGITS)  # so that a short table shows the lottery of the files
    with shared.progress():
        found = decisions.lottery(args.certificate, digits=places, time_limit=args.time_limit)
    digits = shared.digits_option(args)
    files = partial(lottery_csv, found, **digits), partial(lottery_document, found, **digits)
    assignments.deliver(args, found.market, lottery_blocks(found, **digits), *files)
    return shared.Exit.YES
