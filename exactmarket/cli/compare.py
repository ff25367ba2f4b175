"""Set an equilibrium beside two serial mechanisms, and the assignment of best total."""

import argparse

from exactmarket.api import decisions
from exactmarket.cli import shared, sources
from exactmarket.report.comparison import comparison_document
from exactmarket.report.results import as_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--samples",
        type=int,
        default=decisions.SAMPLES,
        metavar="N",
        help="random orders, where there are too many to count (%(default)s)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="vary those orders")
    sources.configure(parser)


def run(args: argparse.Namespace) -> int:
    with shared.progress():
        found = decisions.compare(
            args.source,
            samples=args.samples,
            seed=args.seed,
            time_limit=args.time_limit,
            **shared.market_options(args),
        )
    if args.json:
        shared.show_json(comparison_document(found, **shared.digits_option(args)))
    else:
        print(as_text(found, **shared.digits_option(args)))
    return shared.Exit.YES
