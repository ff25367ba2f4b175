"""The checker of a tree which shows that no real numbers meet some facts and clauses.

It expands polynomials over the rationals. It never searches, and knows nothing of markets.
docs/specifications/claims.md has the four rules.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.facts import SIGNS, Clause, Fact, System, all_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, height
from exactmarket.certificate.node import Node
from exactmarket.errors import InputError, Rejected
from exactmarket.runtime.deadline import tick

# Size caps on the work of one node. The size of the file bounds the number of nodes.
MAX_FACTORS = 200  # of one product
MAX_WORK = 10**7  # products of two terms; long numbers and high degrees count as several
MAX_OPEN = 100_000  # cases that wait for their turn

ABSURD = Fact(Poly.constant(0), ">")


@dataclass(frozen=True)
class Split:
    """Cases on a polynomial's sign: ≥ 0 and < 0, or with three `cases` > 0, = 0 and < 0."""

    poly: Poly
    cases: int

    @property
    def facts(self) -> list[Fact]:
        first = [Fact(self.poly, ">"), Fact(self.poly, "==")]
        return [*(first if self.cases == 3 else [Fact(self.poly, ">=")]), Fact(-self.poly, ">")]


@dataclass(frozen=True)
class Derive:
    """The fact's polynomial is the sum of the `products` and the `multiples`.

    A product is a positive number times known facts and squares. A multiple is a known equation
    times any polynomial. The rule `absurd` is this rule for the fact 0 > 0.
    """

    fact: Fact
    products: tuple[tuple[Rational, tuple[Poly, ...]], ...] = ()
    multiples: tuple[tuple[Poly, Poly], ...] = ()


Step: TypeAlias = Split | Derive | int  # a whole number picks a clause


def check_tree(system: System, steps: Iterable[Step]) -> int:
    """The number of steps, if they refute the system. Raises Rejected otherwise.

    The steps list the tree depth first. So what is known in an open case is what was known when
    it was opened, which is a first part of what is known now, together with the case itself.
    """
    facts: dict[Fact, None] = {}  # in the order in which they became known
    clauses: list[Clause] = []
    waiting: list[tuple[int, int, System]] = [(0, 0, system)]
    count = 0
    for count, step in enumerate(steps, 1):
        tick(f"checking node {count}")
        place = f"proof[{count - 1}]"
        if not waiting:
            raise Rejected("tree", f"{place} comes after the last case is closed")
        known_facts, known_clauses, case = waiting.pop()
        while len(facts) > known_facts:
            facts.popitem()
        facts.update(dict.fromkeys(case.facts))
        clauses[known_clauses:] = case.clauses
        cases = _cases(step, facts, clauses, place)
        waiting += [(len(facts), len(clauses), case) for case in reversed(cases)]
        if len(waiting) > MAX_OPEN:
            raise InputError(f"{place}: more than {MAX_OPEN:,} open cases, which is the size cap")
    if waiting:
        raise Rejected("tree", "the proof ends while a case is still open")
    return count


def _cases(step: Step, facts: Collection[Fact], clauses: list[Clause], place: str) -> list[System]:
    """The cases that a step leaves. Any point that meets what is known meets one of them."""
    if isinstance(step, Split):
        return [all_of(fact) for fact in step.facts]
    if isinstance(step, Derive):
        is_absurd = step.fact == ABSURD
        if flaw := _flaw_in_signs(step, facts) or _flaw_in_sum(step, place):
            raise Rejected("absurd" if is_absurd else "derive", f"at {place}, {flaw}")
        return [] if is_absurd else [all_of(step.fact)]
    if not 0 <= step < len(clauses):
        raise Rejected("clause", f"at {place}, there is no clause {step}")
    return list(clauses[step].cases)


def _flaw_in_signs(step: Derive, known: Collection[Fact]) -> str | None:
    """Why the sum is not seen to have the sign that the fact asks for, if it is not."""
    if any(Fact(equation, "==") not in known for equation, _ in step.multiples):
        return "a multiple is not of a known equation"
    has_positive = False
    for weight, factors in step.products:
        if weight <= 0:
            return "the weight of a product is not positive"
        for factor, power in Counter(factors).items():
            if power % 2 and not any(Fact(factor, relation) in known for relation in SIGNS):
                return "a factor is neither a known fact nor squared"
        has_positive |= all(Fact(factor, ">") in known for factor in factors)
    if step.fact.relation == "==" and step.products:
        return "an equation must be a sum of multiples alone"
    if step.fact.relation == ">" and not has_positive:
        return "no product is known to be positive"
    return None


def _flaw_in_sum(step: Derive, place: str) -> str | None:
    work = 0

    def product(expanded: Poly, *factors: Poly) -> Poly:
        nonlocal work
        tick()
        for factor in factors:
            work += size(expanded) * size(factor)
            if work > MAX_WORK:
                raise InputError(f"{place}: expanding this sum is beyond the size cap")
            expanded *= factor
        return expanded

    parts = [product(Poly.constant(weight), *factors) for weight, factors in step.products]
    parts += [product(*multiple) for multiple in step.multiples]
    return None if Poly.sum(parts) == step.fact.poly else "the sum is another polynomial"


def size(poly: Poly) -> int:
    """Its terms, each counted once more for every 4,096 bits and every 64 variables in it."""
    return sum(1 + height(c) // 4096 + len(monomial) // 64 for monomial, c in poly.terms.items())


def read_steps(proof: Node, table: Node, variables: int) -> Iterator[Step]:
    """The nodes of a document, whose polynomials are given by their places in the table."""
    polys = [entry.poly(variables) for entry in table.entries()]

    def listed(node: Node) -> Poly:
        return polys[node.index(len(polys))]

    def product(node: Node) -> tuple[Rational, tuple[Poly, ...]]:
        if not 1 <= len(parts := node.entries()) <= 1 + MAX_FACTORS:
            node.fail(f"expected a weight and at most {MAX_FACTORS} factors")
        return mpq(parts[0].rational()), tuple(map(listed, parts[1:]))

    def multiple(node: Node) -> tuple[Poly, Poly]:
        equation, multiplier = node.entries(2)
        return listed(equation), multiplier.poly(variables)

    def derive(fact: Fact, products: Node, multiples: Node) -> Derive:
        summands = map(product, products.entries()), map(multiple, multiples.entries())
        return Derive(fact, tuple(summands[0]), tuple(summands[1]))

    for node in proof.entries():
        rule = node["rule"].value
        if rule == "split":
            _, poly, cases = node.fields("rule", "polynomial", "cases")
            if type(cases.value) is not int or cases.value not in (2, 3):
                cases.fail("expected 2 or 3")
            yield Split(listed(poly), cases.value)
        elif rule == "clause":
            yield node.fields("rule", "clause")[1].index(2**31)
        elif rule == "derive":
            names = "rule", "polynomial", "relation", "products", "multiples"
            _, poly, relation, products, multiples = node.fields(*names)
            if relation.value not in tuple(SIGNS):
                relation.fail("expected '>=', '>' or '=='")
            yield derive(Fact(listed(poly), relation.value), products, multiples)
        elif rule == "absurd":
            yield derive(ABSURD, *node.fields("rule", "products", "multiples")[1:])
        else:
            node["rule"].fail("expected 'split', 'clause', 'derive' or 'absurd'")
