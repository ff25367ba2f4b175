"""A system and the steps that refute it, in the terms of theory/Refutation.v and Shorthand.v.

Coq works with whole coefficients, so each polynomial is written without its denominators, and the
weights of each sum make up for that. It finds a fact by the number that it got on becoming known.
Steps that prove nothing are written down too: the verdict is Coq's.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import prod

from gmpy2 import mpq, mpz

from exactmarket.algebra.facts import Clause, Fact, Relation, System, all_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational
from exactmarket.certificate.claims.tree import ABSURD, Derive, Split, Step
from exactmarket.coq import syntax
from exactmarket.coq.syntax import common_denominator, inline
from exactmarket.runtime.deadline import tick

_CONDITIONS = {">=": "Nonnegative", ">": "Positive", "==": "Vanishes"}
_RELATIONS = {">=": "AtLeast", ">": "Above", "==": "Equal"}
_OPEN = "(Absurd no_more)"  # a case that the steps do not close, and which Coq will not accept


def refutation_text(system: System, steps: Iterable[Step]) -> str:
    """Definitions that end with `the_system` and `the_tree`."""
    writer = _Writer()
    refuted, tree = writer.system(system), writer.tree(system, steps)
    last = [f"the_system := {refuted}", f"the_tree := {tree}"]
    return "".join(f"Definition {text}.\n" for text in [*writer.definitions, *last])


@dataclass(frozen=True)
class _Case:
    """A case that waits for its step: how much was known when it was opened, and what it adds."""

    facts: int
    clauses: int
    next: int  # the number of the first fact or clause that it adds
    system: System


class _Writer:
    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._names: dict[Poly, str] = {}
        self._facts: dict[Fact, int] = {}  # with their numbers, in the order in which they came
        self._clauses: list[tuple[Clause, int]] = []

    def _defined(self, kind: str, text: str) -> str:
        """Coq reads many short definitions sooner than one deep term."""
        name = f"{kind}{len(self.definitions)}"
        self.definitions.append(f"{name} := {text}")
        return name

    def _named(self, poly: Poly) -> str:
        if poly not in self._names:
            self._names[poly] = self._defined("poly", _terms(poly * _denominator(poly)))
        return self._names[poly]

    def system(self, system: System) -> str:
        parts = [f"{_CONDITIONS[relation]} {self._named(poly)}" for poly, relation in system.facts]
        for clause in system.clauses:
            parts.append(f"one_of {inline(map(self.system, clause.cases))}")
        return parts[0] if len(parts) == 1 else f"each_of {inline(parts)}"

    def tree(self, system: System, steps: Iterable[Step]) -> str:
        """The steps list the tree depth first, and so does its text."""
        text: list[str] = []
        waiting: list[_Case | str] = [_Case(0, 0, 1, system)]
        remaining = iter(steps)
        while waiting:
            if isinstance(case := waiting.pop(), str):
                text.append(case)
            elif (step := next(remaining, None)) is None:
                text.append(_OPEN)
            else:
                tick()
                waiting += reversed(self._node(step, self._assume(case)))
        return " ".join(text)

    def _assume(self, case: _Case) -> int:
        """Enter the case, as `assume` does in Coq. The result is the next number."""
        while len(self._facts) > case.facts:
            self._facts.popitem()
        for number, fact in enumerate(case.system.facts, case.next):
            self._facts.setdefault(fact, number)
        numbered = enumerate(case.system.clauses, case.next + len(case.system.facts))
        self._clauses[case.clauses :] = [(clause, number) for number, clause in numbered]
        return case.next + len(case.system.parts)

    def _node(self, step: Step, number: int) -> Sequence[_Case | str]:
        """The text of a node, with its cases in the places of their subtrees."""

        def case(system: System, first: int = number) -> _Case:
            return _Case(len(self._facts), len(self._clauses), first, system)

        if isinstance(step, Split):
            opening = f"\n({'Split' if step.cases == 2 else 'Trichotomy'} {self._named(step.poly)}"
            return [opening, *(case(all_of(fact)) for fact in step.facts), ")"]
        if isinstance(step, Derive):
            why, (poly, relation) = self._defined("why", self._reason(step)), step.fact
            if step.fact == ABSURD:
                return [f"(Absurd {why})"]
            opening = f"\n(Derive {_RELATIONS[relation]} {self._named(poly)} {why}"
            return [opening, case(all_of(step.fact)), ")"]
        if not 0 <= step < len(self._clauses):
            return [_OPEN]
        # Coq's clause has two cases: the first, and a clause of the others. The last is 0 > 0.
        clause, others = self._clauses[step]
        pieces: list[_Case | str] = []
        for first, system in enumerate(clause.cases, number):
            pieces += [f"\n(cases {others}", case(system, first)]
            others = first
        return [*pieces, f"(Absurd (known {others}))" + ")" * len(clause.cases)]

    def _number(self, poly: Poly, *relations: Relation) -> int | None:
        """That of the fact with the first of these relations that is known."""
        return next(filter(None, (self._facts.get(Fact(poly, r)) for r in relations)), None)

    def _reason(self, step: Derive) -> str:
        weights = [mpq(w) / prod(map(_denominator, factors)) for w, factors in step.products]
        multipliers = [by / _denominator(equation) for equation, by in step.multiples]
        scale = common_denominator(
            [*weights, *(c for by in multipliers for c in by.terms.values())]
        )
        summands = [
            self._product(weight * scale, factors)
            for weight, (_, factors) in zip(weights, step.products, strict=True)
        ]
        for by, (equation, _) in zip(multipliers, step.multiples, strict=True):
            if by:
                summands.append(f"mu {self._number(equation, '==') or 0} ({_terms(by * scale)})")
        return _nested(summands, "no_more")

    def _product(self, weight: Rational, factors: Sequence[Poly]) -> str:
        numbers: list[int] = []
        squares: list[str] = []
        for factor, power in Counter(factors).items():
            if (number := self._number(factor, ">", ">=", "==")) is not None:
                numbers += [number] * power
            else:
                squares += [f"Square {self._named(factor)}"] * (power // 2)
                numbers += [0] * (power % 2)
        if not squares and len(numbers) in (1, 2):
            return f"p{len(numbers)} {syntax.number(weight)} {' '.join(map(str, numbers))}"
        return f"pn {syntax.number(weight)} {inline([*(f'known {k}' for k in numbers), *squares])}"


@lru_cache(maxsize=4096)
def _denominator(poly: Poly) -> mpz:
    return common_denominator(poly.terms.values())


def _terms(poly: Poly) -> str:
    """One with whole coefficients."""

    def term(variables: Sequence[int], c: Rational) -> str:
        if len(variables) > 2:
            return f"tn {syntax.number(c)} {inline(map(str, variables))}%uint63"
        return " ".join([f"t{len(variables)}", syntax.number(c), *map(str, variables)])

    return _nested([term(*entry) for entry in poly.terms.items()], "Zero")


def _nested(functions: Sequence[str], last: str) -> str:
    return "".join(f"{function} (" for function in functions) + last + ")" * len(functions)
