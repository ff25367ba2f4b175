"""What a reader inferred or skipped. It reaches the user as a warning of the `exactmarket` log."""

import logging
from collections.abc import Iterator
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
