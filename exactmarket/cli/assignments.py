"""The options and the output that `lottery` and `draw` share."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from exactmarket.cli import shared
from exactmarket.errors import InputError
from exactmarket.report import json_layout
from exactmarket.report.blocks import Block, plain
from exactmarket.report.output import require_writable, write_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a certificate file")
    parser.add_argument("--csv", action="store_true", help="print CSV instead of text")
    parser.add_argument("-o", "--output", metavar="FILE", help="write CSV here, or --json")
    shared.add_time_limit(parser)


def prepare(args: argparse.Namespace) -> None:
    if args.csv and args.json:
        raise InputError("give --csv or --json, not both")
    if args.output is not None:
        require_writable(args.output, [args.certificate])


def deliver(
    args: argparse.Namespace,
    blocks: Callable[[], Sequence[Block]],
    notes: Callable[[], Sequence[str]],
    csv: Callable[[], str],
    document: Callable[[], Any],
) -> None:
    """Only the form that was asked for is made. With a file, the notes go to standard error."""
    if not (args.csv or args.json or args.output is not None):
        print(plain(blocks()))
        return
    text = json_layout.dumps(document()) + "\n" if args.json else csv()
    if args.output is None:
        print(text, end="")
    else:
        write_text(args.output, text)
    for line in notes():
        shared.notice(line)
