"""Find the least and the greatest price, utility, share or welfare over all equilibria."""

import argparse

from exactmarket.api.ranges import equilibrium_range
from exactmarket.cli import shared, supervisor
from exactmarket.report.results import as_json, as_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument(
        "--of",
        required=True,
        metavar="QUANTITY",
        help="price:ITEM, utility:AGENT, share:AGENT:ITEM or welfare",
    )
    shared.add_workers(parser)
    shared.add_digits(parser)
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


def run(args: argparse.Namespace) -> int:
    with shared.progress():
        found = equilibrium_range(
            args.market,
            args.of,
            time_limit=args.time_limit,
            jobs=shared.search_jobs(args),
            scheduler=args.scheduler,
            **shared.market_options(args),
        )
    supervisor.stop_clock()
    print((as_json if args.json else as_text)(found, **shared.digits_option(args)).rstrip())
    if found.complete:
        return shared.Exit.YES
    shared.notice(f"undecided: {found.shortfall}, so the range may be wider")
    return shared.Exit.UNDECIDED
