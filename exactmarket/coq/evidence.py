"""Why a claim holds, as the record `evidence` of theory/Conditions.v. Coq trusts none of it."""

from collections.abc import Iterable, Mapping

from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import Algebraic, Exact, bounds
from exactmarket.algebra.rationals import ONE, ZERO, Rational, spell
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.duality import Dual
from exactmarket.certificate.node import Node
from exactmarket.certificate.terms import Point, unpack
from exactmarket.coq.cube import NO_ROOT, system_text
from exactmarket.coq.duals import Reasons, reasons_of
from exactmarket.coq.precision import hints_for
from exactmarket.coq.questions import Question, questions
from exactmarket.coq.square_system import BoxRoot, FieldRoot, P, Root
from exactmarket.coq.stated import own_limits
from exactmarket.coq.statement import stated_field
from exactmarket.coq.syntax import argument, definition, inline, lines
from exactmarket.market.entitlements import owned


class _Writer:
    """Writes numbers as expressions. An irrational one is a variable, defined once in a table."""

    def __init__(self, point: Point) -> None:
        self.irrationals: list[Algebraic] = []
        self._variable: dict[str, int] = {}
        self._own = {bound.index: k for k, bound in enumerate(own_limits(point.market))}

    def number(self, x: Exact) -> str:
        if isinstance(x, Algebraic):
            if (key := repr(x.poly)) not in self._variable:
                self._variable[key] = len(self.irrationals)
                self.irrationals.append(x)
            return f"(Var {self._variable[key]})"
        above = argument(spell(x.numerator))
        if x.denominator == 1:
            return f"(Int {above})" if x else "Zero"
        return f"(ratio {above} {spell(x.denominator)})"

    def dense(self, numbers: Iterable[Exact]) -> str:
        return f"dense {lines(map(self.number, numbers))}"

    def sparse(self, numbers: Mapping[int, Exact]) -> str:
        return f"(sparse {inline(f'At {k} {self.number(numbers[k])}' for k in sorted(numbers))})"

    def dual(self, dual: Dual[Exact]) -> str:
        own = {self._own[k]: mu for k, mu in dual.multipliers.items() if k in self._own}
        return f"(Dual {self.number(dual.kappa)} {self.number(dual.level)} {self.sparse(own)})"

    def witness(self, hers: Reasons) -> str:
        agent, offer = hers.agent, hers.offer
        satiation = "None" if hers.satiation is None else f"(Some {self.dual(hers.satiation)})"
        parts = [
            self.sparse(agent.shares),
            self.number(agent.lam),
            self.dual(hers.choice),
            satiation,
        ]
        if offer is None:
            return " ".join(["plain_witness", *parts])
        parts += [self.dual(offer.forced), self.number(agent.allowance)]
        parts += [self.sparse(offer.frugal), self.dual(offer.frugality)]
        return " ".join(["Witness", *parts])


def evidence(certificate: Certificate, document: Node) -> str:
    """The definitions that lead to `the_evidence`, for a document read as `certificate`."""
    point = unpack(certificate)
    reasons = reasons_of(point)
    write, field = _Writer(point), stated_field(certificate)
    record = definition(
        "the_evidence",
        "evidence",
        signs="the_arithmetic",
        theta=write.number(ZERO if field is None else field.generator),
        item_price=write.dense(point.prices.of_items),
        limit_price=write.dense(
            point.prices.of_limits[b.index] for b in point.market.shared_limits
        ),
        witness_of=f"witnesses {lines(map(write.witness, reasons))}",
    )
    numbers, asked = write.irrationals, questions(certificate, point, reasons, document)
    domain = numbers[0].domain if numbers else None
    if isinstance(domain, NumberField):
        arithmetic = _irrational(FieldRoot(domain), asked, numbers, _reach(point))
    elif isinstance(domain, RootBox):
        arithmetic = _irrational(BoxRoot(domain), asked, numbers, _reach(point))
    else:
        arithmetic = f"{NO_ROOT}\n{_arithmetic([], [])}"
    return f"Local Open Scope bigZ_scope.\nLocal Open Scope list_scope.\n\n{arithmetic}\n{record}"


def _irrational(
    root: Root[P], asked: Iterable[Question], numbers: list[Algebraic], reach: Rational
) -> str:
    cube, hints = hints_for(root, asked, numbers, reach)
    table = [root.text(number.poly) for number in numbers]
    return f"{system_text(root, cube)}\n{_arithmetic(table, hints)}"


def _arithmetic(numbers: list[str], hints: list[str]) -> str:
    return definition(
        "the_arithmetic",
        "arithmetic",
        root="the_root",
        numbers=f"numbered {lines(numbers)}",
        hints=f"hint_table {lines(hints)}",
    )


def _reach(point: Point) -> Rational:
    """How much a condition can magnify an error: its most terms, times its largest factor."""
    market = point.market
    factors: list[Exact] = [ONE, *point.prices.of_items, *point.prices.of_limits]
    for agent in point.agents:
        factors += [agent.menu.units, agent.lam, agent.kappa, agent.values.unlisted or ZERO]
        factors += [*agent.values.listed.values(), *owned(market, agent.index).values()]
    if point.forcing is not None:
        factors += [*point.forcing.prices, *point.forcing.limit_prices]
    largest = max(max(-low, high) for low, high in map(bounds, factors))
    return largest * sum(market.counts) * len(market.items) * (1 + len(market.limits))
