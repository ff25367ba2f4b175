"""Paragraphs and tables, worded once and then set as terminal text, CSV or HTML."""

import csv
import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import TypeAlias
from unicodedata import category

from exactmarket.report.text import printable, table

_WIDTH = 88
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def head(self, most: int) -> list["Block"]:
        """The first rows, with a note if there are more."""
        if len(self.rows) <= most:
            return [self]
        note = f"These are the first {most} of {len(self.rows)} rows."
        return [Table(self.headers, self.rows[:most]), note]


@dataclass(frozen=True)
class Verbatim:
    """Text that is laid out already, with its names made printable."""

    text: str


Block: TypeAlias = str | Table | Verbatim


@dataclass(frozen=True)
class Records:
    """A result as the rows of a data frame. A cell is a name, an index, an exact number or None."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]


def plain(blocks: Iterable[Block]) -> str:
    """As terminal text."""
    return "\n\n".join(map(_plain, blocks))


def _plain(block: Block) -> str:
    if isinstance(block, Table):
        return table(block.headers, block.rows)
    if isinstance(block, Verbatim):
        return block.text
    return _filled(block)


@lru_cache(maxsize=4096)  # the explanations of many agents share most of their paragraphs
def _filled(text: str) -> str:
    if len(text := printable(text)) <= _WIDTH and text == text.strip():
        return text
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def as_lines(blocks: Iterable[Block]) -> Iterator[str]:
    """A line for each paragraph and for each row of a table, where there is no room for columns.

    >>> list(as_lines(["Drawn.", Table(["Aim", "Here", "At best"], [["Placed", "2", "3"]])]))
    ['Drawn.', 'Placed: 2 (here); 3 (at best).']
    """
    for block in blocks:
        if not isinstance(block, Table):
            yield block if isinstance(block, str) else block.text
            continue
        for title, *cells in block.rows:
            pairs = zip(cells, block.headers[1:], strict=True)
            yield f"{title}: {'; '.join(f'{cell} ({header.lower()})' for cell, header in pairs)}."


def legible(name: str) -> str:
    r"""Like `printable`, but a file keeps the spaces and joiners that real names have.

    >>> legible("a\u3000b\x1b")
    'a\u3000b\\x1b'
    """
    if name.isprintable():
        return name
    return "".join(c if category(c) == "Zs" or c in "\u200c\u200d" else printable(c) for c in name)


def inert(name: str) -> str:
    """A name as a CSV cell that no spreadsheet runs, even one that splits it at semicolons.

    >>> inert("=1+1"), inert("a;@b"), inert("Ada")
    ("'=1+1", "a;'@b", 'Ada')
    """
    return _FORMULA_START.sub(r"\1'", legible(name))


def comma_separated(headers: Sequence[str], rows: Iterable[Sequence[str | None]]) -> str:
    """The names must have passed through `inert`."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(chain([headers], rows))
    return out.getvalue()


def listed(words: Sequence[str], most: int = 5) -> str:
    """
    >>> listed(["a", "b", "c"]), listed(["a", "b", "c", "d"], 2)
    ('a, b and c', 'a, b and 2 more')
    """
    *first, last = words if len(words) <= most else [*words[:most], f"{len(words) - most} more"]
    return f"{', '.join(first)} and {last}" if first else last
