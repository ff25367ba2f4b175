"""Families of markets, whose cells may be expressions such as "4 + t".

Each expression is replaced by a *stand-in*, a number that nothing else equals. The source is then
read like any other, and the expressions return to wherever their stand-ins have landed.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import fraction, spell
from exactmarket.algebra.written import read_linear, words_in, written
from exactmarket.errors import InputError
from exactmarket.market.family import Family, Place, family_of, form_in
from exactmarket.market.model import Market
from exactmarket.market.parameters import Parameter, read_parameters, read_values
from exactmarket.readers.files.spelling import is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets import fields, frames
from exactmarket.readers.notes import Remarks
from exactmarket.readers.options import Recipe, edited, refuse
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

# A prime, which divides the denominator of every stand-in, and so of what is computed from one.
MARK = 2**61 - 1
_NAMES_ONLY = ("agents", "items", "limits")  # the fields of a market in which text is a name
_MAY_VARY = ("values", "capacities", "budgets")
_ON_RANKINGS = ("round", "top", "place_most")  # these options must wait for the true values
_ONLY_THERE = "a parameter may stand only in a value, a capacity or a budget"


class StandIns:
    """Those of one reading. Without parameters, it changes nothing."""

    def __init__(self) -> None:
        self.parameters: tuple[Parameter, ...] = ()
        self._of_options: set[str] = set()  # the parameters that the source does not declare
        self._numbers: dict[Poly, Fraction] = {}

    @property
    def _names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def declare(self, source: object, options: Recipe) -> object:
        """The source without its parameters. An option adds one, or gives it another range."""
        own: tuple[Parameter, ...] = ()
        source = source.to_dict() if isinstance(source, Family) else source
        if isinstance(source, Mapping) and "values" in source and "parameters" in source:
            source = dict(source)
            own = read_parameters(source.pop("parameters") or ())
        at = read_values(options.get("at", ()), option("at"))
        declared = {p.name: p for p in (*own, *read_parameters(options.get("parameters", ())))}
        fixed = (Parameter(name, x, x) for name, x in at.items() if name not in declared)
        self.parameters = read_parameters([*declared.values(), *fixed])
        self._of_options = set(self._names).difference(p.name for p in own)
        return source

    def put_in(self, given: Any, place: str = "") -> Any:
        """A table, a document or a Python object, with a stand-in for each expression."""
        if not self.parameters or frames.is_tabular(given):  # which soon becomes a table
            return given
        if isinstance(given, Table):
            return self._in_table(given)
        if isinstance(given, Mapping):
            kept = _NAMES_ONLY if "values" in given else ()
            return {
                key: part
                if key in kept
                else self.put_in(part, f"{place}[{key!r}]" if place else key)
                for key, part in given.items()
            }
        if hasattr(given, "iloc"):  # a series keeps its labels
            return given.astype(object).map(lambda part: self.put_in(part, place))
        if (isinstance(given, Iterable) and not isinstance(given, str | bytes)) or hasattr(
            given, "tolist"
        ):
            parts = given.tolist() if hasattr(given, "tolist") else list(given)
            if isinstance(parts, list):
                return [self.put_in(x, f"{place or 'values'}[{k}]") for k, x in enumerate(parts)]
        return self._stand_in(given, place)

    def _in_table(self, table: Table) -> Table:
        """A table also holds labels and remarks, which may happen to spell a parameter's name."""
        names = set(self._names)

        def is_expression(cell: str) -> bool:
            return bool(words := words_in(cell)) and names.issuperset(words)

        def are_labels(cells: Iterable[str]) -> bool:
            return not any(is_number(x) or (is_expression(x) and x not in names) for x in cells)

        first_row, first_column = are_labels(table.rows[0]), are_labels(table.column(0))
        rows = [list(row) for row in table.rows]
        for r in range(first_row, len(rows)):
            for c in range(first_column, table.width):
                if is_expression(rows[r][c]):
                    rows[r][c] = spell(self._stand_in(rows[r][c], table.place(r, c)))
        return replace(table, rows=rows)

    def _stand_in(self, entry: Any, place: str) -> Any:
        if (form := form_in(entry, self._names, place)) is None:
            return entry
        # Near its usual size, since some rules of reading compare sizes.
        usual = abs(fraction(form([parameter.middle for parameter in self.parameters])))
        return self._numbers.setdefault(form, round(usual) + Fraction(1 + len(self._numbers), MARK))

    def in_options(self, recipe: Recipe) -> Recipe:
        if not self.parameters:
            return recipe
        for name, value in (("ranks", True), ("missing", "worst")):
            if recipe.get(name) == value:
                raise InputError(f"{option(name, value)} does not apply to a family of markets")
        names = filter(recipe.__contains__, ("capacity", "budgets", "missing"))
        marked = {name: self.put_in(recipe.get(name), option(name)) for name in names}
        return edited({}, {k: v for k, v in recipe.items() if k not in _ON_RANKINGS} | marked)

    def restored(self, market: Market, recipe: Recipe, remarks: Remarks) -> Market | Family:
        """The family; or its market, if the recipe has a value for every parameter."""
        if not self.parameters:
            return market
        expressions = {number: form for form, number in self._numbers.items()}
        forms = {place: expressions[x] for place, x in _numbers(market) if x in expressions}
        used = {self._names[v] for form in forms.values() for v in form.variables()}
        if _has_mark(market.to_dict() | dict.fromkeys(_MAY_VARY)) or any(
            _has_mark(x) for place, x in _numbers(market) if place not in forms
        ):
            raise InputError(f"{_ONLY_THERE}, and nothing else may be worked out from one")
        if unused := sorted(self._of_options - used):
            raise InputError(f"no value, capacity or budget has the parameter {quote(unused[0])}")
        found = family_of(market, self.parameters, forms).fixing(recipe.get("at", ()))
        later = {name: recipe.get(name) for name in _ON_RANKINGS if name in recipe}
        if isinstance(found, Market):
            return fields.adjusted(found, edited({}, later), remarks)
        refuse(recipe, later, f"a family of markets without {option('at')}")
        return found

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """An error names an expression rather than its stand-in, or says how to declare one."""
        try:
            yield
        except InputError as error:
            message = str(error.args[0])
            for form, number in self._numbers.items():
                expression = f"{written(form, self._names)} ({_ONLY_THERE})"
                message = message.replace(spell(number), expression)
            if name := _undeclared(message):
                example = option("parameters", f"0<={name}<=1")
                message += f"; if it has a parameter, give its range, such as {example}"
            error.args = (message, *error.args[1:])
            raise


def _numbers(market: Market) -> Iterator[tuple[Place, Any]]:
    for i, row in enumerate(market.values):
        yield from ((Place("values", i, j), x) for j, x in enumerate(row))
    yield from ((Place("capacities", item=j), x) for j, x in enumerate(market.capacities))
    yield from ((Place("budgets", agent=i), x) for i, x in enumerate(market.budgets))


def _has_mark(layout: object) -> bool:
    if isinstance(layout, Fraction):
        return layout.denominator % MARK == 0
    if isinstance(layout, Mapping | list):
        return any(map(_has_mark, layout.values() if isinstance(layout, Mapping) else layout))
    ratio = re.fullmatch(r"-?[0-9]+/([0-9]{1,1000})", str(layout))
    return ratio is not None and int(ratio[1]) % MARK == 0


def _undeclared(message: str) -> str | None:
    """The letter in an expression that a message calls no number."""
    if re.search("a (Symbol|Add|Mul) is not a number", message):
        return "t"
    if match := re.search(r"'([^']*[-+*/][^']*)' is not a number", message):
        letters = [word for word in words_in(match[1]) if len(word) == 1]
        with suppress(ValueError):
            return letters[0] if read_linear(match[1], letters).degree() else None
    return None
