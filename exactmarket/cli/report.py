"""Write a report as one HTML file that works offline."""

import argparse
from typing import Any

from exactmarket.api.documents import html_report
from exactmarket.api.enumeration import enumerate_equilibria
from exactmarket.api.sources import market
from exactmarket.cli import shared
from exactmarket.errors import InputError
from exactmarket.report.output import is_stdout, write_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the page to write")
    parser.add_argument(
        "--enumerate", action="store_true", help="report on every equilibrium of the market"
    )
    shared.add_weak(parser)
    shared.add_source(parser)


def run(args: argparse.Namespace) -> int:
    if args.enumerate and not args.cheapest:
        raise InputError("--enumerate lists full equilibria, so --no-cheapest does not go with it")
    if args.json and is_stdout(args.output):
        raise InputError(f"--json cannot go with -o {args.output}, which prints the page")
    shared.require_output(args.output, args)
    options, complete = shared.market_options(args), True
    settings: dict[str, Any] = {"cheapest": args.cheapest, **shared.digits_option(args)}
    with shared.progress():
        if args.enumerate:
            search = args.time_limit and args.time_limit * 0.75  # the rest is for drawing
            listed = enumerate_equilibria(market(args.market, options), time_limit=search)
            page, complete = html_report(listed, **settings), listed.complete
        else:
            page = html_report(args.market, time_limit=args.time_limit, **settings, **options)
    write_text(args.output, page)
    if args.json:
        shared.show_json({"report": args.output, "complete": complete})
    if not complete:
        shared.notice("undecided: time ran out, so the report's list may be incomplete")
    return shared.Exit.YES if complete else shared.Exit.UNDECIDED
