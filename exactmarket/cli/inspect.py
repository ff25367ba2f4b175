"""Show how a file is read: what each row and column was taken for, and why."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction
from itertools import groupby
from pathlib import Path

from exactmarket.cli import shared
from exactmarket.cli.market_options import market_files
from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED, Value, as_json
from exactmarket.market.family import Family, sample_of
from exactmarket.market.model import Market
from exactmarket.market.parameters import stated
from exactmarket.readers import reading, recipes
from exactmarket.readers.names import ends
from exactmarket.readers.notes import Remarks, Role
from exactmarket.report import entitlements, json_layout
from exactmarket.report.blocks import Block, Table, plain
from exactmarket.report.output import is_stdout, require_writable, write_text
from exactmarket.wording import plural, short

_MOST_ALIKE = 8  # neighbouring columns with one role; more are shown as one line
_MOST_VALUES = 8  # different values of one agent
_MOST_TIED = 4  # items with one value
_MOST_LIMITS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="FILE", help=shared.MARKET_HELP)
    meaning = "show the preferences of this many agents (5)"
    parser.add_argument("--agents", type=shared.positive, default=5, metavar="N", help=meaning)
    parser.add_argument("--save", metavar="RECIPE", help="write the recipe here, for --reading")
    shared.add_market_options(parser)


def run(args: argparse.Namespace) -> int:
    """A file that is refused is shown as far as it was read, and then the error follows."""
    options, remarks = recipes.completed(shared.market_options(args)), Remarks()
    if args.save is not None:
        others = [path for path in market_files(args) if path != args.reading]  # it may be updated
        require_writable(args.save, [args.market, *others])
    try:
        recipe, market = reading.read(args.market, options, remarks)
    except InputError as error:
        _show(args, remarks, error)
        raise
    if isinstance(market, Family):
        middle = stated({parameter.name: parameter.middle for parameter in market.parameters})
        remarks.note(f"a family for {market.ranges}, which is shown at {middle}")
    if not is_stdout(args.save):
        _show(args, remarks, sample_of(market))
    for warning in remarks.warnings:
        shared.notice(f"warning: {warning}")
    if args.strict and remarks.warnings:
        return shared.Exit.BAD_INPUT
    if args.save is not None:
        document = recipes.document(recipe, "." if is_stdout(args.save) else Path(args.save).parent)
        write_text(args.save, json_layout.dumps(document) + "\n")
    return shared.Exit.YES


def _show(args: argparse.Namespace, remarks: Remarks, found: Market | InputError) -> None:
    if args.json:
        shared.show_json(_document(remarks, found, args.agents))
    elif blocks := _blocks(remarks, found if isinstance(found, Market) else None, args.agents):
        print(plain(blocks))


def _in_order(roles: dict[int, Role]) -> list[Role]:
    return [roles[number] for number in sorted(roles)]


def _document(remarks: Remarks, market: Market | InputError, agents: int) -> dict[str, object]:
    document: dict[str, object] = {
        "columns": [asdict(role) for role in _in_order(remarks.columns)],
        "rows": [asdict(role) for role in _in_order(remarks.rows)],
        "notes": remarks.notes,
        "warnings": list(map(str, remarks.warnings)),
    }
    if isinstance(market, InputError):
        return document | {"error": str(market)}
    preferences = {
        agent: [{"value": as_json(value), "items": items} for value, items in _tiers(market, i)]
        for i, agent in enumerate(market.agents[:agents])
    }
    for name, table in entitlements.market_tables(market).items():
        document[name] = {
            agent: [{"value": as_json(x), "items": items} for x, items in _by_entry(market, row)]
            for agent, row in zip(market.agents[:agents], table, strict=False)
        }
    return document | {"agents": market.agents, "items": market.items, "preferences": preferences}


def _blocks(remarks: Remarks, market: Market | None, agents: int) -> list[Block]:
    blocks: list[Block] = [] if market is None else [f"{market.size}: {ends(market.items)}."]
    for roles, label in ((remarks.columns, "Heading"), (remarks.rows, "Label")):
        if roles:
            blocks.append(Table(["Place", label, "Taken for", "Why"], _lines(_in_order(roles))))
    if remarks.notes:
        blocks.append(f"Notes: {'; '.join(remarks.notes)}.")
    if market is not None:
        blocks += [_supply_and_rules(market), _preferences(market, agents)]
    return blocks


def _lines(roles: list[Role]) -> list[list[str]]:
    lines = []
    for (taken_for, why), group in groupby(roles, key=lambda role: (role.taken_for, role.why)):
        alike = list(group)
        if len(alike) > _MOST_ALIKE:
            first, last = alike[0], alike[-1]
            headings = f"{short(first.heading)} … {short(last.heading)}" if first.heading else ""
            lines.append([f"{first.place} … {last.place}", headings, taken_for, why])
        else:
            lines += [[role.place, short(role.heading), taken_for, why] for role in alike]
    return lines


def _supply_and_rules(market: Market) -> str:
    seats, needed = as_json(sum(market.capacities)), as_json(market.total_demand)
    sentences = [f"The items have {seats} seats, and the agents need {needed}."]
    if market.once:
        sentences.append("An agent gets at most one unit of each item.")
    for limit in market.limits[:_MOST_LIMITS]:
        bounds = [f"at least {limit.min}"] if limit.min is not None else []
        bounds += [f"at most {limit.max}"] if limit.max is not None else []
        named = f" ({short(limit.name)})" if limit.name else ""
        whom = "each agent" if limit.each else "all agents together"
        among = f", among {ends(limit.agents)}" if limit.agents else ""
        sentences.append(f"{ends(limit.items)}{named}: {' and '.join(bounds)} for {whom}{among}.")
    if len(market.limits) > _MOST_LIMITS:
        sentences.append(f"And {plural(len(market.limits) - _MOST_LIMITS, 'more limit')}.")
    return " ".join([*sentences, *entitlements.market_notes(market)])


def _tiers(market: Market, i: int) -> list[tuple[Value, list[str]]]:
    """Agent i's items by value, from the best down to those that are barred."""
    tiers: dict[Value, list[str]] = {}
    for item, value in zip(market.items, market.values[i], strict=True):
        tiers.setdefault(value, []).append(item)
    order: list[Value] = [*sorted((value for value in tiers if value is not BARRED), reverse=True)]
    return [(value, tiers[value]) for value in [*order, BARRED] if value in tiers]


