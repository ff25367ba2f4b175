"""The options that say how a market is read."""

import argparse
import logging
import sys
from typing import Any, cast

from exactmarket.readers.notes import LOG
from exactmarket.readers.options import CHOICES, MarketOptions
from exactmarket.report.text import printable
from exactmarket.runtime.option_names import flag

MARKET_HELP = (
    "a table, a workbook, a JSON or PrefLib file, - for standard input, "
    "or a name from `exactmarket catalog`"
)
_SWITCH: dict[str, Any] = {"action": "store_true"}
_COLUMN, _COLUMNS = {"metavar": "COLUMN"}, {"metavar": "COLUMNS", "action": "append"}
_LINES = {"metavar": "LINES", "action": "append"}
_FILE, _NAME = {"metavar": "FILE"}, {"metavar": "NAME"}
_GROUPS: dict[str, list[tuple[str, dict[str, Any], str]]] = {
    "market options": [
        ("capacities", _FILE, "items with their capacities, and any minimums and groups"),
        ("capacity", {"metavar": "N|even"}, "one capacity for all items; even is demand / items"),
        ("demand", {"metavar": "N"}, "how many units each agent gets"),
        ("outside_option", _SWITCH, "add an item worth 0 with room for all"),
        ("missing", {"metavar": "NUMBER|worst|barred"}, "what a blank is worth"),
        (
            "blank",
            {"metavar": "TEXT", "action": "append"},
            "what stands for no answer, such as -99",
        ),
        ("ranks", {"action": argparse.BooleanOptionalAction}, "the numbers are ranks; 1 is best"),
        ("scores", {"metavar": "borda|LIST"}, "of places (3,2,0) or words (Yes=1,No=barred)"),
        ("duplicates", {}, "which answer of an agent who appears twice counts"),
        ("first_mention", _SWITCH, "an item that is chosen twice keeps its better place"),
        ("strict", _SWITCH, "refuse what would be read with a warning"),
    ],
    "rules": [
        ("once", _SWITCH, "an agent gets at most one unit of each item"),
        ("bar", {"metavar": "VALUE"}, "nobody gets an item to which she gave this value"),
        ("minimum", {"metavar": "N"}, "every item gives out at least this many units"),
        ("limits", _FILE, "a table of limits: name, items, min, max, each, agents"),
        ("ignore_constraints", _SWITCH, "leave out the rules that the files themselves hold"),
    ],
    "table options, for when a file does not show it": [
        ("sheet", _NAME, "the sheet of a workbook"),
        ("layout", {}, "a row holds an agent's values, one value, or her ranked choices"),
        ("transpose", _SWITCH, "items are down and agents across"),
        ("header", {}, "whether the first row holds headings"),
        ("skip_rows", _LINES, "leave these out, such as 2,7:9"),
        ("keep_rows", _LINES, "these are agents, whatever they look like"),
        ("id_column", {"metavar": "COLUMN|none"}, "the agents' names, by heading or number"),
        ("value_columns", _COLUMNS, "the values, such as Lab,Garden or 4:9"),
        ("ignore_columns", _COLUMNS, "leave these out"),
        ("item_column", _COLUMN, "the items, with a row per agent and item"),
        ("count_column", _COLUMN, "how many agents each row stands for"),
        ("demand_column", _COLUMN, "how many units each agent gets; --demand fills its blanks"),
        ("budget_column", _COLUMN, "each agent's budget"),
        ("capacities_sheet", _NAME, "the sheet in the file of capacities"),
        ("capacities_column", _COLUMN, "the capacities in that file"),
        ("minimum_column", _COLUMN, "the minimums in that file"),
        ("group_column", _COLUMN, "each item's group in that file, such as its supervisor"),
        ("group_capacity_column", _COLUMN, "the groups' capacities in that file"),
        ("limits_sheet", _NAME, "the sheet in the file of limits"),
        ("separator", {}, "what stands between the market's cells"),
        ("decimal", {}, "the decimal mark in numbers such as 1,234"),
        ("encoding", _NAME, "the code page of files that are not Unicode"),
    ],
}
FLAGGED = [name for options in _GROUPS.values() for name, _, _ in options]


def add_market_options(parser: argparse.ArgumentParser) -> None:
    for title, options in _GROUPS.items():
        group = parser.add_argument_group(title)
        for name, settings, meaning in options:
            choices: dict[str, Any] = {"choices": CHOICES[name]} if name in CHOICES else {}
            group.add_argument(flag(name), help=meaning, **settings | choices)


def market_options(args: argparse.Namespace) -> MarketOptions:
    """The keywords for `read_market`. From here on, its notices go to standard error."""
    LOG.handlers = [kept for kept in LOG.handlers if not isinstance(kept, _Notices)] + [_Notices()]
    return cast(MarketOptions, {name: getattr(args, name) for name in FLAGGED})


def market_files(args: argparse.Namespace) -> list[str]:
    """The input files that the options name, which no output may replace."""
    return [path for path in (args.capacities, args.limits) if path is not None]


class _Notices(logging.Handler):
    """Says each notice once, however often a verb reads its market."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self.said:
            self.said.add(text)
            print(f"exactmarket: {printable(text)}", file=sys.stderr)
