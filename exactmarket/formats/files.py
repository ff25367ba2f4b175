"""Reading a file as text, and writing one whole or not at all."""

import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from exactmarket.errors import InputError
from exactmarket.formats.bounds import require_bytes
from exactmarket.formats.encoding import decode

PathLike: TypeAlias = str | os.PathLike[str]
STDIN = "-"


@contextmanager
def inside(path: PathLike | None) -> Iterator[None]:
    """Make errors in this block name the file, if there is one."""
    if path is None:
        yield
        return
    try:
        yield
    except InputError as error:
        raise InputError(f"{label(path)}: {error}") from None
    except OSError as error:
        raise InputError(f"{label(path)}: {(error.strerror or str(error)).lower()}") from None


def label(path: PathLike) -> str:
    return "standard input" if path == STDIN else os.fspath(path)


def read_bytes(path: PathLike) -> bytes:
    """A file, a pipe or "-" for standard input, up to the bound on size."""
    if path == STDIN:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in")
        return _bounded(sys.stdin.buffer)
    with Path(path).open("rb") as stream:
        require_bytes(os.fstat(stream.fileno()).st_size, "its size")
        return _bounded(stream)


def _bounded(stream: BinaryIO) -> bytes:
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        require_bytes(len(data), "its size")
    return bytes(data)


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old or password-protected workbook; save it as plain XLSX or CSV")
    return data.startswith(b"PK\x03\x04")


def text_of(data: bytes, encoding: str | None = None) -> str:
    if not (text := decode(data, encoding)).strip():
        raise InputError("the file is empty")
    return text


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return text_of(read_bytes(path), encoding)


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
