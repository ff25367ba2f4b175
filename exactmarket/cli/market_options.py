"""The options that say how a market is read."""

import argparse
import logging
import sys
from typing import Any

from exactmarket.readers.notes import LOG
from exactmarket.readers.options import CHOICES, NAMES, flag
from exactmarket.report.text import printable

MARKET_HELP = (
    "a table, a workbook, a JSON or PrefLib file, - for standard input, "
    "or a name from `exactmarket catalog`"
)
_SWITCH: dict[str, Any] = {"action": "store_true"}
_COLUMN, _COLUMNS = {"metavar": "COLUMN"}, {"metavar": "COLUMNS", "action": "append"}
_GROUPS: dict[str, list[tuple[str, dict[str, Any], str]]] = {
    "market options": [
        ("capacities", {"metavar": "FILE"}, "a file of items and their capacities"),
        ("capacity", {"metavar": "N|even"}, "one capacity for all items; even is demand / items"),
        ("outside_option", _SWITCH, "add an item worth 0 with room for all"),
        (
            "missing",
            {"metavar": "worst|NUMBER"},
            "what a blank is worth; worst is her lowest value",
        ),
        ("ranks", {"action": argparse.BooleanOptionalAction}, "the numbers are ranks; 1 is best"),
        ("scores", {"metavar": "borda|LIST"}, "values of places (3,2,0) or words (Yes=1,No=0)"),
        ("duplicates", {}, "which answer of an agent who appears twice counts"),
        ("ignore_constraints", _SWITCH, "read a fairpyx file without its conflicts and limits"),
    ],
    "table options, for when a file does not show it": [
        ("sheet", {"metavar": "NAME"}, "the sheet of a workbook"),
        ("layout", {}, "a row holds an agent's values, one value, or her ranked choices"),
        ("transpose", _SWITCH, "items are down and agents across"),
        ("header", {}, "whether the first row holds headings"),
        ("skip_rows", {"metavar": "LINES", "action": "append"}, "leave these out, such as 2,7:9"),
        ("id_column", {"metavar": "COLUMN|none"}, "the agents' names, by heading or number"),
        ("value_columns", _COLUMNS, "the values, such as Lab,Garden or 4:9"),
        ("ignore_columns", _COLUMNS, "leave these out"),
        ("item_column", _COLUMN, "the items, with a row per agent and item"),
        ("count_column", _COLUMN, "how many agents each row stands for"),
        ("demand_column", _COLUMN, "how many units each agent gets"),
        ("budget_column", _COLUMN, "each agent's budget"),
        ("capacities_sheet", {"metavar": "NAME"}, "the sheet in the file of capacities"),
        ("capacities_column", _COLUMN, "the column in the file of capacities"),
        ("separator", {}, "what stands between the market's cells"),
        ("decimal", {}, "the decimal mark in numbers such as 1,234"),
        ("encoding", {"metavar": "NAME"}, "the code page of files that are not Unicode"),
    ],
}


def add_market_options(parser: argparse.ArgumentParser) -> None:
    for title, options in _GROUPS.items():
        group = parser.add_argument_group(title)
        for name, settings, meaning in options:
            choices: dict[str, Any] = {"choices": CHOICES[name]} if name in CHOICES else {}
            group.add_argument(flag(name), help=meaning, **settings | choices)


def market_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read_market`. From here on, its notices go to standard error."""
    LOG.handlers = [kept for kept in LOG.handlers if not isinstance(kept, _Notices)] + [_Notices()]
    names = ("capacities", "capacity", "outside_option", *NAMES)
    return {name: getattr(args, name) for name in names}


class _Notices(logging.Handler):
    """Says each notice once, however often a verb reads its market."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self.said:
            self.said.add(text)
            print(f"exactmarket: {printable(text)}", file=sys.stderr)
