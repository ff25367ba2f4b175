"""Reading a file as text, and writing one whole or not at all."""

import codecs
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from exactmarket.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def inside(path: PathLike) -> Iterator[None]:
    """Make errors in this block name the file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from None


def read_text(path: PathLike) -> str:
    """UTF-8, or UTF-16 with a byte-order mark. A code page is never guessed."""
    data = Path(path).read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not UTF-8 text; save the file as UTF-8") from None
    if not text.strip():
        raise InputError("the file is empty")
    return text


def require_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse a bad destination before any long work is done for it."""
    target = Path(path)
    with inside(path):
        if target.is_dir():
            raise InputError("is a directory")
        if not target.parent.is_dir():
            raise InputError("its directory does not exist")
        if target.exists() and any(p and Path(p).exists() and target.samefile(p) for p in inputs):
            raise InputError("is an input of this command, and will not be overwritten")


def write_text(path: PathLike, text: str) -> None:
    with inside(path):
        target = Path(path)
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_text(text, encoding="utf-8")
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
        try:
            draft.write_text(text, encoding="utf-8", newline="\n")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
