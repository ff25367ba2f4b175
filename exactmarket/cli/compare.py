"""Set an equilibrium beside two serial mechanisms, and the assignment of best total."""

import argparse

from exactmarket.api import decisions
from exactmarket.cli import shared


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--samples",
        type=int,
        default=decisions.SAMPLES,
        metavar="N",
        help="random orders, where there are too many to count (%(default)s)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="vary those orders")
    shared.add_source(parser)


def run(args: argparse.Namespace) -> int:
    with shared.progress():
        found = decisions.compare(
            args.market,
            samples=args.samples,
            seed=args.seed,
            time_limit=args.time_limit,
            **shared.market_options(args),
        )
    shared.show(found, args)
    return shared.Exit.YES
