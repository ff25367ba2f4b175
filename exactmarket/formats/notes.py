"""What a reader inferred or skipped. It reaches the user as a warning of the `exactmarket` log."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

LOG = logging.getLogger("exactmarket")
_gathered: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(text: str) -> None:
    if (notes := _gathered.get()) is None:
        LOG.warning("%s", text)
    elif text not in notes:
        notes.append(text)


@contextmanager
def gathering() -> Iterator[list[str]]:
    """Hold back the notes of this block, so that they can be said as one or not at all."""
    notes: list[str] = []
    token = _gathered.set(notes)
    try:
        yield notes
    finally:
        _gathered.reset(token)


def listing(noun: str, things: Iterable[object], most: int = 6) -> str:
    """A noun and a few examples.

    >>> listing("line", [1]), listing("line", range(1, 9), 2)
    ('line 1', 'lines 1, 2 and 6 more')
    """
    texts = [short(str(thing)) for thing in things]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return f"{noun}{'s' * (len(texts) != 1)} {', '.join(texts[:most])}{more}"


def short(text: str) -> str:
    return text if len(text) <= 50 else text[:47] + "..."


def quote(text: str) -> str:
    return repr(short(text))
