"""A family of markets as a table in Coq's own notation, and as expressions for the checker."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, spell
from exactmarket.certificate.claims.language import PARAMETER, Operation, Quantity, Tree
from exactmarket.coq.claims.sentences import identifiers
from exactmarket.coq.stated import TABLE_LEGEND, table_fields
from exactmarket.coq.syntax import argument, definition
from exactmarket.market.family import Family


def family_text(family: Family) -> str:
    """The definition of `the_market`, as a function of the parameters."""
    names = identifiers(family.names)
    heading = f"the_market ({' '.join(names)} : R)"
    return TABLE_LEGEND + _table(family, heading, "real_table", lambda form: _form(form, names)[0])


def family_syntax(family: Family) -> str:
    """The definition of `the_family`, which Coq can compute with."""
    return _table(family, "the_family", "@table expr", lambda form: _form(form, family.names)[1])


def ranges(family: Family) -> Tree:
    """That each parameter is within its range."""
    bounds = []
    for parameter in family.parameters:
        x = Quantity(PARAMETER, (parameter.name,))
        pairs: list[tuple[Fraction | Quantity, ...]] = [(parameter.low, x), (x, parameter.high)]
        for pair, is_open in zip(pairs, parameter.openness, strict=True):
            bounds.append(Operation("<" if is_open else "<=", pair))
    return Operation("and", tuple(bounds))


def _table(family: Family, name: str, kind: str, entry: Callable[[Poly], str]) -> str:
    market = family.sample
    rows, columns = range(len(market.agents)), range(len(market.items))
    fields = table_fields(
        market,
        capacities=(entry(family.capacity(j)) for j in columns),
        budgets=(entry(family.budget(i)) for i in rows),
        values=([entry(family.value(i, j)) for j in columns] for i in rows),
    )
    return definition(name, kind, **fields)


def _form(form: Poly, names: Sequence[str]) -> tuple[str, str]:
    """A linear form as a real number, and as an expression whose value is that very term.

    >>> _form(1 - Poly.variable(0) / 2, ["e"])
    ('1 - 1/2 * e', 'Sub (Int 1) (Mul (Over (Int 1) 2) (Var 0))')
    """

    def term(monomial: tuple[int, ...], c: Rational) -> tuple[str, str]:
        number = f"Int {argument(spell(c.numerator))}"
        number = number if c.denominator == 1 else f"Over ({number}) {spell(c.denominator)}"
        if not monomial:
            return spell(c), number
        name, variable = names[monomial[0]], f"Var {monomial[0]}"
        return (
            (name, variable) if c == 1 else (f"{spell(c)} * {name}", f"Mul ({number}) ({variable})")
        )

    first, *others = sorted(form.terms.items()) or [((), form[()])]
    text, syntax = term(*first)
    for monomial, c in others:
        sign, operation, size = ("+", "Add", c) if c > 0 else ("-", "Sub", -c)
        more, more_syntax = term(monomial, size)
        text, syntax = f"{text} {sign} {more}", f"{operation} ({syntax}) ({more_syntax})"
    return text, syntax
