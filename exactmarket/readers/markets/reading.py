"""One reading of a market: from its source to a draft, then its capacities and rules."""

import gc
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass

from exactmarket import catalog
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.readers import kinds
from exactmarket.readers.files.tables import Table
from exactmarket.readers.hints import with_hints
from exactmarket.readers.markets import capacities, fields, frames, limit_tables, objects, preflib
from exactmarket.readers.markets.draft import Draft, finish
from exactmarket.readers.markets.loading import Loader, PrefLibText
from exactmarket.readers.notes import (
    Refusal,
    Remarks,
    about,
    about_second_file,
    gathering,
    note,
)
from exactmarket.readers.options import TABLE_ONLY, Options, option_number
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import STDIN, PathLike


@dataclass(frozen=True)
class ReadingOutcome:
    """A market or the reason why there is none, with all that the readers had to tell."""

    outcome: Market | InputError
    account: Remarks
    warnings: list[str]  # the doubts, with their hints


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A large table is millions of lists, which Python would search for cycles again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def read(source: object, options: Options) -> ReadingOutcome:
    reader = _Reader(source)
    outcome: Market | InputError
    with gathering() as account:
        try:
            outcome = reader.market(options)
        except Refusal as refusal:
            outcome = InputError(with_hints(refusal, reader.market, options))
        except InputError as error:
            outcome = error
    doubts = account.doubts if isinstance(outcome, Market) else []
    return ReadingOutcome(outcome, account, [with_hints(d, reader.market, options) for d in doubts])


def path_of(source: object) -> PathLike | None:
    return source if isinstance(source, str | os.PathLike) and kinds.is_path(source) else None


class _Reader:
    def __init__(self, source: object) -> None:
        self.source, self.path, self.loader = source, path_of(source), Loader()

    def market(self, options: Options) -> Market:
        # The capacities come first, since their names are evidence of which columns are items.
        with _about_its_file(options.capacities):
            seats = self._beside(options.capacities, options, "capacities_sheet")
            capacity_names = frozenset[str]() if seats is None else capacities.names_in(seats)
        with about(self.path):
            draft = fields.apply(self._draft(options, capacity_names), options)
        if seats is not None:
            if "capacities" in draft.parts:
                note(f"{option('capacities')} replaces the market's own")
            with _about_its_file(options.capacities):
                draft = capacities.apply(draft, seats, options)
        if options.minimum is not None:
            least = option_number("minimum", options.minimum)
            if least < 0:
                raise InputError(f"{option('minimum')}: {options.minimum} is negative")
            draft = draft.with_limits([{"items": [j], "min": least} for j in draft.items if least])
        if options.limits is not None:
            with _about_its_file(options.limits):
                limits = self._beside(options.limits, options, "limits_sheet")
                draft = draft.with_limits(limit_tables.read(limits, draft))
        with about(self.path):
            return finish(draft, options)

    def _beside(self, given: object, options: Options, sheet_option: str) -> object:
        """The content of a second file, or else the object that was given in its place."""
        if isinstance(given, str | os.PathLike):
            return self.loader.load(given, options, sheet_option)
        if not hasattr(given, "columns"):
            return given
        return frames.as_table(frames.with_heading(given))

    def _draft(self, options: Options, capacity_names: frozenset[str]) -> Draft:
        if self.path is None:
            is_json = isinstance(self.source, str)
            return objects.read(kinds.parsed(self.source), options, capacity_names, is_json=is_json)
        if isinstance(self.path, str) and self.path != STDIN and not os.path.isfile(self.path):
            if any(entry.name == self.path for entry in catalog.entries()):
                return objects.read(catalog.load(self.path), options, capacity_names)
            if not os.path.exists(self.path):
                raise InputError("no such file, and no such name in `exactmarket catalog`")
        content = self.loader.load(self.path, options)
        if isinstance(content, PrefLibText):
            options.refuse((*TABLE_ONLY, "transpose"), "PrefLib files")
            return preflib.read(content.text, content.kind)
        if isinstance(content, Table):
            from exactmarket.readers import layouts
            from exactmarket.readers.layouts.sheet import Clues

            return layouts.read(content, options, Clues(capacity_names=capacity_names))
        return objects.read(content, options, capacity_names, is_json=True)


def _about_its_file(given: object) -> AbstractContextManager[None]:
    return about_second_file(given) if isinstance(given, str | os.PathLike) else nullcontext()
