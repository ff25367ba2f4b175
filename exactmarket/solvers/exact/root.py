"""Problem: turn an approximate root of the core into an exact one, in the simplest form."""

from collections.abc import Iterable, Iterator, Sequence

from flint import arb, ctx
from gmpy2 import mpq

from exactmarket.algebra import recognise
from exactmarket.algebra.numbers import Algebraic, Exact, is_zero
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, ball, height
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.system import System
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact import thresholds
from exactmarket.solvers.exact.refinement import Regular, refined


def exact_roots(system: System, regular: Regular) -> Iterator[list[Exact]]:
    """The values of all the variables, in each form that can be found, the simplest first."""
    if not system.unknowns:
        yield []
        return
    square = regular.square(system)
    size = max(height(c) for f in system.polynomials() for c in f.terms.values())
    # Minimal polynomials come out with about half the bits of the system's own coefficients.
    enough = min(
        thresholds.FIELD_BITS + (thresholds.FIELD_DEGREE + 1) * size, thresholds.MOST_FIELD_BITS
    )
    # Each quotient tends to add to the degree, so a core with many has no field worth seeking.
    few_quotients = len(system.quotients) <= 2 * thresholds.FIELD_DEGREE
    small = few_quotients and system.unknowns <= thresholds.SMALL_CORE_UNKNOWNS
    root: list[Rational] = [mpq(x) for x in regular.root]
    for bits in (thresholds.CORE_ROOT_BITS, enough) if small else (thresholds.CORE_ROOT_BITS,):
        root = refined(square, root, bits)
        if not _may_solve(system, root, bits):
            return
        if point := _recognised(system, root, bits, thresholds.FIELD_DEGREE):
            yield point
            return
    if square == system and (point := boxed(system, root)):
        yield point
    if small:
        root = refined(square, root, 3 * enough)
        if point := _recognised(system, root, 3 * enough, thresholds.LAST_FIELD_DEGREE):
            yield point


def _may_solve(system: System, root: Sequence[Rational], bits: int) -> bool:
    """False if an equation beyond the regular ones fails. Then no field is worth seeking."""
    with ctx.workprec(bits + thresholds.GUARD_BITS):
        error = arb(0, 1) / 2 ** (bits // 2)
        around = system.extend([ball(x) + error for x in root])
        return all(residual.contains(0) for residual in system.residuals(around).entries())


def _recognised(system: System, root: Sequence[Rational], bits: int, degree: int) -> list[Exact]:
    """The root in Q or a number field, verified on all the equations; empty if not found."""
    tick("exact stage: looking for a number field")
    point = recognise.algebraic(root, bits, degree)
    if point is None or any(is_zero(below(point)) for _, below in system.quotients):
        return []
    point += [above(point) / below(point) for above, below in system.quotients]
    return point if all(is_zero(equation(point)) for equation in system.equations) else []


def is_boxed(numbers: Iterable[Exact]) -> bool:
    return any(isinstance(x, Algebraic) and isinstance(x.domain, RootBox) for x in numbers)


def boxed(
    system: System, root: Sequence[Rational], places: Sequence[int] = thresholds.BOX_DIGITS
) -> list[Exact]:
    """The variables at the root that a box around `root` isolates; empty if none does.

    A box is tried for each number of decimal places. `root` must be correct to all of them.
    """
    tick("exact stage: isolating the root")
    for digits in places:
        unit = mpq(1, 10**digits)
        rounded_down = [x // unit * unit for x in root]
        try:
            box = RootBox(system, [(x - unit, x + 2 * unit) for x in rounded_down])
        except ValueError:
            continue
        return [box.number(Poly.variable(k)) for k in range(len(root) + len(system.quotients))]
    return []
