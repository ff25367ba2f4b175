"""The options that say how a market is read."""

import argparse
import logging
import sys
from itertools import groupby
from typing import Any, cast

from exactmarket.cli.status import printable_notice
from exactmarket.readers import recipes
from exactmarket.readers.notes import LOG
from exactmarket.readers.options import (
    FILES_BESIDE,
    NO_FLAG,
    OPTIONS,
    SWITCH,
    MarketOptions,
    Option,
)
from exactmarket.report.output import is_stdout
from exactmarket.runtime.option_names import flag

MARKET_HELP = (
    "a table, a workbook, a JSON or PrefLib file, - for standard input, "
    "or a name from `exactmarket catalog`"
)
_IN_PROSE = ("solve", "enumerate", "range", "vary", "misreport", "check", "explain", "compare")
FLAGGED = [name for name, about in OPTIONS.items() if about.typed is not NO_FLAG]


def add_market_options(parser: argparse.ArgumentParser) -> None:
    for title, names in groupby(FLAGGED, key=lambda name: OPTIONS[name].group):
        group = parser.add_argument_group(title)
        for name in names:
            group.add_argument(flag(name), help=OPTIONS[name].meaning, **_settings(OPTIONS[name]))


def _settings(about: Option) -> dict[str, Any]:
    if isinstance(about.typed, tuple):
        return {"choices": about.typed}
    if about.typed == SWITCH:
        return {"action": "store_true" if about.type is bool else argparse.BooleanOptionalAction}
    return {"metavar": about.typed, "action": "append" if about.is_list else "store"}


def market_options(args: argparse.Namespace) -> MarketOptions:
    """The keywords for `read_market`. From here on, its notices go to standard error."""
    show_notices(args)
    return cast(MarketOptions, {name: getattr(args, name) for name in FLAGGED})


def show_notices(args: argparse.Namespace) -> None:
    args.notices = _Notices()
    LOG.handlers = [kept for kept in LOG.handlers if not isinstance(kept, _Notices)]
    LOG.addHandler(args.notices)


def market_files(args: argparse.Namespace) -> list[str]:
    """The input files that the options name, which no output may replace."""
    recipe = recipes.load(args.reading) if args.reading not in (None, "-") else {}
    named = (getattr(args, name) or recipe.get(name) for name in ("reading", *FILES_BESIDE))
    return [path for path in named if isinstance(path, str)]


def repeat_warnings(args: argparse.Namespace) -> None:
    """Say again, under a verb's result, that preferences may have been read backwards.

    It is a part of a result in prose. After one for programs, it goes to standard error.
    """
    is_prose = args.verb in _IN_PROSE and not args.json and not is_stdout(vars(args).get("output"))
    for text in args.notices.about_direction:
        sys.stdout.flush()
        said = f"\nW{text[1:]}" if is_prose else f"exactmarket: {text}"
        print(said, file=sys.stdout if is_prose else sys.stderr)


class _Notices(logging.Handler):
    """Says each notice once, however often a verb reads its market."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()
        self.about_direction: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if (text := printable_notice(record.getMessage())) not in self.said:
            self.said.add(text)
            print(f"exactmarket: {text}", file=sys.stderr)
            if getattr(record, "about_direction", False):
                self.about_direction.append(text)
