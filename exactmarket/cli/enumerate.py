"""List every pattern of equilibrium, each with a certificate."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from exactmarket.api import enumeration
from exactmarket.cli import shared, supervisor
from exactmarket.cli.proof_files import require_proof_file
from exactmarket.report import enumeration as report
from exactmarket.report.output import write_text

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument("--proof", metavar="FILE", help="prove the list complete, into this file")
    parser.add_argument(
        "--all-prices", action="store_true", help="also list equilibria with no item of price 0"
    )
    parser.add_argument("--method", choices=enumeration.METHODS, default="auto")
    shared.add_workers(parser)
    shared.add_trace(parser)
    shared.add_usual_options(parser)


def run(args: argparse.Namespace) -> int:
    shared.require_text_for_trace(args)
    require_proof_file("--proof", args.proof, args)
    with shared.progress():
        listed = enumeration.enumerate_equilibria(
            args.market,
            method=args.method,
            proof=args.proof is not None,
            all_prices=args.all_prices,
            time_limit=args.time_limit,
            jobs=shared.search_jobs(args),
            scheduler=args.scheduler,
            **shared.market_options(args),
        )
    supervisor.stop_clock()
    try:
        if listed.proof is not None:
            write_text(args.proof, report.proof_text(listed, **shared.digits_option(args)))
    finally:  # a full disk must not lose the list
        _show(listed, args)
    if listed.shortfall is None:
        return shared.Exit.YES
    if listed.complete:
        shared.notice(f"complete, not certified: {listed.shortfall}; no proof was written")
    else:
        shared.notice(f"undecided: {listed.shortfall}, and not every cell was decided")
    return shared.Exit.UNDECIDED


def _show(listed: Enumeration, args: argparse.Namespace) -> None:
    digits = shared.digits_option(args)
    if args.json:
        shared.show_json(report.document(listed, **digits))
    elif not args.trace:
        print(report.text(listed, **digits))
    else:
        print(report.headline(listed), end="\n\n")
        for number, found in enumerate(listed, 1):
            print(report.describe(found, number, **digits), end="\n\n")
            for certificate in found.certificates:
                shared.show_trace(certificate, args)
                print()
        print(report.account(listed))
