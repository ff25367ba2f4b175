"""JSON text in and out, with no number passing through a float."""

import json
from collections import Counter
from typing import Any

from exactmarket.errors import InputError


def loads(text: str) -> Any:
    """All numbers but short integers stay text, to be read exactly once their place is known."""
    try:
        return json.loads(
            text,
            parse_float=str,
            parse_constant=str,
            parse_int=lambda digits: int(digits) if len(digits) < 100 else digits,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {key!r} appears twice in one object")
    return fields


def dumps(value: Any, indent: str = "") -> str:
    """One line for each number, row or record, so that files read and compare well."""
    inner = indent + " "
    if isinstance(value, dict) and _is_deep(value):
        lines = [f"{json.dumps(key)}: {dumps(part, inner)}" for key, part in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list) and value and isinstance(value[0], list | dict):
        lines = [
            dumps(part, inner) if isinstance(part, dict) else json.dumps(part) for part in value
        ]
        opening, closing = "[]"
    else:
        return json.dumps(value)
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"


def _is_deep(fields: dict[str, Any]) -> bool:
    return "decimal" not in fields and any(
        isinstance(part, list) or (isinstance(part, dict) and _is_deep(part))
        for part in fields.values()
    )