def _preferences(market: Market, agents: int) -> Table:
    def tier(value: Value, items: list[str]) -> str:
        shown = list(map(short, items))
        if len(items) > _MOST_TIED:
            shown[_MOST_TIED - 1 :] = [f"{len(items) - _MOST_TIED + 1} more"]
        return f"{' = '.join(shown)} ({as_json(value)})"

    rows = []
    for i, agent in enumerate(market.agents[:agents]):
        tiers = [tier(*found) for found in _tiers(market, i)]
        if len(tiers) > _MOST_VALUES:
            tiers[_MOST_VALUES - 2 : -1] = ["…"]
        rows.append([short(agent), " > ".join(tiers)])
        if market.priorities is not None:
            classes = [tier(*found) for found in _by_entry(market, market.priorities[i])]
            rows[-1].append(
                ", ".join(classes[:_MOST_VALUES] + ["…"] * (len(classes) > _MOST_VALUES))
            )
        elif market.endowments is not None:
            rows[-1].append(entitlements.holding_text(market, i))
    titles = {"priorities": "Her classes", "endowments": "She owns"}
    more = [titles[name] for name in entitlements.market_tables(market)]
    return Table(["Agent", "Her items, best first", *more], rows)


def _by_entry(market: Market, row: Sequence[int | Fraction]) -> list[tuple[Fraction, list[str]]]:
    """The items by her entry for them, from the least up."""
    items: dict[Fraction, list[str]] = {}
    for item, entry in zip(market.items, row, strict=True):
        items.setdefault(Fraction(entry), []).append(item)
    return sorted(items.items())
