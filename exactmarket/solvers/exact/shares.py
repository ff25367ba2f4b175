"""Problem: find exact shares on some faces, once each one's regret is known exactly.

That is a linear system, with many solutions where there are ties. Floating point chooses among
them, and exact elimination computes the one chosen.
"""

from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, simplest
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.span import Span
from exactmarket.algebra.system import System
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact import refinement, root, thresholds
from exactmarket.solvers.exact.stated_support import StatedSupport, excesses
from exactmarket.solvers.exact.support import NotProved


def short_share(share: float, radius: float) -> Rational:
    """A short positive rational within `radius` of a share."""
    return simplest(share - min(radius, share / 2), share + radius)


def exact_shares(
    stated: StatedSupport, regrets: Sequence[Poly], point: Sequence[Exact], radius: float
) -> tuple[Sequence[Exact], list[dict[int, Exact]]]:
    """Shares on each face. Those that nothing fixes get short rationals within `radius`.

    `regrets` are linear in the variables of `point`. That is returned too, since the shares of an
    isolated root may need a larger system, and then all its numbers move there.
    """
    tick("exact stage: solving for the shares")
    bundles, amounts = _bundles(stated, regrets, len(point))
    # Large amounts are solved for, since they can best absorb the rounding of the others.
    span = Span(order=lambda monomial: (amounts[monomial[0]], monomial))
    clearing = []  # as many equations as are independent in the extras
    for equation in excesses(stated, bundles):
        in_extras = {m: c for m, c in equation.terms.items() if m and m[0] in amounts}
        if span.add(Poly(in_extras)):
            clearing.append(equation)
    unknown = {variable: amounts[variable] for (variable,) in sorted(span.pivots())}
    chosen = {k: short_share(amount, radius) for k, amount in amounts.items() if k not in unknown}
    constants = {k: Poly.constant(share) for k, share in chosen.items()}
    clearing = [equation.substitute(constants) for equation in clearing]

    values: dict[int, Exact] = dict(enumerate(point)) | chosen
    box = point[0].domain if point and isinstance(point[0], Algebraic) else None
    if unknown and isinstance(box, RootBox):
        values |= _adjoined(box, clearing, unknown)
    else:
        values |= {k: image(values) for k, image in Span(clearing).solved().items()}
    rows = []
    for bundle in bundles:
        tick()
        rows.append({j: share(values) for j, share in bundle.items()})
    return [values[k] for k in range(len(point))], rows


def _bundles(
    stated: StatedSupport, regrets: Sequence[Poly], first: int
) -> tuple[list[dict[int, Poly]], dict[int, float]]:
    """Bundles with the given regrets and a new variable for each extra; and a guess at those."""
    bundles = []
    amounts: dict[int, float] = {}
    for face, regret in zip(stated.faces, regrets, strict=True):
        w, extra = face.regrets, {}
        for j in face.extras:
            variable = first + len(amounts)
            extra[j], amounts[variable] = Poly.variable(variable), face.shares[j]
        moved = Poly({})
        if face.marginal_pair is not None:
            best, worst = face.marginal_pair
            by_extras = Poly.sum(extra[j] * (w[j] - w[base]) for j, base in face.extras.items())
            moved = (regret - face.base_regret() - by_extras) / (w[worst] - w[best])
        bundles.append(face.bundle(extra, moved))
    return bundles, amounts


def _adjoined(
    box: RootBox, equations: Sequence[Poly], guess: Mapping[int, float]
) -> dict[int, Exact]:
    """Every variable, in a box whose system has these unknowns and equations too.

    Solving them instead would make each share a long sum of quotients with long coefficients.
    """
    old, size = box.system, box.system.unknowns
    order = [*range(size), *guess, *range(size, size + len(old.quotients))]
    renamed = {variable: Poly.variable(k) for k, variable in enumerate(order)}
    wider = tuple(equation.substitute(renamed) for equation in (*old.equations, *equations))
    system = System(size + len(guess), old.quotients, wider)
    start = [*(low for low, _ in box.box), *map(mpq, guess.values())]
    if not (
        point := root.boxed(system, refinement.refined(system, start, thresholds.CORE_ROOT_BITS))
    ):
        raise NotProved("the shares could not be isolated")
    return dict(zip(order, point, strict=True))
