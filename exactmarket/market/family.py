"""A family of markets: some values, capacities and budgets are linear in a few parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import fraction, spell
from exactmarket.algebra.written import read_linear, words_in, written
from exactmarket.errors import InputError
from exactmarket.market.entries import Barred, read_at
from exactmarket.market.feasibility import forcing_prices
from exactmarket.market.model import Market
from exactmarket.market.parameters import Parameter, read_parameters, read_values, stated
from exactmarket.runtime.display import InNotebooks
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

MAX_CELLS = 10**5  # rows × items


class Place(NamedTuple):
    """Where a number stands in a market: values[i][j], capacities[j] or budgets[i]."""

    field: str
    agent: int | None = None
    item: int | None = None

    def describe(self, market: Market) -> str:
        agent = "" if self.agent is None else quote(market.agents[self.agent])
        item = "" if self.item is None else quote(market.items[self.item])
        if self.field == "values":
            return f"the value of {item} to {agent}"
        return f"the budget of {agent}" if agent else f"the capacity of {item}"


@dataclass(frozen=True)
class Family(InNotebooks):
    """A market for every choice of some parameters within their ranges. `read_family` makes one.

    Attributes
    ----------
    parameters : tuple of Parameter
    sample : Market
        The market at the middle of every range. All the others have its names and its rules.
    varying : dict
        Each number that depends on the parameters, by its place. Variable k is parameter k.

    Examples
    --------
    >>> from exactmarket import read_family
    >>> family = read_family([[1, "e", 0], [1, "1 - e", 0]], parameters="0 < e < 1")
    >>> family
    <Family of 2 agents × 3 items, for 0 < e < 1>
    >>> family.at(e="1/4").values[1]
    (Fraction(1, 1), Fraction(3, 4), Fraction(0, 1))
    """

    parameters: tuple[Parameter, ...]
    sample: Market
    varying: Mapping[Place, Poly]

    def __repr__(self) -> str:
        return f"<Family of {self.size}>"

    def __hash__(self) -> int:
        return hash((self.parameters, frozenset(self.varying.items())))

    @property
    def size(self) -> str:
        """Such as "3 agents × 2 items, for 0 ≤ t ≤ 1"."""
        return f"{self.sample.size}, for {self.ranges}"

    @property
    def ranges(self) -> str:
        """Such as "0 ≤ s ≤ 1 and 0 < t < 2"."""
        return " and ".join(map(str, self.parameters))

    @property
    def names(self) -> tuple[str, ...]:
        """Those of the parameters."""
        return tuple(parameter.name for parameter in self.parameters)

    @property
    def may_have_unequal_budgets(self) -> bool:
        """Per unit of demand."""
        return len({self.budget(i) / d for i, d in enumerate(self.sample.demands)}) > 1

    @property
    def may_have_no_spare_seat(self) -> bool:
        """Whether the agents need all the seats, in some market of the family."""
        seats = Poly.sum(map(self.capacity, range(len(self.sample.items))))
        return where_not_positive(self.parameters, seats - self.sample.total_demand) is not None

    def value(self, i: int, j: int) -> Poly:
        """As a polynomial in the parameters. It is 0 where the pair is barred."""
        value = self.sample.values[i][j]
        return self._form(
            Place("values", i, j), Fraction(0) if isinstance(value, Barred) else value
        )

    def capacity(self, j: int) -> Poly:
        """As a polynomial in the parameters."""
        return self._form(Place("capacities", item=j), self.sample.capacities[j])

    def budget(self, i: int) -> Poly:
        """As a polynomial in the parameters."""
        return self._form(Place("budgets", agent=i), self.sample.budgets[i])

    def _form(self, place: Place, otherwise: Fraction) -> Poly:
        return self.varying.get(place) or Poly.constant(otherwise)

    def at(self, values: Any = (), /, **by_name: Any) -> Market:
        """The market at a value of each parameter, given as a dict, as "t=1/2" or by keyword."""
        given = self._checked(read_values(values, option("at")) | read_values(by_name, "at"))
        if lacking := [parameter for parameter in self.parameters if parameter.name not in given]:
            example = ",".join(
                f"{p.name}={spell(given.get(p.name, p.middle))}" for p in self.parameters
            )
            raise InputError(
                f"this is a family of markets, for {' and '.join(map(str, lacking))}, and a "
                f"single market is needed; choose one, such as {option('at', example)}"
            )
        return _evaluated(self.sample, self.varying, [given[name] for name in self.names])

    def fixing(self, values: Any) -> Family | Market:
        """With values for some parameters. The result is a market if no parameter is left."""
        if not (given := self._checked(read_values(values, option("at")))):
            return self
        if not (left := [p for p in self.parameters if p.name not in given]):
            return self.at(given)
        images = {
            k: Poly.constant(given[p.name]) if p.name in given else Poly.variable(left.index(p))
            for k, p in enumerate(self.parameters)
        }
        forms = {place: form.substitute(images) for place, form in self.varying.items()}
        return family_of(self.sample, left, forms)

    def within(self, ranges: Any) -> Family:
        """With other ranges for some parameters, given as for `read_family`."""
        new = {parameter.name: parameter for parameter in read_parameters(ranges)}
        for name in new:
            self._parameter(name, option("parameters"))
        return family_of(self.sample, [new.get(p.name, p) for p in self.parameters], self.varying)

    def _checked(self, given: dict[str, Fraction]) -> dict[str, Fraction]:
        for name, value in given.items():
            if value not in (parameter := self._parameter(name, option("at"))):
                outside = f"{stated({name: value})} is outside the range {parameter}"
                raise InputError(f"{option('at')}: {outside}")
        return given

    def _parameter(self, name: str, place: str) -> Parameter:
        if name not in self.names:
            known = ", ".join(self.names)
            raise InputError(f"{place}: the family has no parameter {quote(name)}, only {known}")
        return self.parameters[self.names.index(name)]

    def to_dict(self) -> dict[str, Any]:
        """The family in its JSON layout."""
        layout = self.sample.to_dict()
        for place, form in self.varying.items():
            _put(layout, place, written(form, self.names))
        return {"parameters": {p.name: p.to_dict() for p in self.parameters}, **layout}

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> Family:
        """The family of which this is the `to_dict`."""
        layout, forms = dict(document), dict[Place, Poly]()
        parameters = read_parameters(layout.pop("parameters", ()))
        names = [parameter.name for parameter in parameters]

        def numbers(entries: Any, place: Callable[[int], Place]) -> Any:
            """With 1 in place of each expression."""
            if not isinstance(entries, list):
                return entries
            found = {
                place(k): form_in(entry, names, place(k).field) for k, entry in enumerate(entries)
            }
            forms.update((where, form) for where, form in found.items() if form is not None)
            return [1 if place(k) in forms else entry for k, entry in enumerate(entries)]

        if isinstance(rows := layout.get("values"), list):
            layout["values"] = [
                numbers(row, lambda j, i=i: Place("values", i, j))  # type: ignore[misc]
                for i, row in enumerate(rows)
            ]
        layout["capacities"] = numbers(
            layout.get("capacities"), lambda j: Place("capacities", item=j)
        )
        layout["budgets"] = numbers(layout.get("budgets"), lambda i: Place("budgets", agent=i))
        return family_of(Market.from_dict(layout), parameters, forms)


def sample_of(subject: Market | Family) -> Market:
    """A market with the subject's names and rules."""
    return subject.sample if isinstance(subject, Family) else subject


