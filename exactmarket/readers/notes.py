"""What a reader has to tell the user. There are three outcomes.

What the evidence settles is done, and gets a `note`. What is doubtful is read as it stands, and
gets a `doubt`, which is a warning. What could reverse or scramble preferences raises a `Refusal`.
Doubts and refusals carry the options that might settle them, which `hints` tries out.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from exactmarket.errors import InputError
from exactmarket.runtime.paths import PathLike, inside, label

LOG = logging.getLogger("exactmarket")


@dataclass(frozen=True)
class Remedy:
    """Options that might settle a doubt or a refusal."""

    settings: Mapping[str, object]
    when: str = ""  # how the user can tell that it is the right one, such as "if 1 is best"
    # What to show in place of a value that only the user can know, such as "Good=NUMBER".
    placeholders: Mapping[str, object] = field(default_factory=dict)


class Refusal(InputError):
    """Input that cannot be read as it stands, and that one of the remedies may make readable."""

    def __init__(self, cause: str, *remedies: Remedy) -> None:
        super().__init__(cause)
        self.remedies = remedies


@dataclass(frozen=True)
class Role:
    """What a column, or a stretch of rows, was taken for."""

    place: str
    heading: str
    taken_for: str
    why: str


@dataclass
class Remarks:
    """All that one reading had to tell. Roles are by the number of the row or column."""

    notes: list[str] = field(default_factory=list)
    doubts: list[Refusal] = field(default_factory=list)
    rows: dict[int, Role] = field(default_factory=dict)
    columns: dict[int, Role] = field(default_factory=dict)


_open_account: ContextVar[Remarks | None] = ContextVar("account", default=None)


@contextmanager
def gathering() -> Iterator[Remarks]:
    """Hold back what this block has to tell, so that it can be said as one or not at all."""
    gathered = Remarks()
    token = _open_account.set(gathered)
    try:
        yield gathered
    finally:
        _open_account.reset(token)


def account() -> Remarks:
    return _open_account.get() or Remarks()


def note(text: str) -> None:
    if (gathered := _open_account.get()) is None:
        LOG.warning("%s", text)
    elif text not in gathered.notes:
        gathered.notes.append(text)


def doubt(cause: str, *remedies: Remedy) -> None:
    account().doubts.append(Refusal(cause, *remedies))


@contextmanager
def about(path: PathLike | None) -> Iterator[None]:
    """Make the errors and doubts of this block name the file, if there is one."""
    doubts = account().doubts
    earlier = len(doubts)
    with inside(path):
        yield
    if path is not None:
        for later in doubts[earlier:]:
            later.args = (f"{label(path)}: {later}",)


@contextmanager
def about_second_file(path: PathLike) -> Iterator[None]:
    """As `about`, for a file beside the market's, whose notes must name it too."""
    with gathering() as own, about(path):
        yield
    account().doubts.extend(own.doubts)
    if own.notes:
        note(f"{label(path)}: {', '.join(own.notes)}")
