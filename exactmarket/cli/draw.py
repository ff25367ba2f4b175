"""Draw one assignment, in a way that anyone can replay."""

import argparse
from functools import partial

from exactmarket.api import decisions
from exactmarket.cli import assignments, shared
from exactmarket.report.assignments import draw_blocks, draw_csv, draw_document, draw_notes


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", required=True, metavar="TEXT", help="text that nobody could choose or foresee"
    )
    assignments.configure(parser)


def run(args: argparse.Namespace) -> int:
    assignments.prepare(args)
    with shared.progress():
        found = decisions.draw(args.certificate, args.seed, time_limit=args.time_limit)
    assignments.deliver(
        args,
        blocks=partial(draw_blocks, found),
        notes=partial(draw_notes, found),
        csv=partial(draw_csv, found),
        document=partial(draw_document, found),
    )
    return shared.Exit.YES
