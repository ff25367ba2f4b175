"""The argument of verbs that take a certificate or a market."""

import argparse

from exactmarket.cli import shared


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "market", metavar="CERT|MARKET", help=f"a certificate, or a market: {shared.MARKET_HELP}"
    )
    shared.add_usual_options(parser)


def add_weak(parser: argparse.ArgumentParser) -> None:
    meaning = "also take a weak certificate from `check`"
    parser.add_argument("--no-cheapest", dest="cheapest", action="store_false", help=meaning)
