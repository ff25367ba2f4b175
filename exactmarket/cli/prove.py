"""Prove a claim about all equilibria, or find an equilibrium that breaks it."""

import argparse

from exactmarket.api.equilibria import save
from exactmarket.api.prove import prove
from exactmarket.cli import shared, supervisor
from exactmarket.cli.proof_files import require_proof_file


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument(
        "claim", metavar="CLAIM", help="such as 'price(I1) >= 2*share(A1, I2) or welfare > 3'"
    )
    parser.add_argument(
        "-o", "--output", metavar="PROOF", help="write the proof here, if it is one"
    )
    parser.add_argument(
        "--all-prices", action="store_true", help="also cover equilibria with no item of price 0"
    )
    shared.add_workers(parser)
    shared.add_usual_options(parser)


def run(args: argparse.Namespace) -> int:
    require_proof_file("-o", args.output, args)
    with shared.progress():
        found = prove(
            args.market,
            args.claim,
            all_prices=args.all_prices,
            time_limit=args.time_limit,
            jobs=args.jobs,
            scheduler=args.scheduler,
            **shared.market_options(args),
        )
    supervisor.stop_clock()
    try:
        if found and args.output is not None:
            save(found, args.output)
    finally:  # a full disk must not lose the verdict
        shared.show(found, args)
    if not found and args.output is not None:
        shared.notice("the claim is false, so no proof was written")
    return shared.Exit.YES if found else shared.Exit.NO
