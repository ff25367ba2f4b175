"""JSON text, laid out for people and for line-by-line comparison."""

import json
from typing import Any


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


def with_long_lists(fields: dict[str, Any], *names: str) -> str:
    """A whole file. The fields of these names come last, with a short line for each entry."""
    parts = [dumps({k: v for k, v in fields.items() if k not in names}).removesuffix("\n}")]
    for name in filter(fields.__contains__, names):
        lines = ",".join(f"\n  {json.dumps(x, separators=(',', ':'))}" for x in fields[name])
        parts.append(f' "{name}": [{lines}\n ]')
    return ",\n".join(parts) + "\n}\n"


def _is_deep(fields: dict[str, Any]) -> bool:
    return "decimal" not in fields and any(
        isinstance(part, list) or (isinstance(part, dict) and _is_deep(part))
        for part in fields.values()
    )
