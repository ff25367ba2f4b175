"""Names of agents and items, which two files or two people rarely type alike."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from exactmarket.readers.notes import note
from exactmarket.wording import quote, short

_AT_EACH_END = 3
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\u200b\u200e\u200f\u2060\ufeff"))
_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")


def tidy(text: str) -> str:
    """Text as it looks: composed accents, single spaces and nothing invisible."""
    if text.isalnum() and text.isascii():
        return text
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def key(name: str) -> str:
    """What is left of a name without its case, spacing and full stop. An id 7.0 is the id 7.

    >>> key("Main  Lab") == key("mainlab"), key("7.0") == key("7")
    (True, True)
    """
    if name.isalnum() and name.isascii():
        return name.lower()
    plain = unicodedata.normalize("NFKC", tidy(name)).casefold().translate(_PUNCTUATION)
    return re.sub(r"^([0-9]+)[.,]0$", r"\1", plain.replace(" ", "").removesuffix("."))


def finder(names: Sequence[str]) -> Callable[[str], int | None]:
    """A function from a name to its index: the exact name, or else the only one like it."""
    exact = {name: k for k, name in enumerate(names)}
    keys = list(map(key, names))
    times = Counter(keys)
    loose = {like: k for k, like in enumerate(keys) if times[like] == 1}
    return lambda name: exact[name] if name in exact else loose.get(key(name))


def distinct(names: Sequence[str]) -> list[str]:
    """The names, with a number after each repeat.

    >>> distinct(["Ada", "Bo", "Ada"])
    ['Ada', 'Bo', 'Ada (2)']
    """
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return numbered


def ends(names: Sequence[str]) -> str:
    """All of a few names, or the first and last few of many.

    >>> ends("ABC"), ends("ABCDEFGHIJ")
    ('A, B, C', 'A, B, C, …, H, I, J')
    """
    shown = (
        names
        if len(names) <= 2 * _AT_EACH_END + 2
        else [*names[:_AT_EACH_END], "…", *names[-_AT_EACH_END:]]
    )
    return ", ".join(map(short, shown))


class Register:
    """Names in the order of their first appearance, with those that are alike taken as one."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._by_key: dict[str, int] = {}
        self._by_name: dict[str, int] = {}

    def add(self, name: str) -> int:
        if name not in self._by_name:
            k = self._by_name[name] = self._by_key.setdefault(key(name), len(self.names))
            if k == len(self.names):
                self.names.append(name)
            elif len(self._by_name) == len(self.names) + 1:  # one example is enough
                note(f"names such as {quote(name)} and {quote(self.names[k])} are taken as one")
        return self._by_name[name]
