"""Options and output that several verbs share."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.reader import MAX_DIGITS
from exactmarket.cli.market_options import MARKET_HELP as MARKET_HELP
from exactmarket.cli.market_options import add_market_options as add_market_options
from exactmarket.cli.market_options import market_files
from exactmarket.cli.market_options import market_options as market_options
from exactmarket.cli.status import Exit as Exit
from exactmarket.cli.status import notice as notice
from exactmarket.errors import InputError
from exactmarket.report import json_layout
from exactmarket.report.output import require_writable
from exactmarket.runtime.deadline import watching


def add_digits(parser: argparse.ArgumentParser) -> None:
    def digits(text: str) -> int:
        if not 0 <= int(text) <= MAX_DIGITS:
            raise argparse.ArgumentTypeError(f"{text} is not between 0 and {MAX_DIGITS}")
        return int(text)

    parser.add_argument(
        "--digits", type=digits, metavar="N", help="decimal places (6 in tables, 12 in JSON)"
    )


def digits_option(args: argparse.Namespace) -> dict[str, int]:
    """The keyword for a function with its own default."""
    return {} if args.digits is None else {"digits": args.digits}


def seconds(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number of seconds")
    return float(text)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a positive whole number")
    return int(text)


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit", type=seconds, metavar="SECONDS", help="give up as undecided after this long"
    )


def add_usual_options(parser: argparse.ArgumentParser) -> None:
    """Those of every verb that reads a market and prints numbers."""
    add_digits(parser)
    add_time_limit(parser)
    add_market_options(parser)


def add_source(parser: argparse.ArgumentParser) -> None:
    """For a verb that takes a certificate or a market, with the usual options."""
    meaning = f"a certificate, or a market: {MARKET_HELP}"
    parser.add_argument("market", metavar="CERT|MARKET", help=meaning)
    add_usual_options(parser)


def add_weak(parser: argparse.ArgumentParser) -> None:
    meaning = "also take a weak certificate from `check`"
    parser.add_argument("--no-cheapest", dest="cheapest", action="store_false", help=meaning)


def require_output(path: str | None, args: argparse.Namespace, *other_inputs: str) -> None:
    """Before the work starts, raise unless a file that was asked for can be written."""
    if path is not None:
        require_writable(path, [args.market, *market_files(args), *other_inputs])


def add_workers(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=positive, metavar="N", help="use this many processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use the Dask cluster there")


def search_jobs(args: argparse.Namespace) -> int | None:
    """Under a time limit a search gets a worker, which can be killed without losing its finds."""
    jobs: int | None = args.jobs
    return 1 if jobs is None and args.time_limit else jobs


def add_trace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--trace", action="store_true", help="add the paper's view (Section 3)")


def require_text_for_trace(args: argparse.Namespace) -> None:
    if args.trace and args.json:
        raise InputError("--trace is text, and cannot go with --json")


def show_trace(certificate: Certificate, args: argparse.Namespace) -> None:
    from exactmarket.report.trace import trace

    if certificate.form == "isolated-root":
        notice("no trace: it divides by prices, so it needs a complete --method for this market")
    else:
        print(trace(certificate, **digits_option(args)))


@contextmanager
def progress() -> Iterator[None]:
    """Show a status line on a terminal, once the work has taken a second."""
    if not sys.stderr.isatty():
        yield
        return
    from tqdm import tqdm

    with tqdm(bar_format="{elapsed} {desc}", delay=1, leave=False, miniters=0) as line:

        def show(status: str) -> None:
            line.set_description_str(status, refresh=False)
            line.update()

        with watching(progress=show):
            yield


def show_json(value: Any) -> None:
    print(json_layout.dumps(value))


def show(result: object, args: argparse.Namespace) -> None:
    """As text, or as JSON if that was asked for."""
    from exactmarket.report.results import as_json, as_text

    print((as_json if args.json else as_text)(result, **digits_option(args)).rstrip())
