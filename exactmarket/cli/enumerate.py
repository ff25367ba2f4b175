"""List every pattern of equilibrium, each with a certificate."""

import argparse

from exactmarket.api import enumeration
from exactmarket.cli import shared, supervisor
from exactmarket.report import enumeration as report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument("--method", choices=enumeration.METHODS, default="auto")
    shared.add_workers(parser)
    shared.add_trace(parser)
    shared.add_digits(parser)
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


def run(args: argparse.Namespace) -> int:
    shared.require_text_for_trace(args)
    with shared.progress():
        listed = enumeration.enumerate_equilibria(
            args.market,
            method=args.method,
            time_limit=args.time_limit,
            # A worker can be killed at the limit without losing what was found.
            jobs=args.jobs or (args.time_limit and 1),
            scheduler=args.scheduler,
            **shared.market_options(args),
        )
    supervisor.stop_clock()
    digits = shared.digits_option(args)
    if args.json:
        shared.show_json(report.document(listed, **digits))
    else:
        print(report.headline(listed), end="\n\n")
        for number, found in enumerate(listed.equilibria, 1):
            print(report.describe(found, number, **digits), end="\n\n")
            for certificate in found.certificates if args.trace else ():
                shared.show_trace(certificate, args)
                print()
        print(report.account(listed))
    if not listed.complete:
        shared.notice("undecided: time ran out, or a worker died, before every cell was decided")
    return shared.Exit.YES if listed.complete else shared.Exit.UNDECIDED
