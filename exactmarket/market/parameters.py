"""The parameters of a family of markets, and their ranges."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.entries import as_json, as_number, read_at
from exactmarket.wording import quote

MAX_PARAMETERS = 6

# These mean something else in a cell, an option or a claim.
_RESERVED = {"and", "barred", "even", "false", "implies", "not", "or", "true", "worst"}
_RESERVED |= {"price", "share", "utility", "welfare", "sqrt", "rootof"}
_RANGE = re.compile(r"([^<≤]+)(<=|≤|<)([^<≤=]+)(<=|≤|<)([^<≤]+)")


@dataclass(frozen=True)
class Parameter:
    """A name for any number between two ends, each of which may be left out of the range.

    Attributes
    ----------
    name : str
    low, high : Fraction
    low_is_open, high_is_open : bool
        Whether that end is left out.

    Examples
    --------
    >>> from exactmarket import read_family
    >>> (e,) = read_family("rsd-epsilon").parameters
    >>> print(e, 1 in e)
    0 < e < 1 False
    """

    name: str
    low: Fraction
    high: Fraction
    low_is_open: bool = False
    high_is_open: bool = False

    def __contains__(self, value: Exact) -> bool:
        if value == self.low or value == self.high:
            return not (self.low_is_open if value == self.low else self.high_is_open)
        return bool(value > self.low and value < self.high)

    def __str__(self) -> str:
        first, second = ("<" if is_open else "≤" for is_open in self.openness)
        return f"{spell(self.low)} {first} {self.name} {second} {spell(self.high)}"

    @property
    def openness(self) -> tuple[bool, bool]:
        return self.low_is_open, self.high_is_open

    @property
    def middle(self) -> Fraction:
        return (self.low + self.high) / 2

    def to_dict(self) -> dict[str, int | str]:
        """Its range, as a market file has it."""
        low, high = "above" if self.low_is_open else "min", "below" if self.high_is_open else "max"
        return {low: as_json(self.low), high: as_json(self.high)}


def read_parameters(given: Any) -> tuple[Parameter, ...]:
    """From {name: range}, from texts such as "0 < e <= 1/2", or from `Parameter`s.

    A range is {"min": 0, "below": 1} or the like, a pair of closed ends, or a SymPy interval.
    """
    if isinstance(given, Mapping):
        found = [_from_range(str(name), ends) for name, ends in given.items()]
    else:
        found = [_exact(p) if isinstance(p, Parameter) else _from_text(p) for p in _entries(given)]
    names = [parameter.name for parameter in found]
    if len(names) > MAX_PARAMETERS:
        raise InputError(f"parameters: there are {len(names)}; the size cap is {MAX_PARAMETERS}")
    for parameter in found:
        name, place = parameter.name, f"parameter {quote(parameter.name)}"
        if not re.fullmatch(r"[^\W\d_]\w{0,19}", name) or not name.isidentifier():
            raise InputError(f"{place}: a name is a letter, and then up to 19 letters or digits")
        if name.lower() in _RESERVED:
            raise InputError(f"{place}: this word means something else; choose another name")
        if names.count(name) > 1:
            raise InputError(f"{place} is declared twice")
        is_point = parameter.low == parameter.high
        if parameter.low > parameter.high or (is_point and any(parameter.openness)):
            raise InputError(f"{place}: no number has {parameter}")
    return tuple(found)


def read_values(given: Any, place: str) -> dict[str, Fraction]:
    """Values for some parameters, from {name: number} or from texts such as "t=1/2"."""
    if isinstance(given, Mapping):
        pairs = [(str(name), raw) for name, raw in given.items()]
    else:
        pairs = []
        for entry in map(str, _entries(given)):
            name, sign, raw = entry.partition("=")
            if not sign:
                raise InputError(f"{place}: expected a name and a value, as in t=1/2")
            pairs.append((name.strip(), raw))
    values = {}
    for name, raw in pairs:
        if name in values:
            raise InputError(f"{place}: {quote(name)} is given twice")
        values[name] = read_at(f"{place}: {quote(name)}", as_number, raw)
    return values


def stated(values: Mapping[str, Fraction]) -> str:
    """Such as "s = 1, t = 1/2"."""
    return ", ".join(f"{name} = {spell(value)}" for name, value in values.items())


def _entries(given: Any) -> list[Any]:
    """One text may hold several entries, with commas between them."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [part for x in listed for part in (x.split(",") if isinstance(x, str) else [x])]


def _exact(given: Parameter) -> Parameter:
    """One that a caller made may have ends of any type."""
    low, high = "above" if given.low_is_open else "min", "below" if given.high_is_open else "max"
    return _from_range(str(given.name), {low: given.low, high: given.high})


def _from_text(text: Any) -> Parameter:
    if not isinstance(text, str) or not (match := _RANGE.fullmatch(text[:500])):
        raise InputError(f"parameters: expected a range such as 0<t<=2, and got {quote(str(text))}")
    low, first, name, second, high = (part.strip() for part in match.groups())
    ends = {"above" if first == "<" else "min": low, "below" if second == "<" else "max": high}
    return _from_range(name, ends)


def _from_range(name: str, ends: Any) -> Parameter:
    place = f"parameter {quote(name)}"
    if hasattr(ends, "left_open"):
        low, high = "above" if ends.left_open else "min", "below" if ends.right_open else "max"
        ends = {low: str(ends.left), high: str(ends.right)}
    elif isinstance(ends, list | tuple) and len(ends) == 2:
        ends = {"min": ends[0], "max": ends[1]}
    for low in ("min", "above"):
        for high in ("max", "below"):
            if isinstance(ends, Mapping) and ends.keys() == {low, high}:
                first, second = (read_at(f"{place}, {e}", as_number, ends[e]) for e in (low, high))
                return Parameter(name, first, second, low == "above", high == "below")
    raise InputError(f"{place}: a range has two ends, 'min' or 'above', and 'max' or 'below'")
