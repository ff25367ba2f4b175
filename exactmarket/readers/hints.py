"""Hints that are tried before they are offered.

A reader only proposes remedies. Each is tried here, by reading the input again with its options.
It becomes a hint if that reading succeeds, or meets another fault that a remedy settles in turn.
One whose reading casts doubt on the remedy itself is offered only for want of a better one.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from exactmarket.errors import InputError
from exactmarket.readers.notes import Refusal, Remedy, gathering
from exactmarket.readers.options import Options
from exactmarket.runtime import option_names

Reader: TypeAlias = Callable[[Options], object]

_MOST_READINGS = 10  # for one remedy, with those that follow it
_LISTS = {"skip_rows", "keep_rows", "ignore_columns", "blank"}  # a later remedy may add to these
_ANOTHER_ROLE = "limits"  # a remedy that sets this takes a file for another kind of table


@dataclass(frozen=True)
class _Trial:
    remedy: Remedy
    fault: str | None  # what stopped the reading, if anything did
    is_doubted: bool = False  # the reading succeeds, but warns of this very remedy


def with_hints(refusal: Refusal, read: Reader, options: Options) -> str:
    """The message of a refusal or a doubt, with the remedies that work."""
    trials = [_follow(remedy, read, options) for remedy in refusal.remedies]
    passed = [trial for trial in trials if trial.fault is None]
    best = [trial for trial in passed if not trial.is_doubted] or passed
    if best:
        return f"{refusal}; give " + ", or ".join(_worded(trial.remedy) for trial in best)
    faults = {trial.fault for trial in trials}
    if len(trials) > 1 and len(faults) == 1 and not faults & {str(refusal), ""}:
        # Every way out meets the same fault, so the user must mend that one anyway.
        return f"{refusal}; and there is a second fault: {faults.pop()}"
    return str(refusal)


def _follow(remedy: Remedy, read: Reader, options: Options) -> _Trial:
    """Search, depth first, for a way from this remedy to a reading."""
    ways: list[Mapping[str, Any]] = [remedy.settings]
    fault = ""
    for _ in range(_MOST_READINGS):
        if not ways:
            break
        settings = ways.pop()
        try:
            with gathering() as account:
                read(replace(options, **settings))
            proposed = [later for doubt in account.doubts for later in doubt.remedies]
            return _Trial(remedy, None, any(_takes_back(later, settings) for later in proposed))
        except InputError as error:
            if _ANOTHER_ROLE not in settings:  # or else the fault only shows that guess wrong
                fault = str(error)
            for later in reversed(error.remedies if isinstance(error, Refusal) else ()):
                further = {**settings, **later.settings}
                if further != settings and not _takes_back(later, settings):
                    ways.append(further)
    return _Trial(remedy, fault)


def _takes_back(later: Remedy, settings: Mapping[str, object]) -> bool:
    shared = (later.settings.keys() & settings.keys()) - _LISTS
    return any(settings[name] not in (None, later.settings[name]) for name in shared)


def _worded(remedy: Remedy) -> str:
    shown = {**remedy.settings, **remedy.placeholders}
    given = {name: value for name, value in shown.items() if value is not None}
    return f"`{option_names.options(given)}` {remedy.when}".rstrip()
