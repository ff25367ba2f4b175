"""Give every equilibrium of a family by formulas, for every value of its parameter."""

import argparse

from exactmarket.api.documents import html_report
from exactmarket.api.vary import require_folder, vary, write_proofs
from exactmarket.cli import shared, supervisor
from exactmarket.cli.market_options import market_files
from exactmarket.errors import InputError
from exactmarket.report.output import is_stdout, write_text
from exactmarket.report.text import DIGITS
from exactmarket.wording import listing

_TIME_FOR_SEARCH = 0.9  # of the time limit; the rest is for showing what was found


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="FAMILY", help=shared.MARKET_HELP)
    parser.add_argument("--proof", metavar="FOLDER", help="prove each piece, into this folder")
    parser.add_argument("--report", metavar="FILE", help="write the diagram, as an HTML page")
    parser.add_argument(
        "--all-prices", action="store_true", help="also list equilibria with no item of price 0"
    )
    shared.add_usual_options(parser)


def run(args: argparse.Namespace) -> int:
    inputs = [args.market, *market_files(args)]
    if args.proof is not None:
        require_folder(args.proof, inputs)
    if is_stdout(args.report):
        raise InputError("--report: the pieces go to standard output, so name a file")
    shared.require_output(args.report, args)
    with shared.progress():
        found = vary(
            args.market,
            proof=args.proof is not None,
            all_prices=args.all_prices,
            time_limit=args.time_limit and args.time_limit * _TIME_FOR_SEARCH,
            **shared.market_options(args),
        )
    supervisor.stop_clock()
    try:
        if args.proof is not None:
            write_proofs(found, args.proof, inputs)
        if args.report is not None:
            digits = DIGITS if args.digits is None else args.digits
            write_text(args.report, html_report(found, digits=digits))
    finally:  # a full disk must not lose the pieces
        shared.show(found, args)
    unproved = [k for k, piece in enumerate(found, 1) if piece.proof is None]
    if not found.complete:
        shared.notice(f"undecided: {found.shortfall}, so the pieces cover only a part of the range")
    elif args.proof is not None and unproved:
        shared.notice(
            f"complete, not certified: no proof was found for {listing('piece', unproved)}"
        )
    else:
        return shared.Exit.YES
    return shared.Exit.UNDECIDED
