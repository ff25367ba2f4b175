"""Find the least and the greatest value of a linear expression over all equilibria."""

import argparse

from exactmarket.api.ranges import equilibrium_range
from exactmarket.cli import shared
from exactmarket.cli.proof_files import deliver, require_proof_file


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument(
        "--of",
        required=True,
        metavar="QUANTITY",
        help="price:ITEM, utility:AGENT, share:AGENT:ITEM, welfare, or a linear expression such "
        "as 'utility(A1) - 2*price(I1)'",
    )
    parser.add_argument(
        "--proof", metavar="FILE", help="prove that nothing lies beyond the ends, into this file"
    )
    shared.add_workers(parser)
    shared.add_usual_options(parser)


def run(args: argparse.Namespace) -> int:
    require_proof_file("--proof", args.proof, args)
    with shared.progress():
        found = equilibrium_range(
            args.market,
            args.of,
            proof=args.proof is not None,
            time_limit=args.time_limit,
            jobs=shared.search_jobs(args),
            scheduler=args.scheduler,
            **shared.market_options(args),
        )
    return deliver(found, args, if_short="the range may be wider")
