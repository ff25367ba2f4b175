"""Reading JSON text, with no number passing through a float."""

import json
import re
from collections import Counter
from functools import partial
from typing import Any

from exactmarket.errors import InputError
from exactmarket.readers.files.bounds import MAX_ENTRIES, MAX_NESTING
from exactmarket.wording import quote

_LONG = 100  # digits
_TOO_DEEP = f"the JSON is nested too deeply; the limit is {MAX_NESTING} levels"


def loads(text: str) -> Any:
    """Decimals and vast integers stay text, to be read exactly once their place is known."""
    if len(text) > MAX_ENTRIES and sum(map(text.count, ",[{")) > MAX_ENTRIES:
        raise InputError(f"more than {MAX_ENTRIES:,} JSON entries, which is the limit")
    try:
        document = _parsed(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({_cause(error)})") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    _require_shallow(document)
    return document


def _parsed(text: str) -> Any:
    parse = partial(json.loads, parse_float=str, parse_constant=str, object_pairs_hook=_object)
    try:
        return parse(text)
    except (json.JSONDecodeError, InputError):
        raise
    except ValueError:  # Python refuses an integer of thousands of digits
        return parse(text, parse_int=lambda digits: int(digits) if len(digits) < _LONG else digits)


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 3]
    if rest.startswith(("//", "/*", "#", "```")):
        return "remove the comment or code fence"
    before_bracket = rest.startswith(("]", "}")) and error.doc[: error.pos].rstrip().endswith(",")
    if before_bracket or "trailing comma" in error.msg:  # Python 3.13 points at the comma itself
        return "remove the comma before the bracket"
    return error.msg if rest else "the text ends too soon"


def is_json(text: str) -> bool:
    """Whether the text opens as a JSON object or list does, rather than as a table."""
    return bool(re.match(r'\s*(\{|\[\s*([][{"\d-]|$))', text))


def _require_shallow(document: Any) -> None:
    level = [[document]]
    for _ in range(MAX_NESTING + 1):
        parts = (part.values() if isinstance(part, dict) else part for part in level)
        level = [entry for part in parts for entry in part if type(entry) in (list, dict)]
    if level:
        raise InputError(_TOO_DEEP)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {quote(key)} appears twice in one object")
    return fields