def family_over(subject: Market | Family) -> Family:
    """A single market is the family with no parameters."""
    return subject if isinstance(subject, Family) else Family((), subject, {})


def form_in(entry: object, names: Sequence[str], place: str) -> Poly | None:
    """The linear form that a text or a SymPy expression is, if it mentions a parameter."""
    if not isinstance(entry, str) and not getattr(entry, "free_symbols", None):
        return None
    if set(names).isdisjoint(words_in(text := str(entry))):
        return None
    return read_at(f"{place}, {quote(text)}", partial(read_linear, names=names), text)


def family_of(
    market: Market, parameters: Sequence[Parameter], forms: Mapping[Place, Poly]
) -> Family:
    """The market with these forms in place of some numbers.

    Raises InputError, with a value of the parameters, if that is not always a market.
    """
    if not parameters:
        raise InputError("parameters: a family needs at least one")
    if market.cells > MAX_CELLS:
        raise InputError(f"a family may have {MAX_CELLS:,} rows × items, which is the size cap")
    for place, form in forms.items():
        if place.field != "values":
            _require_sign(market, parameters, place, form)
    sample = _evaluated(market, forms, [parameter.middle for parameter in parameters])
    varying = {place: form for place, form in forms.items() if form.degree()}
    family = Family(tuple(parameters), sample, varying)
    if any(place.field == "capacities" for place in varying):
        _require_room(family)
    return family


