"""Find the most that one agent can get by any report of her values, in any equilibrium."""

import argparse

from exactmarket.api.equilibria import save
from exactmarket.api.misreport import misreport
from exactmarket.cli import shared, supervisor
from exactmarket.cli.proof_files import require_proof_file
from exactmarket.report.results import as_json, as_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument("--agent", required=True, metavar="NAME", help="who may misreport")
    parser.add_argument(
        "--proof", metavar="FILE", help="prove that no report gives her more, into this file"
    )
    shared.add_workers(parser)
    shared.add_digits(parser)
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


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
    supervisor.stop_clock()
    try:
        if found.proof is not None:
            save(found.proof, args.proof)
    finally:  # a full disk must not lose the result
        print((as_json if args.json else as_text)(found, **shared.digits_option(args)).rstrip())
    if not found.complete:
        shared.notice(f"undecided: {found.shortfall}, so she may be able to get more")
    elif found.unproved:
        shared.notice(f"complete, not certified: {found.unproved}; no proof was written")
    return shared.Exit.YES if found.complete and not found.unproved else shared.Exit.UNDECIDED
