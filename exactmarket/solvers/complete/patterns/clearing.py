"""Problem: say which regrets admit shares that clear the market, and then find those shares.

Shares meet linear conditions with rational coefficients, in which only the constants depend on the
prices. So Farkas's lemma removes them and leaves inequalities on the regrets, as Hall's theorem
does in Lemma A.3.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactmarket.algebra import lp
from exactmarket.algebra.numbers import Exact, is_zero
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, Vector, primitive
from exactmarket.algebra.rationals import ONE, Interval
from exactmarket.algebra.span import Span
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.equations import excesses


@dataclass(frozen=True)
class Shares:
    """Each share, linear in the core's first `size` variables and in free shares after those."""

    forms: dict[tuple[int, int], Poly]
    size: int
    relations: list[Poly]  # what the first variables must meet; a core already does

    def rows(self, point: Sequence[Exact] | Mapping[int, Exact]) -> list[lp.Row]:
        """That no share is negative, as conditions on the free shares at a point."""
        rows: list[lp.Row] = []
        for form in self.forms.values():
            weights, constant = lp.row(form)
            constant = sum((point[v] * c for v, c in weights.items() if v < self.size), constant)
            rows.append(({v: c for v, c in weights.items() if v >= self.size}, constant))
        return rows


def parametrised(reduced: Reduced, held: Pattern, regrets: Sequence[Poly], size: int) -> Shares:
    """Solve for the shares on `held`, given regrets that are linear in `size` variables."""
    pairs = [(i, j) for i, items in enumerate(held) for j in items]
    share = {pair: Poly.variable(k) for k, pair in enumerate(pairs, size)}
    equations = excesses(reduced, ({j: share[i, j] for j in its} for i, its in enumerate(held)))
    for i, items in enumerate(held):
        equations.append(Poly.sum(share[i, j] for j in items) - 1)
        equations.append(Poly.sum(share[i, j] * reduced.regrets[i][j] for j in items) - regrets[i])
    span, relations = Span(), []
    for equation in equations:
        if max((rest := span.reduce(equation)).variables(), default=-1) >= size:
            span.add(rest)
        elif rest:
            relations.append(rest)
    solved = span.solved()
    return Shares({pair: x.substitute(solved) for pair, x in share.items()}, size, relations)


def hall_inequalities(shares: Shares, ranges: Sequence[Interval]) -> list[Poly] | None:
    """Forms that are all ≥ 0 just where shares exist, within these ranges; None if nowhere.

    The box of the ranges is cut until shares exist at each of its vertices, and so throughout.
    """
    forms = list(shares.forms.values())
    used = sorted({v for form in forms for v in form.variables() if v < shares.size})
    box = Cone.orthant(len(used) + 1)  # coordinates are measured from the ranges' lower ends
    for k, v in enumerate(used):
        low, high = ranges[v]
        box = box.cut(primitive([*(-ONE * (k == n) for n in range(len(used))), high - low]))
    cuts: list[Poly] = []
    passed: set[Vector] = set()
    while ray := next((ray for ray in box.rays if ray not in passed), None):
        corner = {v: ranges[v][0] + mpq(ray[k], ray[-1]) for k, v in enumerate(used)}
        found = lp.feasible(shares.rows(corner))
        if isinstance(found, lp.Farkas):
            cut = Poly.sum(forms[k] * weight for k, weight in found.weights.items())
            box = box.cut(
                primitive([*(cut[(v,)] for v in used), cut({v: ranges[v][0] for v in used})])
            )
            cuts.append(cut)
        else:
            passed.add(ray)
    return cuts if box.rays else None


def allocation(shares: Shares, point: Sequence[Exact]) -> list[dict[int, Exact]] | None:
    """Each type's exact shares at a point, if there are any."""
    values = lp.feasible(shares.rows(point))
    if isinstance(values, lp.Farkas) or not all(is_zero(f(point)) for f in shares.relations):
        return None
    values.update(enumerate(point))
    rows: dict[int, dict[int, Exact]] = {}
    for (i, j), form in shares.forms.items():
        rows.setdefault(i, {})[j] = form(values)
    return list(rows.values())
