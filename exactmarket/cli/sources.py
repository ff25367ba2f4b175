"""The argument of verbs that take a certificate or a market."""

import argparse

from exactmarket.cli import shared
from exactmarket.cli.market_options import market_files
from exactmarket.report.output import require_writable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="CERT|MARKET", help=f"a certificate, or a market: {shared.MARKET_HELP}"
    )
    shared.add_digits(parser)
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


def add_weak(parser: argparse.ArgumentParser) -> None:
    meaning = "also take a weak certificate from `check`"
    parser.add_argument("--no-cheapest", dest="cheapest", action="store_false", help=meaning)


def protect_inputs(args: argparse.Namespace) -> None:
    if args.output is not None:
        require_writable(args.output, [args.source, *market_files(args)])
