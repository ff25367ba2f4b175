"""A market from whatever the user has: a file, a catalog name or a Python object."""

import inspect
import re
from collections.abc import Iterator
from typing import Unpack

from exactmarket.errors import InputError
from exactmarket.market.family import Family, sample_of
from exactmarket.market.model import Market
from exactmarket.readers import kinds, reading, recipes
from exactmarket.readers.markets.fields import ADJUSTMENTS, adjusted
from exactmarket.readers.names import ends
from exactmarket.readers.notes import LOG, Doubt, Remarks, note
from exactmarket.readers.options import OPTIONS, MarketOptions, MarketSource
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import label


def read_market(source: MarketSource, **options: Unpack[MarketOptions]) -> Market:
    """The market in a file, in the catalog or in a Python object.

    What was inferred or left out is logged as one warning of the `exactmarket` logger. Each doubt
    is logged as a further one, which starts with "warning:". docs/reference/inputs.md has the
    layouts.

    Parameters
    ----------
    source
        A path, "-" for standard input, a catalog name, JSON text, a `Market`, a list of rows or
        of records, a dict in the JSON layout, a dict of dicts, an array or a data frame.
    OPTIONS

    Returns
    -------
    Market
        With every number exact. A float is read as the decimal that it prints as.

    Raises
    ------
    InputError
        If the input is malformed, or could be read in ways that differ. The message names the
        place, the cause, and any keywords that settle it.

    Examples
    --------
    >>> wishes = {"Ivy": {"Kiln": 5, "Loom": 0}, "Omar": {"Kiln": 3, "Loom": 2}}
    >>> market = read_market(wishes, bar=0, budgets={"Ivy": 2, "Omar": 1})
    >>> market.values[0], market.budgets[0]
    ((Fraction(5, 1), 'barred'), Fraction(2, 1))
    """
    found = read_market_or_family(source, **options)
    return found.at() if isinstance(found, Family) else found  # which says that a value is needed


def read_family(source: MarketSource, **options: Unpack[MarketOptions]) -> Family:
    """A family of markets, in which values, capacities and budgets are linear in parameters.

    Parameters
    ----------
    source
        As for `read_market`, or a `Family`. Its numbers may be text such as "4 + t", or SymPy
        expressions.
    **options
        As for `read_market`. Unless the source gives the ranges, `parameters` must: as text such
        as "0 < t <= 2", or as a dict from names or symbols to pairs of closed ends, to SymPy
        intervals or to dicts such as {"above": 0, "max": 2}. `at` fixes some of them.

    Returns
    -------
    Family

    Raises
    ------
    InputError
        If it has no parameter, or is no market at some value of them. The message has that value.

    Examples
    --------
    >>> read_family([[2, "t"], [3, 0]], budgets=[1, "1 + t"], parameters={"t": (0, 2)})
    <Family of 2 agents × 2 items, for 0 ≤ t ≤ 2>
    """
    if isinstance(found := read_market_or_family(source, **options), Market):
        raise InputError(
            "this is a single market, and a family is needed; write an expression such as 4 + t in "
            f"place of a number, and give {option('parameters', '0<=t<=2')}"
        )
    return found


def read_market_or_family(
    source: MarketSource, **options: Unpack[MarketOptions]
) -> Market | Family:
    recipe, remarks = recipes.completed(options), Remarks()
    market: Market | Family
    if isinstance(source, Market) and recipe.keys() <= ADJUSTMENTS:
        market = adjusted(source, recipe, remarks)
    else:
        lasting = list(source) if isinstance(source, Iterator) else source
        _, market = reading.read(lasting, recipe, remarks)
    if options.get("strict") and remarks.warnings:
        first, why = remarks.warnings[0], f"{option('strict')} refuses what is doubtful"
        raise InputError(str(Doubt(f"{first.cause} ({why})", first.hints)))
    if remarks.notes:
        items = sample_of(market).items
        summary = "; ".join([f"{market.size} ({ends(items)})", *remarks.notes])
        note(summary if (path := kinds.path_of(source)) is None else f"{label(path)}: {summary}")
    for k, warning in enumerate(remarks.warnings):
        LOG.warning(
            "warning: %s", str(warning), extra={"about_direction": k == remarks.about_direction}
        )
    return market


def _show_keywords() -> None:
    """For `help` and for editors, which would show only `**options`."""
    signature, by_name = inspect.signature(read_market), inspect.Parameter.KEYWORD_ONLY
    keywords = [
        inspect.Parameter(
            name, by_name, default=about.type is not bool and None, annotation=about.type
        )
        for name, about in OPTIONS.items()
    ]
    parameters = [signature.parameters["source"], *keywords]
    vars(read_market)["__signature__"] = signature.replace(parameters=parameters)
    entries = (rf"\1{name}\n\1    {about.sentence}" for name, about in OPTIONS.items())
    read_market.__doc__ = re.sub("( *)OPTIONS", "\n".join(entries), read_market.__doc__ or "")


_show_keywords()
