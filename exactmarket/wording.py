"""Small pieces of the messages that every layer writes."""

from collections.abc import Iterable


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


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
