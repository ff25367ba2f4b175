"""The files that a reading needs. Each is read and split once, however many readings are tried."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from exactmarket.readers.files import jsontext, tables
from exactmarket.readers.files.source import is_workbook, read_bytes, text_of
from exactmarket.readers.markets import preflib
from exactmarket.readers.options import Options
from exactmarket.runtime.paths import PathLike


@dataclass(frozen=True)
class PrefLibText:
    text: str
    kind: str | None  # from the file's name


@dataclass
class Loader:
    _bytes: dict[str, bytes] = field(default_factory=dict)  # a pipe can be read only once
    _contents: dict[tuple[object, ...], object] = field(default_factory=dict)

    def load(self, path: PathLike, options: Options, sheet_option: str = "sheet") -> object:
        """A Table, a PrefLibText or a JSON document. `sheet_option` is what names its sheet."""
        sheet = getattr(options, sheet_option)
        separator = options.separator if sheet_option == "sheet" else None
        name = os.fspath(path)
        how = (name, sheet_option, sheet, separator, options.encoding, options.decimal)
        if name not in self._bytes:
            self._bytes[name] = read_bytes(path)
        if how not in self._contents:
            self._contents[how] = _parsed(name, self._bytes[name], options, sheet_option, separator)
        return self._contents[how]


def _parsed(
    name: str, data: bytes, options: Options, sheet_option: str, separator: str | None
) -> object:
    content: bytes | str = data
    if not is_workbook(data):
        content, suffix = text_of(data, options.encoding), Path(name).suffix[1:].lower()
        if suffix == "json" or jsontext.is_json(content):
            return jsontext.loads(content)
        if sheet_option == "sheet" and (suffix in preflib.KINDS or preflib.is_preflib(content)):
            return PrefLibText(content, suffix if suffix in preflib.KINDS else None)
    sheet = getattr(options, sheet_option)
    return tables.parse_table(
        content,
        sheet=None if sheet is None else str(sheet),
        sheet_option=sheet_option,
        separator=separator,
        decimal=options.decimal,
    )
