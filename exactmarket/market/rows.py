"""Rows in which most entries are alike, kept as a default and the few that differ from it.

A pupil lists 12 of 700 schools, and holds shares of one or two. Work on her row should cost 12
steps, not 700.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, repeat
from operator import ne
from typing import TypeVar, overload

from exactmarket.algebra.numbers import Exact, Number, is_zero, public
from exactmarket.runtime.deadline import tick

T = TypeVar("T", covariant=True)
H = TypeVar("H", bound=Fraction | int | str)

X = TypeVar("X", bound=Exact)

MOST_WRITTEN_OUT = 10**7  # cells; users get a table of up to this size as plain tuples


@dataclass(frozen=True, eq=False)
class SparseRow(Sequence[T]):
    """A row whose entry j is `listed[j]`, or else `default`. It equals the tuple of its entries.

    >>> row = SparseRow(4, {2: 9}, 0)
    >>> row[2], row == (0, 0, 9, 0)
    (9, True)
    """

    length: int
    listed: Mapping[int, T]
    default: T

    def __len__(self) -> int:
        return self.length

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> tuple[T, ...]: ...
    def __getitem__(self, place: int | slice) -> T | tuple[T, ...]:
        if type(place) is int and 0 <= place < self.length:
            return self.listed.get(place, self.default)
        if isinstance(place, slice):
            return tuple(self)[place]
        if not -self.length <= place < self.length:
            raise IndexError("row index out of range")
        return self.listed.get(place % self.length, self.default)

    def __iter__(self) -> Iterator[T]:
        return map(self.listed.get, range(self.length), repeat(self.default))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, SparseRow) and self.default == other.default:
            places = self.listed.keys() | other.listed.keys()
            return len(self) == len(other) and all(self[j] == other[j] for j in places)
        return isinstance(other, tuple | SparseRow) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))


class ComputedRow(Sequence[T]):
    """A row whose entries are worked out when they are asked for.

    >>> list(ComputedRow(3, lambda j: j * j))
    [0, 1, 4]
    """

    def __init__(self, length: int, entry: Callable[[int], T]) -> None:
        self._places, self._entry = range(length), entry

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> tuple[T, ...]: ...
    def __getitem__(self, place: int | slice) -> T | tuple[T, ...]:
        if isinstance(place, slice):
            return tuple(self)[place]
        return self._entry(self._places[place])

    def __iter__(self) -> Iterator[T]:
        return map(self._entry, self._places)


class _WrittenOut(tuple[T, ...]):
    """A tuple that remembers the sparse row from which it was made."""

    source: SparseRow[T]


def stored(rows: Sequence[Sequence[T]]) -> tuple[Sequence[T], ...]:
    """A table as users get it: tuples, unless its sparse rows would then be too large."""
    if sum(map(len, rows)) > MOST_WRITTEN_OUT:
        return tuple(row if isinstance(row, SparseRow | tuple) else tuple(row) for row in rows)
    return tuple(row if isinstance(row, tuple) else _written_out(row) for row in rows)


def _written_out(row: Sequence[T]) -> tuple[T, ...]:
    if not isinstance(row, SparseRow):
        return tuple(row)
    entries = [row.default] * row.length
    for j, entry in row.listed.items():
        entries[j] = entry
    written = _WrittenOut(entries)
    written.source = row
    return written


def as_sparse(row: Sequence[T]) -> SparseRow[T] | None:
    """The row as a default and listed entries, if it was made from those."""
    if isinstance(row, _WrittenOut):
        return row.source
    return row if isinstance(row, SparseRow) else None


def nonzero(row: Sequence[X]) -> dict[int, X]:
    """The entries that are not proved to be 0, by rising place."""
    tick()
    given = as_sparse(row)
    is_short = given is not None and is_zero(given.default)
    entries = sorted(given.listed.items()) if given is not None and is_short else enumerate(row)
    return {j: x for j, x in entries if not is_zero(x)}


def share_rows(holdings: Iterable[Mapping[int, Exact]], items: int) -> tuple[Sequence[Number], ...]:
    """An allocation as users get it, from each agent's shares that are not 0."""
    nothing = public(0)
    shares = ({j: public(x) for j, x in held.items()} for held in holdings)
    return stored([SparseRow(items, hers, nothing) for hers in shares])


def sparse(row: Sequence[H]) -> SparseRow[H]:
    """The row with its commonest entry as the default, and the others listed in order.

    >>> sparse([5, 0, 0, 7])
    SparseRow(length=4, listed={0: 5, 3: 7}, default=0)
    """
    given = as_sparse(row)
    if given is not None and 2 * len(given.listed) < len(given):
        places = sorted(given.listed)
        entries = [given.listed[j] for j in places]
        default, keys = given.default, _keys(entries)
        (usual,) = _keys([default])
    else:
        places, entries = list(range(len(row))), list(row)
        keys = _keys(entries)
        ((usual, _),) = Counter(keys).most_common(1)
        default = entries[keys.index(usual)]
    listed = compress(zip(places, entries, strict=True), map(ne, keys, repeat(usual)))
    return SparseRow(len(row), dict(listed), default)


def _keys(entries: Sequence[Fraction | int | str]) -> list[Hashable]:
    """Equal for equal entries. A Fraction itself is slow to hash and to compare."""
    return [x if isinstance(x, str) else x.as_integer_ratio() for x in entries]
