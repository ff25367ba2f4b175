"""A market from whatever the user has: a file, a catalog name or a Python object."""

from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from functools import wraps
from typing import Any, ParamSpec

from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.readers import words
from exactmarket.readers.markets import reading
from exactmarket.readers.names import ends
from exactmarket.readers.notes import note
from exactmarket.readers.options import (
    NAMES,
    Blanks,
    Column,
    Columns,
    Limits,
    MarketSource,
    Number,
    Numbers,
    Options,
)
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike, label

_NEED_NO_READING = {"capacity", "outside_option", "strict"}
_LEAST_LIKENESS = 0.75  # of a misspelt keyword to the one that is suggested, from 0 to 1
_Arguments = ParamSpec("_Arguments")


def _suggesting_keywords(read: Callable[_Arguments, Market]) -> Callable[_Arguments, Market]:
    """Every verb passes its other keywords on, so Python's own error would name the wrong call."""

    @wraps(read)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Market:
        for keyword in keywords:
            if keyword != "source" and keyword not in NAMES:
                raise TypeError(f"unexpected keyword argument {keyword!r}{_suggestion(keyword)}")
        return read(*arguments, **keywords)

    return checked


def _suggestion(keyword: str) -> str:
    if words.says(keyword, words.CAPACITY):
        return "; did you mean `capacity` or `capacities`?"
    nearest = get_close_matches(keyword, NAMES, n=1, cutoff=_LEAST_LIKENESS)
    return f"; did you mean `{nearest[0]}`?" if nearest else ""


