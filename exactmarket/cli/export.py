"""Write an equilibrium or a market for other programs."""

import argparse

from exactmarket.api import documents
from exactmarket.cli import shared
from exactmarket.errors import InputError
from exactmarket.report.exports.csv_tables import TABLES
from exactmarket.report.output import write_text

_FORMATS = {
    "csv": "one table of the equilibrium",
    "latex": "a theorem for a paper, from a certificate, a proof, a market or a family",
    "sympy": "a Python file with the exact numbers",
    "smtlib": "a certificate's claim or a market's conditions, for an SMT solver",
    "coq": "a theorem of Coq with its proof, in one file",
    "market": "the market as it was understood, in JSON",
}


def configure(parser: argparse.ArgumentParser) -> None:
    formats = parser.add_mutually_exclusive_group(required=True)
    for name, words in _FORMATS.items():
        formats.add_argument(f"--{name}", dest="to", action="store_const", const=name, help=words)
    parser.add_argument("--table", choices=TABLES, help="which one --csv gives (shares)")
    parser.add_argument("-o", "--output", metavar="FILE", help="write here instead of printing")
    shared.add_source(parser)


def run(args: argparse.Namespace) -> int:
    if args.json and args.to != "market":
        raise InputError(f"--json does not go with --{args.to}")
    shared.require_output(args.output, args)
    settings = {name: getattr(args, name) for name in ("table", "digits", "time_limit")}
    with shared.progress():
        text = documents.export(args.market, args.to, **settings, **shared.market_options(args))
    if args.output is None:
        print(text, end="")
    else:
        write_text(args.output, text)
    return shared.Exit.YES
