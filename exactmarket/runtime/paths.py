"""The files that a user names, and errors that say which file they concern."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from exactmarket.errors import InputError
from exactmarket.wording import quote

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
        error.args = (f"{label(path)}: {error}",)  # the same object, with whatever else it carries
        raise
    except OSError as error:
        raise InputError(f"{label(path)}: {(error.strerror or str(error)).lower()}") from None


def label(path: PathLike) -> str:
    name = "standard input" if path == STDIN else os.fspath(path)
    return quote(name) if "\n" in name or len(name) > 1000 else name  # content, given as a path
