"""What a reader has to tell the user. There are three outcomes.

What a rule settles is done, and gets a note. What it leaves in doubt gets a warning. What could
reverse or scramble preferences raises a `Refusal`. The last two end in hints.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from exactmarket.errors import InputError
from exactmarket.runtime import option_names
from exactmarket.runtime.paths import PathLike, inside, label

LOG = logging.getLogger("exactmarket")


@dataclass(frozen=True)
class Hint:
    """An edit of the recipe that settles a warning or a refusal."""

    fields: Mapping[str, object]
    when: str = ""  # how the user can tell that it is the right one, such as "if 1 is best"

    def __str__(self) -> str:
        return f"`{option_names.options(dict(self.fields))}` {self.when}".rstrip()


def _with_hints(cause: str, hints: tuple[Hint, ...]) -> str:
    return f"{cause}; give {', or '.join(map(str, hints))}" if hints else cause


class Refusal(InputError):
    """Input that cannot be read as it stands, with the hints that make it readable."""

    def __init__(self, cause: str, *hints: Hint) -> None:
        super().__init__(_with_hints(cause, hints))
        self.cause = cause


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
    warnings: list[str] = field(default_factory=list)
    about_direction: int | None = None  # the warning that preferences may be read backwards
    rows: dict[int, Role] = field(default_factory=dict)
    columns: dict[int, Role] = field(default_factory=dict)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, cause: str, *hints: Hint) -> None:
        self.warnings.append(_with_hints(cause, hints))

    @contextmanager
    def about(self, path: PathLike | None, *, is_beside: bool = False) -> Iterator[None]:
        """Make this block's errors and warnings name its file; beside a market, its notes too."""
        notes, warnings = len(self.notes), len(self.warnings)
        with inside(path):
            yield
        if path is not None:
            self.warnings[warnings:] = [f"{label(path)}: {w}" for w in self.warnings[warnings:]]
            if is_beside and self.notes[notes:]:
                self.notes[notes:] = [f"{label(path)}: {', '.join(self.notes[notes:])}"]


def note(text: str) -> None:
    """Tell the user at once."""
    LOG.warning("%s", text)
