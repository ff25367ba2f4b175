"""The options and the output that `lottery` and `draw` share."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from exactmarket.cli import shared
from exactmarket.errors import InputError
from exactmarket.report import json_layout
from exactmarket.report.blocks import Block, as_lines, plain
from exactmarket.report.output import require_writable, write_text


def configure(parser: argparse.ArgumentParser, output: str = "write CSV here, or --json") -> None:
    parser.add_argument("certificate", metavar="CERT", help="a certificate file")
    parser.add_argument("--csv", action="store_true", help="print CSV instead of text")
    parser.add_argument("-o", "--output", metavar="FILE", help=output)
    shared.add_time_limit(parser)


def prepare(
    args: argparse.Namespace, inputs: Sequence[str | None] = (), *, xlsx: bool = False
) -> None:
    """`inputs` are the files beside the certificate that the output must not replace."""
    if args.csv and args.json:
        raise InputError("give --csv or --json, not both")
    if args.output is not None:
        require_writable(args.output, [args.certificate, *inputs], xlsx=xlsx)


def deliver(
    args: argparse.Namespace,
    blocks: Callable[[], Sequence[Block]],
    notes: Callable[[], Sequence[Block]],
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
    say(notes())


def say(notes: Sequence[Block]) -> None:
    for line in as_lines(notes):
        shared.notice(line)
