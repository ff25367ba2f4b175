"""Find the most that one agent can get by any report of her values, in any equilibrium."""

import argparse

from exactmarket.api.misreport import misreport
from exactmarket.cli import shared
from exactmarket.cli.proof_files import deliver, require_proof_file


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument("--agent", required=True, metavar="NAME", help="who may misreport")
    parser.add_argument(
        "--proof", metavar="FILE", help="prove that no report gives her more, into this file"
    )
    shared.add_workers(parser)
    shared.add_usual_options(parser)


def run(args: argparse.Namespace) -> int:
    require_proof_file("--proof", args.proof, args)
    with shared.progress():
        found = misreport(
            args.market,
            args.agent,
            proof=args.proof is not None,
            time_limit=args.time_limit,
            jobs=args.jobs,
            scheduler=args.scheduler,
            **shared.market_options(args),
        )
    return deliver(found, args, if_short="she may be able to get more")
