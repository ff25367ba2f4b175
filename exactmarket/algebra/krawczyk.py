"""Problem: enclose Krawczyk's operator of a square system on a box (Computing 4, 1969).

For a point c of the box X and any matrix Y, every root of F in X lies in

    K(X) = c − Y·F(c) + (I − Y·J(X))·(X − c),

where J(X) encloses the Jacobian on X. If K(X) is inside X's interior, there is exactly one root.
The nearer Y is to the inverse of the Jacobian, the smaller K(X) is.

`krawczyk` computes Y at full precision. `RoundedKrawczyk` is for large systems, where that takes
minutes. Both results are rigorous enclosures, whatever Y is.
"""

from collections.abc import Sequence

from flint import arb, arb_mat, fmpz_mat

from exactmarket.algebra.inverse import guess_inverse
from exactmarket.algebra.system import Gradient, System, approximate_solve
from exactmarket.runtime.deadline import tick

_SLOPE_BITS = 52  # what a double holds


def krawczyk(system: System, box: Sequence[arb]) -> list[arb]:
    """K(box) at the working precision; ValueError where it cannot be formed."""
    size = system.unknowns
    on_box = _extended(system, box)
    centre = [x.mid() for x in box]
    at_centre = system.extend(centre)
    identity = arb_mat(size, size, [int(j == k) for j in range(size) for k in range(size)])
    try:
        inverse = approximate_solve(system.jacobian(at_centre), identity)
    except ZeroDivisionError:
        cause = "the Jacobian is singular, or nearly so, at the centre of the box"
        raise ValueError(cause) from None
    offset = arb_mat(size, 1, [x - c for x, c in zip(box, centre, strict=True)])
    spread = (identity - inverse * system.jacobian(on_box)) * offset
    image = arb_mat(size, 1, centre) - inverse * system.residuals(at_centre) + spread
    return _finite(image.entries())


class RoundedKrawczyk:
    """K for boxes near the first, with one product of integer matrices for them all.

    Each equation is scaled by a power of 2, which moves no root, so that its slopes round to
    integers of 52 bits. Call those integers A, and let d = X − c. Then

        K(X) = c − Y·(F(c) + (J(X) − A)·d) + (I − Y·A)·d.

    J(X) − A is as sparse as the system. Entry k of the last term is at most the greatest |d|, times
    the sum of the absolute values in row k of I − Y·A; those sums are found once.
    """

    def __init__(self, system: System, box: Sequence[arb]) -> None:
        """Raises ValueError if the Jacobian on the box looks singular."""
        self.system = system
        self._scales: list[arb] = []
        self._rounded: list[dict[int, int]] = []  # A
        for gradient in system.gradients(_extended(system, box)):
            scale = _scale(gradient)
            self._scales.append(scale)
            self._rounded.append({k: int(float(slope * scale)) for k, slope in gradient.items()})
        size = system.unknowns
        matrix = fmpz_mat(size, size)
        for row, entries in enumerate(self._rounded):
            for column, entry in entries.items():
                matrix[row, column] = entry

        self._bands, exponent = guess_inverse(self._rounded)
        self._unit = arb(2) ** -exponent  # Y is the bands, stacked, times this
        any_signs = arb_mat(size, 1, [arb(0, 1)] * size)
        self._leftover: list[arb] = []  # ± the sum for each row of I − Y·A
        for band in self._bands:
            tick()
            first_row = len(self._leftover)
            error = arb_mat(band * matrix)  # exact, since balls take integers without rounding
            for k in range(band.nrows()):
                error[k, first_row + k] -= 1 / self._unit
            self._leftover += [x * self._unit for x in (error * any_signs).entries()]

    def __call__(self, box: Sequence[arb]) -> list[arb]:
        """K(box) at the working precision; ValueError where it cannot be formed."""
        system = self.system
        gradients = system.gradients(_extended(system, box))
        centre = [x.mid() for x in box]
        offset = [x - c for x, c in zip(box, centre, strict=True)]
        residuals = system.residuals(system.extend(centre)).entries()

        defects = []  # F(c) + (J(X) − A)·d
        for row, (scale, rounded) in enumerate(zip(self._scales, self._rounded, strict=True)):
            defect = residuals[row] * scale
            # A gradient names the same unknowns at every point, so this covers A's row too.
            for k, slope in gradients[row].items():
                defect += (slope * scale - rounded[k]) * offset[k]
            defects.append(defect)
        column = arb_mat(len(defects), 1, defects)
        steps = [x * self._unit for band in self._bands for x in (arb_mat(band) * column).entries()]

        reach = max(d.abs_upper() for d in offset)
        parts = zip(centre, steps, self._leftover, strict=True)
        return _finite([c - step + leftover * reach for c, step, leftover in parts])


def _scale(gradient: Gradient) -> arb:
    """The power of 2 that gives the steepest slope `_SLOPE_BITS` bits before the point."""
    slopes = _finite(list(gradient.values()))
    steepest = max((slope.abs_upper() for slope in slopes), default=arb(0))
    if steepest.is_zero():
        raise ValueError("an equation does not depend on the unknowns")
    mantissa, exponent = steepest.man_exp()
    return arb(2) ** (_SLOPE_BITS - mantissa.bit_length() - exponent)


def _extended(system: System, box: Sequence[arb]) -> list[arb]:
    variables = system.extend(box)
    if not all(x.is_finite() for x in variables):
        raise ValueError("the denominator of a quotient may vanish on the box")
    return variables


def _finite(balls: list[arb]) -> list[arb]:
    if not all(x.is_finite() for x in balls):
        raise ValueError("the Krawczyk test overflows on the box")
    return balls
