"""The precision at which Coq can tell the signs of irrational numbers, and hints for the zeros.

The bits are doubled until a trial in Arb's balls finds the root, and settles every question by a
wide margin. If no precision does, the last one is written down anyway: the verdict is Coq's.
"""

from collections.abc import Iterable, Sequence

from flint import arb, ctx

from exactmarket.algebra.numbers import Algebraic, Exact
from exactmarket.algebra.rationals import Rational, ball
from exactmarket.coq import syntax
from exactmarket.coq.cube import ROOM, ROUNDING, Cube, cube_around
from exactmarket.coq.questions import Question
from exactmarket.coq.square_system import P, Root
from exactmarket.runtime.deadline import tick

FIRST_BITS = 256
MOST_BITS = 1 << 18  # enough for 10,000 digits, and then for all that the Python checker tries
GUARD_BITS = 64


def hints_for(
    root: Root[P], questions: Iterable[Question], numbers: Sequence[Algebraic], reach: Rational
) -> tuple[Cube, list[str]]:
    """The cube, and each `Hint` of theory/Tables.v.

    Coq builds each question from `numbers`, with rational weights that sum to under `reach`.
    """
    pending = []
    for question in questions:
        poly = _polynomial(root, question)
        if poly.degree() > 0:
            pending.append((question.place, poly))
    combinations: dict[str, None] = {}
    bits = FIRST_BITS
    while True:
        with ctx.workprec(bits + GUARD_BITS):
            cube = cube_around(root, bits)
            margin = _margin(root, cube, numbers, reach)
            unsettled = []
            for place, poly in pending:
                tick()
                if abs(root.value(poly, cube.variables)) > margin:
                    continue
                if (multipliers := root.combination(poly)) is None:
                    unsettled.append((place, poly))
                else:
                    terms = syntax.inline(f"At {k} ({text})" for k, text in multipliers.items())
                    combinations[f"Hint {syntax.indices(place)} {terms}"] = None
        if (cube.contracts and not unsettled) or bits >= MOST_BITS:
            return cube, list(combinations)
        pending, bits = unsettled, 2 * bits


def _polynomial(root: Root[P], question: Question) -> P:
    def raw(x: Exact) -> P:
        poly: P = x.poly if isinstance(x, Algebraic) else root.domain.constant(x)
        return poly

    return sum((raw(a) * raw(b) for a, b in question.products), start=raw(question.number))


def _margin(root: Root[P], cube: Cube, numbers: Sequence[Algebraic], reach: Rational) -> arb:
    """More than the radius of any ball that Coq forms from two numbers at a time."""
    balls = [root.value(number.poly, cube.variables) for number in numbers]
    if not all(around.is_finite() for around in balls):
        return arb("inf")
    widest = max(around.rad() for around in balls) + ROUNDING * arb(2) ** -cube.bits
    largest = max(around.abs_upper() for around in balls)
    return ROOM * widest * ball(reach) * (1 + largest)
