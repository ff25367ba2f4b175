"""The options that say how a market is read."""

import argparse
from typing import Any

MARKET_HELP = "a JSON or CSV file, or a name from `exactmarket catalog`"


def add_market_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("market options")
    group.add_argument("--capacities", metavar="FILE", help="a CSV file of items and capacities")
    group.add_argument(
        "--capacity", metavar="N|even", help="one capacity for all items; even is demand / items"
    )
    group.add_argument(
        "--outside-option", action="store_true", help="add an item worth 0 with room for all"
    )


def market_options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("capacities", "capacity", "outside_option")}
