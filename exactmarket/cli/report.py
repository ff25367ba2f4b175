"""Write a report as one HTML file that works offline."""

import argparse

from exactmarket.api.documents import html_report
from exactmarket.api.enumeration import enumerate_equilibria
from exactmarket.api.sources import market
from exactmarket.cli import shared, sources
from exactmarket.formats.files import write_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the page to write")
    parser.add_argument(
        "--enumerate", action="store_true", help="report on every equilibrium of the market"
    )
    sources.configure(parser)


def run(args: argparse.Namespace) -> int:
    sources.protect_inputs(args)
    options, digits = shared.market_options(args), shared.digits_option(args)
    complete = True
    with shared.progress():
        if args.enumerate:
            listed = enumerate_equilibria(market(args.source, options), time_limit=args.time_limit)
            page, complete = html_report(listed, **digits), listed.complete
        else:
            page = html_report(args.source, time_limit=args.time_limit, **digits, **options)
    write_text(args.output, page)
    if args.json:
        shared.show_json({"report": args.output, "complete": complete})
    if not complete:
        shared.notice("undecided: time ran out, so the report's list may be incomplete")
    return shared.Exit.YES if complete else shared.Exit.UNDECIDED
