"""Named markets with their sources. A name works wherever a market file does.

>>> load("sqrt17")
<Market of 4 agents × 4 items>
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from exactmarket.catalog.families import random_market
from exactmarket.errors import InputError
from exactmarket.market.model import Market

__all__ = ["Entry", "entries", "load", "random_market"]


@dataclass(frozen=True)
class Entry:
    name: str
    description: str
    source: str
    market: Market


@cache
def entries() -> tuple[Entry, ...]:
    """The whole catalog."""
    records = json.loads(files(__name__).joinpath("markets.json").read_text(encoding="utf-8"))
    return tuple(
        Entry(name, record["description"], record["source"], Market.from_dict(record["market"]))
        for name, record in records.items()
    )


def load(name: str) -> Market:
    """The market of this name."""
    for entry in entries():
        if entry.name == name:
            return entry.market
    raise InputError(f"the catalog has no market {name!r}; `exactmarket catalog` lists them")
