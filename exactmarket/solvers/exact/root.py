"""Problem: turn an approximate root of the core into an exact one, in the simplest form."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from flint import ctx
from gmpy2 import mpq

from exactmarket.algebra import recognise
from exactmarket.algebra.numbers import Exact, is_zero
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, ball, ends, height
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.system import System, approximate_solve
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import LONG_BITS, Array, from_balls, is_long, to_balls
from exactmarket.solvers.exact.support import Misread

FIELD_DEGREE = 8  # a number field is preferred up to this degree
LAST_DEGREE = 24  # and sought up to this one where a root box proves too little
SMALL_CORE = 8
_MAX_BITS = 20_000
BOX_BITS, _BOX_DIGITS = 512, (40, 120)


def settle(system: System, guess: Array) -> tuple[Array, list[int], list[int]]:
    """A nearby root in floating point, and equations and unknowns that are regular there."""
    if not system.equations:
        return guess, [], []
    long = is_long(guess)  # then the search itself is close enough, and small pivots are real
    for _ in range(40):
        residuals, jacobian = _linearised(system, guess)
        step = 0 * guess if long else np.linalg.lstsq(jacobian, -residuals, rcond=1e-10)[0]
        guess = guess + step
        if np.abs(step).max() < 1e-11:
            break
    if np.abs(residuals).max() > 1e-8:
        raise Misread("Newton's method found no root of the core")
    rows, columns = [], []
    while np.abs(jacobian).max() > (1e-26 if long else 1e-9):  # with complete pivoting
        row, column = divmod(int(np.abs(jacobian).argmax()), system.unknowns)
        jacobian = jacobian - np.outer(jacobian[:, column], jacobian[row] / jacobian[row, column])
        rows.append(row)
        columns.append(column)
    return guess, sorted(rows), sorted(columns)


def _linearised(system: System, at: Array) -> tuple[Array, Array]:
    """The residuals and the Jacobian, with each row scaled to length about 1."""
    long = is_long(at)
    try:
        with ctx.workprec(LONG_BITS if long else 128):
            point = system.extend(to_balls(at))
            residuals = from_balls(system.residuals(point).entries(), long)
            jacobian = from_balls(system.jacobian(point).entries(), long).reshape(-1, len(at))
    except (ValueError, OverflowError):
        raise Misread("a quotient of the core has no value") from None
    scale = np.abs(jacobian).max(axis=1) + 1e-6 * np.array([_size(f) for f in system.equations])
    return residuals / scale, jacobian / scale[:, None]


def _size(equation: Poly) -> float:
    return max(abs(float(c)) for c in equation.terms.values())


def exact_roots(system: System, guess: Array, rows: Sequence[int]) -> Iterator[list[Exact]]:
    """The values of all the variables, in each form that can be found, the simplest first.

    `rows` are as many regular equations as there are unknowns.
    """
    if not system.unknowns:
        yield []
        return
    square = replace(system, equations=tuple(system.equations[k] for k in rows))
    size = max(height(c) for f in system.polynomials() for c in f.terms.values())
    # Minimal polynomials come out with about half the bits of the system's own coefficients.
    enough = min(2048 + (FIELD_DEGREE + 1) * size, _MAX_BITS)
    # Each quotient tends to add to the degree, so a core with many has no field worth seeking.
    small = system.unknowns <= SMALL_CORE and len(system.quotients) <= 2 * FIELD_DEGREE
    root: list[Rational] = [mpq(x) for x in guess]
    for bits in (BOX_BITS, enough) if small else (BOX_BITS,):
        root = refined(square, root, bits)
        if point := _recognised(system, root, bits, FIELD_DEGREE):
            yield point
            return
    if square == system and (point := boxed(system, root)):
        yield point
    if small:
        root = refined(square, root, 3 * enough)
        if point := _recognised(system, root, 3 * enough, LAST_DEGREE):
            yield point


def refined(system: System, root: Sequence[Rational], bits: int) -> list[Rational]:
    """The regular root near `root`, to `bits` places."""
    precision = 128
    for _ in range(40):
        tick("exact stage: refining the root")
        with ctx.workprec(precision + 128):
            point = system.extend([ball(x).mid() for x in root])
            try:
                step = approximate_solve(system.jacobian(point), system.residuals(point)).entries()
            except ZeroDivisionError:
                break
            if not all(x.is_finite() for x in step):
                break
        moves = [ends(x)[0] for x in step]
        root = [ends(x)[0] - move for x, move in zip(point, moves, strict=False)]
        longest = max(abs(mpq(move)) for move in moves)
        correct = height(1 // longest) if longest else precision
        if precision >= bits and 2 * correct > bits + 64:
            return root
        precision = min(max(precision, 4 * correct), bits + 64)
    raise Misread("the root of the core is not regular")


def _recognised(system: System, root: Sequence[Rational], bits: int, degree: int) -> list[Exact]:
    """The root in Q or a number field, verified on all the equations; empty if not found."""
    tick("exact stage: looking for a number field")
    point = recognise.algebraic(root, bits, degree)
    if point is None or any(is_zero(below(point)) for _, below in system.quotients):
        return []
    point += [above(point) / below(point) for above, below in system.quotients]
    return point if all(is_zero(equation(point)) for equation in system.equations) else []


def boxed(system: System, root: Sequence[Rational]) -> list[Exact]:
    """The variables at the root that a box around `root` isolates; empty if none does."""
    tick("exact stage: isolating the root")
    for digits in _BOX_DIGITS:
        unit = mpq(1, 10**digits)
        try:
            box = RootBox(system, [((x // unit - 1) * unit, (x // unit + 2) * unit) for x in root])
        except ValueError:
            continue
        return [box.number(Poly.variable(k)) for k in range(len(root) + len(system.quotients))]
    return []