@_suggesting_keywords
def read_market(
    source: MarketSource,
    *,
    agents: Iterable[object] | None = None,
    items: Iterable[object] | None = None,
    capacities: PathLike | Numbers | None = None,
    capacity: Number | None = None,
    counts: Numbers | None = None,
    demands: Numbers | None = None,
    demand: Number | None = None,
    budgets: Numbers | None = None,
    outside_option: bool = False,
    once: bool = False,
    bar: Number | None = None,
    minimum: Number | None = None,
    limits: Limits | None = None,
    ignore_constraints: bool = False,
    missing: Number | None = None,
    blank: Blanks | None = None,
    ranks: bool | None = None,
    scores: Numbers | None = None,
    duplicates: str | None = None,
    first_mention: bool = False,
    strict: bool = False,
    sheet: str | int | None = None,
    layout: str | None = None,
    transpose: bool = False,
    header: str | None = None,
    skip_rows: Columns | None = None,
    keep_rows: Columns | None = None,
    id_column: Column | None = None,
    value_columns: Columns | None = None,
    ignore_columns: Columns | None = None,
    item_column: Column | None = None,
    count_column: Column | None = None,
    demand_column: Column | None = None,
    budget_column: Column | None = None,
    capacities_sheet: str | int | None = None,
    capacities_column: Column | None = None,
    minimum_column: Column | None = None,
    group_column: Column | None = None,
    group_capacity_column: Column | None = None,
    limits_sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Market:
    """The market in a file, in the catalog or in a Python object.

    What was inferred or left out is logged as one warning of the `exactmarket` logger. Each doubt
    is logged as a further one, which starts with "warning:". docs/reference/inputs.md has the
    layouts.

    Parameters
    ----------
    source
        A path, "-" for standard input, a catalog name, JSON text, a `Market`, a list of rows or
        of records, a dict in the JSON layout, a dict of dicts, an array or a data frame.
    agents, items
        Names, in order, for a source that has none.
    capacities
        The units of each item: a path, a list, or a dict or series by name. A table may also
        hold minimums, groups and the groups' capacities.
    capacity
        One capacity for all items, or "even" for the total demand over the number of items.
    counts, demands, budgets
        For each row, how many agents it stands for, how many units each must get, and what each
        may spend: a list, or a dict or series by name.
    demand
        One demand for all agents. With `demand_column`, it only fills that column's blanks.
    outside_option
        Add an item worth 0 with room for everyone.
    once
        Give an agent at most one unit of each item.
    bar
        Bar every pair with this value; with `ranks`, with this number in its cell.
    minimum
        The least number of units that every item must give out.
    limits
        A list of `Limit` objects or of dicts with their fields, or a table or its path.
    ignore_constraints
        Leave out the rules in a fairpyx file, in a column of conflicts and beside the capacities.
    missing
        What a blank is worth: a number, "worst" for the agent's lowest value, or "barred".
    blank
        What a table's cells say in place of no answer, such as -99 or "No preference"; or a list.
    ranks
        True if the numbers are ranks with 1 best, and False if they only look like ranks.
    scores
        The values of places, as "borda" or a list, or of words, as a dict or "Yes=2,No=barred".
    duplicates
        Which answer of an agent who appears twice counts: "first", "last", or "keep" for both.
    first_mention
        Keep the better place of an item that an agent chooses twice.
    strict
        Refuse what would otherwise be read with a warning.
    sheet, capacities_sheet, limits_sheet
        The name or number of the sheet, in a workbook with several tables.
    layout
        What a row holds: an agent's values ("matrix"), one value ("long") or her "choices".
    transpose
        The items are down and the agents across.
    header
        Whether the first row holds headings: "yes" or "no".
    skip_rows, keep_rows
        Lines to leave out, and lines that are agents whatever they look like, such as "2,7:9".
    id_column, item_column, count_column, demand_column, budget_column
        Where those are, by heading or by number from 1. `id_column` may be "none".
    value_columns, ignore_columns
        The only columns that hold values or choices, and columns to leave out, such as "4:9".
    capacities_column, minimum_column, group_column, group_capacity_column
        Where those are in the table of capacities.
    separator
        What stands between cells: "comma", "semicolon", "tab", "bar" or "space".
    decimal
        The decimal mark in numbers such as 1,234: "point" or "comma".
    encoding
        The code page of files that are not Unicode.

    Returns
    -------
    Market
        With every number exact. A float is read as the decimal that it prints as.

    Raises
    ------
    InputError
        If the input is malformed, or could be read in ways that differ. The message names the
        place, the cause, and any keywords that were tried and found to settle it.

    Examples
    --------
    >>> wishes = {"Ivy": {"Kiln": 5, "Loom": 0}, "Omar": {"Kiln": 3, "Loom": 2}}
    >>> market = read_market(wishes, bar=0, budgets={"Ivy": 2, "Omar": 1})
    >>> market.values[0], market.budgets[0]
    ((Fraction(5, 1), 'barred'), Fraction(2, 1))
    """
    arguments = locals()
    options = Options(**{name: _lasting(arguments[name]) for name in NAMES})
    is_read = ranks is not None or not set(filter(options.has, NAMES)) <= _NEED_NO_READING
    market = (
        source if isinstance(source, Market) and not is_read else _read(_lasting(source), options)
    )
    return adjusted(market, options)


def _lasting(given: Any) -> Any:
    """A generator as a list, since an input may be read several times."""
    return list(given) if isinstance(given, Iterator) else given


def adjusted(market: Market, options: Options) -> Market:
    """With the options that apply to a finished market."""
    if options.capacity is not None:
        market = market.with_capacity(options.capacity)
    return market.with_outside_option() if options.outside_option else market


def _read(source: MarketSource, options: Options) -> Market:
    found = reading.read(source, options)
    if isinstance(market := found.outcome, InputError):
        raise market
    if options.strict and found.warnings:
        raise InputError(f"{found.warnings[0]} ({option('strict')} refuses what is doubtful)")
    if notes := found.account.notes:
        path = reading.path_of(source)
        summary = "; ".join([f"{market.size} ({ends(market.items)})", *notes])
        note(summary if path is None else f"{label(path)}: {summary}")
    for warning in found.warnings:
        note(f"warning: {warning}")
    return market