def failing_point(
    parameters: Sequence[Parameter], fails: Callable[[Sequence[Fraction]], bool]
) -> dict[str, Fraction] | None:
    """A point within the ranges at which a condition fails. It must hold on a closed convex set.

    Then it holds throughout if it holds at the corners, and fails near any corner where it fails.
    """
    middle = [parameter.middle for parameter in parameters]
    for corner in product(*((p.low, p.high) for p in parameters)):
        for point in _approaching(parameters, corner, middle) if fails(corner) else ():
            if fails(point):
                return {p.name: x for p, x in zip(parameters, point, strict=True)}
    return None


def _approaching(
    parameters: Sequence[Parameter], corner: Sequence[Fraction], middle: Sequence[Fraction]
) -> Iterator[list[Fraction]]:
    """Points within the ranges that tend to a corner."""
    step = Fraction(1)
    while True:
        ends = zip(parameters, corner, middle, strict=True)
        yield [x if x in p else x + (centre - x) * step for p, x, centre in ends]
        step = min(step / 2, step * step)


def where_not_positive(parameters: Sequence[Parameter], form: Poly) -> dict[str, Fraction] | None:
    """A point within the ranges at which a linear form is 0 or less."""
    lowest = {}
    for k, p in enumerate(parameters):
        lowest[p.name] = p.low if form[(k,)] > 0 else p.high if form[(k,)] else p.middle
    if form(list(lowest.values())) <= 0 and all(lowest[p.name] in p for p in parameters):
        return lowest
    return failing_point(parameters, lambda point: form(point) < 0)


def _require_sign(
    market: Market, parameters: Sequence[Parameter], place: Place, form: Poly
) -> None:
    if place.field == "budgets":
        point, fault = where_not_positive(parameters, form), "not positive"
    else:
        point, fault = failing_point(parameters, lambda point: form(point) < 0), "negative"
    if point is not None:
        number = spell(form(list(point.values())))
        raise InputError(
            f"at {stated(point)}, {place.describe(market)} is {number}, which is {fault}"
        )


def _require_room(family: Family) -> None:
    """The capacities that leave a feasible allocation form a closed convex set."""
    capacities = {place: f for place, f in family.varying.items() if place.field == "capacities"}

    def fault(point: Sequence[Fraction]) -> str:
        try:
            market = _evaluated(family.sample, capacities, point)
            market.require_seats()
            if market.has_rules:
                forcing_prices(market)
        except InputError as error:
            return str(error)
        return ""

    if point := failing_point(family.parameters, lambda point: bool(fault(point))):
        raise InputError(f"at {stated(point)}, {fault(list(point.values()))}")


def _evaluated(market: Market, forms: Mapping[Place, Poly], point: Sequence[Fraction]) -> Market:
    parts: dict[str, Any] = {
        "values": [list(row) for row in market.values],
        "capacities": list(market.capacities),
        "budgets": list(market.budgets),
    }
    for place, form in forms.items():
        _put(parts, place, fraction(form(point)))
    return replace(market, **parts)


def _put(parts: Mapping[str, Any], place: Place, entry: object) -> None:
    if place.field == "values":
        parts["values"][place.agent][place.item] = entry
    else:
        parts[place.field][place.item if place.agent is None else place.agent] = entry
