"""Somebody's prices and shares, from a file or from Python objects, in the market's order."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from exactmarket.algebra.adjoining import TooLarge, common_field, rewritten
from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Number
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.candidate import Candidate
from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED, as_class, as_list
from exactmarket.market.model import Market
from exactmarket.readers.candidates import texts
from exactmarket.readers.candidates.arrangements import Halves, are_positions, order_of, placed
from exactmarket.readers.candidates.radicals import as_exact, is_sympy
from exactmarket.readers.files.bounds import require_bytes
from exactmarket.readers.files.source import is_workbook, read_bytes
from exactmarket.readers.names import finder
from exactmarket.readers.notes import Remarks, note
from exactmarket.readers.options import given as given_options
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.paths import PathLike, inside, label
from exactmarket.wording import plural, quote

_HALVES = ("prices", "allocation")
_FIELDS = (*_HALVES, "limit_prices", "cutoffs", "agents", "items")


def read_candidate(
    market: Market,
    prices: Any,
    allocation: Any,
    limit_prices: Any = None,
    cutoffs: Any = None,
    **how: str | None,
) -> Candidate:
    """Either argument may be None, its half, or a path or dict that holds one half or both.

    `allocation` must hold shares. `how` has the `encoding` and `decimal` of files.
    """
    given = zip(_HALVES, (prices, allocation), strict=True)
    parts = [_read(source, half, market, how) for half, source in given if source is not None]
    return _joined(
        [*parts, _from_document({"limit_prices": limit_prices, "cutoffs": cutoffs}, market)]
    )


def read_files(
    market: Market, paths: Iterable[PathLike], cutoffs: Any = None, **how: str | None
) -> Candidate:
    """From files in any order, each of which must show which halves it holds."""
    parts = [_read(path, "either", market, how) for path in paths]
    return _joined([*parts, _from_document({"cutoffs": cutoffs}, market)])


def _read(source: Any, half: str, market: Market, how: Mapping[str, Any]) -> Halves:
    path = source if isinstance(source, str | os.PathLike) else None
    with inside(path):
        if path is not None:
            found = _from_file(path, market, half == "allocation", **how)
        elif isinstance(source, Certificate):
            raise InputError(
                f"{half}: this is a Certificate, which `verify` checks; "
                "to check its numbers, pass its .prices and .allocation"
            )
        else:
            found = _from_document(source if _is_whole(source, market) else {half: source}, market)
        if half == "allocation" and found.keys() == {"prices"}:
            raise InputError(
                "given as the allocation, but it reads as prices; "
                "an allocation has a row of shares for each agent"
            )
    return found


def _joined(parts: Iterable[Halves]) -> Candidate:
    found: Halves = {}
    for more in parts:
        if twice := found.keys() & more.keys():
            raise InputError(f"the candidate has its {min(twice)} twice")
        found |= more
    cutoffs = tuple(int(cast(Fraction, c)) for c in found.pop("cutoffs", ())) or None
    if not found:
        raise InputError("a candidate needs prices, an allocation or both")
    if "limit_prices" in found and "prices" not in found:
        raise InputError("limit_prices: they need the prices of the items beside them")
    try:
        candidate = _in_one_field(Candidate(*map(found.get, (*_HALVES, "limit_prices"))))
    except TooLarge as error:
        raise InputError(
            f"one field for all the candidate's numbers is too large: {error}"
        ) from None
    return replace(candidate, cutoffs=cutoffs)


def _in_one_field(candidate: Candidate) -> Candidate:
    """So that its numbers combine quickly, and one description serves them all."""
    fields = {x.domain: None for x in candidate.numbers() if isinstance(x, FieldNumber)}
    if len(fields) < 2:
        return candidate
    images = common_field(fields)

    def moved(numbers: Sequence[Number]) -> tuple[Number, ...]:
        return tuple(rewritten(x, images) for x in numbers)

    prices, rows, limit_prices = candidate.prices, candidate.allocation, candidate.limit_prices
    return Candidate(
        prices and moved(prices),
        rows and tuple(map(moved, rows)),
        limit_prices and moved(limit_prices),
    )


def _is_whole(source: Any, market: Market) -> bool:
    fields = set(_HALVES) - {*market.agents, *market.items}
    return isinstance(source, Mapping) and not fields.isdisjoint(source)


def _from_file(path: PathLike, market: Market, shares: bool, **how: Any) -> Halves:
    data = read_bytes(path)
    if data.startswith(b"\x93NUMPY") or (is_workbook(data) and data[-4096:].count(b".npy")):
        return _from_document(_arrays(data), market)
    document = texts.read(data, market, shares, given_options(how), remarks := Remarks())
    if remarks.notes:
        note(f"{label(path)}: {'; '.join(remarks.notes)}")
    return _from_document(document, market)


def _arrays(data: bytes) -> Any:
    import numpy as np

    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return loaded
        require_bytes(sum(part.file_size for part in loaded.zip.infolist()), "its unpacked size")
        return dict(loaded)
    except (ValueError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"not readable as NumPy arrays of numbers ({error})") from None


def _from_document(document: Any, market: Market) -> Halves:
    if not isinstance(document, Mapping):
        entries = as_list(document, "the candidate")
        nested = entries and hasattr(entries[0], "__len__") and not isinstance(entries[0], str)
        document = {"allocation" if nested else "prices": entries}
    if str(document.get("format")).startswith("exactmarket"):
        raise InputError("this is a certificate, which `exactmarket verify` checks")
    for name in document:
        if name not in _FIELDS:
            raise InputError(f"{quote(str(name))} is not a field of a candidate {_FIELDS}")

    def numbers(raw: Any, place: str, sparse: bool) -> tuple[Number, ...]:
        entries = _entries(raw, document.get("items"), market.items, place, "item", sparse)
        if sparse and market.has_bars:  # a table of shares may repeat the market's bars
            entries = [0 if isinstance(x, str) and x == BARRED else x for x in entries]
        return _numbers(entries, market.items, f"{place}, item")

    found: Halves = {}
    if (prices := document.get("prices")) is not None:
        found["prices"] = numbers(prices, "prices", False)
    if (rows := document.get("allocation")) is not None:
        rows = _entries(_rows(rows), document.get("agents"), market.agents, "allocation", "agent")
        found["allocation"] = tuple(
            numbers(row, f"allocation, agent {quote(agent)}", True)
            for row, agent in zip(rows, market.agents, strict=True)
        )
    if (given := document.get("limit_prices")) is not None and (
        limit_prices := _limit_prices(given, market)
    ):
        found["limit_prices"] = limit_prices
    if (given := document.get("cutoffs")) is not None:
        if market.priorities is None:
            raise InputError("cutoffs: they apply only to a market with priorities")
        try:
            found["cutoffs"] = tuple(
                Fraction(as_class(c)) for c in numbers(given, "cutoffs", False)
            )
        except ValueError as error:
            raise InputError(f"cutoffs: {error}") from None
    return found


def _limit_prices(given: Any, market: Market) -> tuple[Number, ...]:
    """A list with a price for each limit; or an object by name, in which the rest are 0."""
    names = [limit.name or str(k) for k, limit in enumerate(market.limits)]
    entries = _entries(given, None, names, "limit_prices", "limit", sparse=True)
    return _numbers(entries, names, "limit_prices, limit")


def _rows(allocation: Any) -> Any:
    if hasattr(allocation, "iterrows"):  # a data frame
        if allocation.index.has_duplicates:
            raise InputError("allocation: an agent is named twice")
        return dict(allocation.iterrows())
    if is_sympy(allocation) and hasattr(allocation, "tolist"):  # a matrix yields single entries
        return allocation.tolist()
    return allocation.toarray() if hasattr(allocation, "toarray") else allocation


def _entries(
    raw: Any, labels: Any, names: Sequence[str], place: str, kind: str, sparse: bool = False
) -> list[Any]:
    """One entry for each name: by label where there are labels, and else by position."""
    if hasattr(raw, "items"):  # a dict or a series
        pairs = list(raw.items())
        keys, entries = [str(name) for name, _ in pairs], [entry for _, entry in pairs]
        labels = keys if labels is None else _relabelled(keys, labels, names, place, kind)
    else:
        entries = as_list(raw.flat() if is_sympy(raw) and hasattr(raw, "flat") else raw, place)
        labels = names if labels is None else as_list(labels, f"{kind}s")
        if len(entries) != len(labels):
            raise InputError(f"{place}: {len(entries)} given for {plural(len(labels), kind)}")
        if labels is names:
            return entries
    order = order_of(list(map(str, labels)), names, kind, lambda _: place)
    return placed(dict(zip(order, entries, strict=True)), names, f"{place}: ", kind, sparse)


def _relabelled(
    keys: list[str], labels: Any, names: Sequence[str], place: str, kind: str
) -> list[str]:
    """Keys that are the positions 0, 1, … stand for the candidate's own list of names."""
    listed, find = list(map(str, as_list(labels, f"{kind}s"))), finder(names)
    if not are_positions(sorted(keys, key=lambda k: (len(k), k)), len(names)):
        return keys
    if len(listed) != len(keys):
        raise InputError(f"{place}: {len(keys)} given for {plural(len(listed), kind)}")
    meant, named = [listed[int(k)] for k in keys], list(map(find, keys))
    if None not in named and named != list(map(find, meant)):
        raise InputError(
            f"{place}: the keys may be names or positions in '{kind}s'; "
            f"leave out '{kind}s', or give a list"
        )
    return meant


def _numbers(entries: Sequence[Any], names: Sequence[str], place: str) -> tuple[Number, ...]:
    tick()
    numbers: list[Number] = []
    for entry, name in zip(entries, names, strict=True):
        try:
            numbers.append(as_exact(entry))
        except ValueError as error:
            raise InputError(f"{place} {quote(name)}: {error}") from None
    return tuple(numbers)
