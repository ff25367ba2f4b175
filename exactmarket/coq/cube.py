"""Where Coq is to look for a root: a guess c, a preconditioner Y and a cube, as in theory/Root.v.

Coq works in steps of 2^−bits, on the points c + Y·u with |u| ≤ 2^−(bits/2). With enough bits,
rounding is far smaller than that cube, and the Jacobian hardly changes on it. A trial in Arb's
balls tells whether they are enough. Nothing here is trusted.
"""

from dataclasses import dataclass

from flint import arb, arb_mat
from gmpy2 import mpz

from exactmarket.algebra.rationals import ball, ends
from exactmarket.algebra.system import approximate_solve
from exactmarket.coq import syntax
from exactmarket.coq.square_system import P, Root

ROUNDING = 1 << 16  # steps that Coq's rounding may add to one number
ROOM = 1 << 8  # the factor by which the trial must pass, since Coq's balls differ from Arb's

NO_ROOT = syntax.definition(
    "the_root", "system", bits="0%bigN", cube="0", unknowns="[]", quotients="[]", equations="[]"
)


@dataclass(frozen=True)
class CubeRow:
    """One unknown. Its guess is `guess` steps, and its row of Y is `mantissas` × 2^shift steps."""

    guess: mpz
    mantissas: list[mpz]
    shift: int

    def text(self) -> str:
        row = f"shifted {self.shift} {syntax.inline(map(str, self.mantissas))}"
        return f"Unknown {syntax.argument(str(self.guess))} ({row})"


@dataclass(frozen=True)
class Cube:
    bits: int
    rows: list[CubeRow]
    variables: list[arb]  # balls that are wider than Coq's
    contracts: bool  # whether the trial passed


def cube_around(root: Root[P], bits: int) -> Cube:
    """The cube for this many bits. Call it at a working precision of that many or more."""
    step, size = arb(2) ** -bits, len(root.unknowns)
    radius = arb(2) ** -(bits // 2)
    centre = [root.domain.enclose(unknown, bits).mid() for unknown in root.unknowns]
    identity = arb_mat(size, size, [int(j == k) for j in range(size) for k in range(size)])
    try:
        inverse = approximate_solve(root.jacobian(root.variables(centre)), identity).tolist()
    except ZeroDivisionError:
        inverse = identity.tolist()  # the trial then fails, and more bits are tried
    rows = [_row(c, entries, bits) for c, entries in zip(centre, inverse, strict=True)]

    def widened(balls: list[arb], by: list[arb]) -> list[arb]:
        unknowns = [x + arb(0, width) for x, width in zip(balls, by, strict=True)]
        return [x + arb(0, ROUNDING * step) for x in root.variables(unknowns)]

    y = [[ball(entry << row.shift) * step for entry in row.mantissas] for row in rows]
    on_cube = widened(centre, [ROOM * radius * sum(map(abs, row)) + ROUNDING * step for row in y])
    at_centre = widened(centre, [ROUNDING * step] * size)
    small = all(ROOM * abs(root.value(f, at_centre)) < radius for f in root.equations)
    slopes = (identity - root.jacobian(on_cube) * arb_mat(y)).tolist()
    flat = all(ROOM * sum(map(abs, row)) < 1 for row in slopes)
    return Cube(bits, rows, on_cube, small and flat)


def _row(centre: arb, entries: list[arb], bits: int) -> CubeRow:
    """Y need not be accurate, so a quarter of the bits are kept of its largest entry."""
    steps = [_in_steps(entry, bits) for entry in entries]
    shift = max(0, max(entry.bit_length() for entry in steps) - bits // 4)
    mantissas = [(2 * entry + (1 << shift)) >> (shift + 1) for entry in steps]
    return CubeRow(_in_steps(centre, bits), mantissas, shift)


def _in_steps(x: arb, bits: int) -> mpz:
    return mpz(ends(x.mid())[0] * (1 << bits) // 1) if x.is_finite() else mpz(0)


def system_text(root: Root[P], cube: Cube) -> str:
    """The definition of `the_root`."""
    return syntax.definition(
        "the_root",
        "system",
        bits=f"{cube.bits}%bigN",
        cube=f"BigZ.shiftl 1 {cube.bits - cube.bits // 2}",
        unknowns=syntax.lines(row.text() for row in cube.rows),
        quotients=syntax.lines(f"({root.text(n)}, {root.text(d)})" for n, d in root.quotients),
        equations=syntax.lines(map(root.text, root.equations)),
    )
