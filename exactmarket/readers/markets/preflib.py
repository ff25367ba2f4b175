"""PrefLib's orders and categories, in the layouts of before and after 2022 (preflib.org/format)."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from exactmarket.errors import InputError
from exactmarket.market.rows import SparseRow
from exactmarket.readers.files.bounds import require_cells, require_pairs
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.names import distinct, numbered, tidy
from exactmarket.wording import quote

KINDS = ("soc", "soi", "toc", "toi", "cat")
Line = tuple[int, str]
_GROUP = r"(?:[0-9]+|\{(?:[0-9]+(?:,[0-9]+)*+)?\})"
_ORDER = re.compile(rf"(?:{_GROUP}(?:,{_GROUP})*+)?")


@dataclass(frozen=True)
class _Header:
    kind: str | None
    names: dict[int, str]
    voters: int | None
    categories: int | None = None


def is_preflib(text: str) -> bool:
    """Whether text without a telling file name is in either layout."""
    if re.search(r"(?mi)^# *NUMBER ALTERNATIVES *:", text[:10_000]):
        return True
    name_then_totals = r"[\r\n]\d+,[\d ,.]*+[^\r\n]++[\r\n]++\d+,\d+,\d+ *[\r\n]"
    return bool(re.match(r"\s*\d+ *[\r\n]+1,", text) and re.search(name_then_totals, text))


def read(text: str, kind: str | None) -> Draft:
    """A row for each line of preferences, with its number of voters as the count."""
    require_cells(max(text.count("\n"), text.count("\r")), 1)
    all_lines = enumerate(map(tidy, re.split(r"\r\n?|\n", text)), 1)
    lines = [(k, line) for k, line in all_lines if line and not line.startswith("```")]
    is_new = not lines or lines[0][1].startswith("#")
    header, body = _new_header(lines, kind) if is_new else _old_header(lines, kind)
    if not body or not header.names:
        raise InputError("the file holds no preferences")
    require_pairs(len(body), len(header.names))
    index = {number: j for j, number in enumerate(header.names)}
    counts, rows = [], []
    for k, line in body:
        with _at(k):
            count, _, order = line.partition(":" if is_new else ",")
            counts.append(_whole(count))
            rows.append(_ranks(order, index, header))
    if header.voters not in (None, sum(counts)):
        raise InputError(f"the header has {header.voters} voters, and the lines {sum(counts)}")
    kept = [i for i, count in enumerate(counts) if count]
    return Draft(
        [rows[i] for i in kept],
        numbered("A", len(kept)),
        distinct([name or f"I{number}" for number, name in header.names.items()]),
        lambda i, _: f"line {body[kept[i]][0]}",
        {"counts": [counts[i] for i in kept]},
        ranked=True,
        categories=header.categories,
    )


@contextmanager
def _at(line: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"line {line}: {error}") from None


def _whole(text: str) -> int:
    digits = text.strip(" ")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 18):
        raise ValueError(f"{quote(text)} is not a whole number of at most 18 digits")
    return int(text)


def _new_header(lines: list[Line], kind: str | None) -> tuple[_Header, list[Line]]:
    numbers: dict[str, int] = {}
    names: dict[int, str] = {}
    for k, line in lines:
        if not line.startswith("#"):
            continue
        field, _, value = (part.strip() for part in line[1:].partition(":"))
        field = field.upper()
        with _at(k):
            if field.startswith("ALTERNATIVE NAME"):
                if (number := _whole(field.removeprefix("ALTERNATIVE NAME"))) in names:
                    raise ValueError(f"alternative {number} is named twice")
                names[number] = value
            elif field in ("NUMBER ALTERNATIVES", "NUMBER VOTERS", "NUMBER CATEGORIES"):
                numbers[field.split()[1]] = _whole(value)
            elif field == "DATA TYPE" and (kind := value.lower() or kind) not in (None, *KINDS):
                raise ValueError(f"the data type {quote(value)} is not one of {', '.join(KINDS)}")
    if (size := numbers.get("ALTERNATIVES", len(names))) == 0:
        raise InputError("the header lacks NUMBER ALTERNATIVES")
    require_cells(1, size)
    if names and len(names) != size:
        raise InputError(f"the header has {size} alternatives, and names for {len(names)}")
    if kind == "cat" and "CATEGORIES" not in numbers:
        raise InputError("the header lacks NUMBER CATEGORIES")
    names = dict(sorted(names.items())) or dict.fromkeys(range(1, size + 1), "")
    header = _Header(kind, names, numbers.get("VOTERS"), numbers.get("CATEGORIES"))
    return header, [(k, line) for k, line in lines if not line.startswith("#")]


def _old_header(lines: list[Line], kind: str | None) -> tuple[_Header, list[Line]]:
    with _at(lines[0][0]):
        if len(lines) < (size := _whole(lines[0][1])) + 2:
            raise ValueError(f"the file ends before its {size} alternatives and its totals")
    names: dict[int, str] = {}
    for k, line in lines[1 : size + 1]:
        number, _, name = line.partition(",")
        with _at(k):
            if _whole(number) in names:
                raise ValueError(f"alternative {number} is named twice")
            names[_whole(number)] = name.strip()
    k, line = lines[size + 1]
    with _at(k):
        if len(totals := list(map(_whole, line.split(",")))) != 3:
            raise ValueError("expected the numbers of voters, of votes and of distinct orders")
    body = lines[size + 2 :]
    categories = len(re.findall(_GROUP, body[0][1])) - 1 if kind == "cat" and body else None
    return _Header(kind, names, totals[1], categories), body


def _ranks(order: str, index: dict[int, int], header: _Header) -> DraftRow:
    if " " in order:
        order = re.sub(r" ?([,{}]) ?", r"\1", order.strip())
    if not _ORDER.fullmatch(order):
        raise ValueError(f"{quote(order)} is not an order such as 2,{{1,5}},3")
    groups = re.findall(_GROUP, order)
    if header.categories not in (None, len(groups)):
        raise ValueError(f"{len(groups)} categories, where the header has {header.categories}")
    ranks: dict[int, Entry] = {}
    for place, group in enumerate(groups, 1):
        for number in map(_whole, filter(None, group.strip("{}").split(","))):
            if number not in index:
                raise ValueError(f"there is no alternative {number}")
            if index[number] in ranks:
                raise ValueError(f"alternative {number} is ranked twice")
            ranks[index[number]] = place
    if header.kind in ("soc", "toc") and len(ranks) < len(index):
        raise ValueError(f"an order in a .{header.kind} file must list every alternative")
    return SparseRow(len(index), ranks, None)
