"""Reading a file or a pipe as bytes, and as text."""

import os
import sys
from pathlib import Path
from typing import BinaryIO

from exactmarket.errors import InputError
from exactmarket.readers.files.bounds import require_bytes
from exactmarket.readers.files.encoding import decode
from exactmarket.readers.notes import Remarks
from exactmarket.runtime.paths import STDIN, PathLike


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
    return data.startswith(b"PK\x03\x04") or is_old_workbook(data)


def is_old_workbook(data: bytes) -> bool:
    return data.startswith(b"\xd0\xcf\x11\xe0")


def text_of(data: bytes, encoding: str | None = None, remarks: Remarks | None = None) -> str:
    if not (text := decode(data, encoding, remarks or Remarks())).strip():
        raise InputError("the file is empty")
    return text
