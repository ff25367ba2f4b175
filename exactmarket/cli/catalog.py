"""List the built-in markets, or show one."""

import argparse
from collections.abc import Sequence

from exactmarket import catalog
from exactmarket.algebra.rationals import RationalLike, spell
from exactmarket.cli import shared
from exactmarket.market.entries import as_json
from exactmarket.market.family import sample_of
from exactmarket.report.blocks import plain
from exactmarket.report.family import family_blocks
from exactmarket.report.text import DIGITS, table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="with --json, gives a market file")


def run(args: argparse.Namespace) -> int:
    if args.name is None:
        _list(args.json)
    elif args.json:
        shared.show_json((catalog.family_named(args.name) or catalog.load(args.name)).to_dict())
    elif catalog.family_named(args.name):
        entry = next(entry for entry in catalog.family_entries() if entry.name == args.name)
        print(f"{entry.description}\nSource: {entry.source}\n")
        print(plain(family_blocks(entry.market, DIGITS)))
    else:
        _show(args.name)
    return shared.Exit.YES


def _list(as_json: bool) -> None:
    entries: list[catalog.Entry | catalog.FamilyEntry]
    entries = [*catalog.entries(), *catalog.family_entries()]
    if as_json:
        shared.show_json([vars(entry) | {"market": entry.market.to_dict()} for entry in entries])
    else:
        rows = [[entry.name, sample_of(entry.market).size, entry.description] for entry in entries]
        print(table(["Name", "Size", "Description"], rows))


def _show(name: str) -> None:
    market = catalog.load(name)
    entry = next(entry for entry in catalog.entries() if entry.name == name)
    columns: dict[str, Sequence[RationalLike]] = {
        "Count": market.counts,
        "Demand": market.demands,
        "Budget": market.budgets,
    }
    extras = {title: column for title, column in columns.items() if set(column) != {1}}
    rows = [
        [
            agent,
            *(str(as_json(value)) for value in market.values[i]),
            *(spell(column[i]) for column in extras.values()),
        ]
        for i, agent in enumerate(market.agents)
    ]
    rows.append(["Capacity", *map(spell, market.capacities)])
    print(f"{entry.description}\nSource: {entry.source}\n")
    print(table(["Agent", *market.items, *extras], rows))
    for title, cells in (("Class", market.priorities), ("Owns", market.endowments)):
        if cells is not None:
            by_agent = zip(market.agents, cells, strict=True)
            rows = [[agent, *map(str, row)] for agent, row in by_agent]
            print(f"\n{table([title, *market.items], rows)}")
    if market.slack is not None:
        print(f"\nThe slack is {spell(market.slack)}.")
