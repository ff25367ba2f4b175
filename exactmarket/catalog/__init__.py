"""Named markets with their sources. A name works wherever a market file does.

>>> load("sqrt17")
<Market of 4 agents × 4 items>
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from exactmarket.catalog.exhaustive import all_markets
from exactmarket.catalog.families import random_market
from exactmarket.errors import InputError
from exactmarket.market.family import Family
from exactmarket.market.model import Market

__all__ = ["Entry", "all_markets", "entries", "load", "random_market"]


@dataclass(frozen=True)
class Entry:
    """A market of the catalog.

    Attributes
    ----------
    name
        What `load` and the command line call it.
    description
        What it shows.
    source
        Where it comes from.
    market
        The market itself.

    Examples
    --------
    >>> next(entry for entry in entries() if entry.name == "sqrt17").market
    <Market of 4 agents × 4 items>
    """

    name: str
    description: str
    source: str
    market: Market


@cache
def entries() -> tuple[Entry, ...]:
    """The whole catalog.

    Returns
    -------
    tuple of Entry

    Examples
    --------
    >>> "sqrt17" in [entry.name for entry in entries()]
    True
    """
    records = json.loads(files(__name__).joinpath("markets.json").read_text(encoding="utf-8"))
    return tuple(
        Entry(name, record["description"], record["source"], Market.from_dict(record["market"]))
        for name, record in records.items()
    )


def load(name: str) -> Market:
    """The market of this name.

    Parameters
    ----------
    name
        The name of one of the `entries`.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If the catalog has no such market.

    Examples
    --------
    >>> load("identical")
    <Market of 3 agents × 3 items>
    """
    for entry in entries():
        if entry.name == name:
            return entry.market
    if any(entry.name == name for entry in family_entries()):
        raise InputError(f"{name!r} is a family of markets, which `read_family` reads")
    raise InputError(f"the catalog has no market {name!r}; `exactmarket catalog` lists them")


@dataclass(frozen=True)
class FamilyEntry:
    """A family of the catalog. `read_family` takes its name."""

    name: str
    description: str
    source: str
    market: Family


@cache
def family_entries() -> tuple[FamilyEntry, ...]:
    records = json.loads(files(__name__).joinpath("parametric.json").read_text(encoding="utf-8"))
    return tuple(
        FamilyEntry(name, its["description"], its["source"], Family.from_dict(its["family"]))
        for name, its in records.items()
    )


def family_named(name: str) -> Family | None:
    return next((entry.market for entry in family_entries() if entry.name == name), None)
