"""Problem: say which regrets admit shares that clear the market, and then find those shares.

Shares meet linear conditions with rational coefficients, in which only the constants depend on the
prices. So Farkas's lemma removes them and leaves inequalities on the regrets, as Hall's theorem
does in Lemma A.3.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactmarket.algebra import lp
from exactmarket.algebra.lp.conditions import N
from exactmarket.algebra.numbers import Exact, is_zero
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, Vector, primitive
from exactmarket.algebra.rationals import ONE, Interval
from exactmarket.algebra.span import Span
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.stated_support import excesses


@dataclass(frozen=True)
class ShareForms:
    """Each share, linear in `size` parameters and in the free shares that are numbered after them.

    The parameters are the variables in which the regrets were given.
    """

    forms: dict[tuple[int, int], Poly]  # by type and item
    size: int
    relations: list[Poly]  # what the parameters must meet; a core already does

    def conditions(self, parameters: Mapping[int, N]) -> list[lp.Condition[int, N]]:
        """That no share is negative, as conditions on the free shares."""
        conditions = []
        for form in self.forms.values():
            linear = lp.at_least_zero(form)
            constant: N = linear.constant
            on_free_shares: dict[int, N] = {}
            for v, slope in linear.terms.items():
                if v < self.size:
                    constant = constant + parameters[v] * slope
                else:
                    on_free_shares[v] = slope
            conditions.append(lp.Condition(on_free_shares, constant))
        return conditions


def parametrised(reduced: Reduced, held: Pattern, regrets: Sequence[Poly], size: int) -> ShareForms:
    """Solve for the shares on `held`, given regrets that are linear in `size` parameters."""
    pairs = [(i, j) for i, items in enumerate(held) for j in items]
    share = {pair: Poly.variable(k) for k, pair in enumerate(pairs, size)}
    rows = [{j: share[i, j] for j in items} for i, items in enumerate(held)]
    equations = excesses(reduced, rows)
    for row, w, regret in zip(rows, reduced.regrets, regrets, strict=True):
        equations.append(Poly.sum(row.values()) - ONE)
        equations.append(Poly.sum(x * w[j] for j, x in row.items()) - regret)
    span, relations = Span(), []
    for equation in equations:
        rest = span.reduce(equation)
        if any(v >= size for v in rest.variables()):
            span.add(rest)
        elif rest:
            relations.append(rest)
    solved = span.solved()
    return ShareForms({pair: x.substitute(solved) for pair, x in share.items()}, size, relations)


def hall_inequalities(shares: ShareForms, ranges: Sequence[Interval]) -> list[Poly] | None:
    """Forms that are all ≥ 0 just where shares exist, within these ranges; None if nowhere.

    The box of the ranges is cut until shares exist at each of its vertices, and so throughout.
    It has a coordinate for each parameter in use, measured from the lower end of its range.
    """
    forms = list(shares.forms.values())
    used = sorted({v for form in forms for v in form.variables() if v < shares.size})
    origin = {v: ranges[v][0] for v in used}

    def in_the_box(form: Poly) -> Vector:
        return primitive([*(form[(v,)] for v in used), form(origin)])

    box = Cone.orthant(len(used) + 1)
    for v in used:
        box = box.cut(in_the_box(ranges[v][1] - Poly.variable(v)))
    inequalities: list[Poly] = []
    passed: set[Vector] = set()
    while ray := next((ray for ray in box.rays if ray not in passed), None):
        corner = {v: origin[v] + mpq(ray[k], ray[-1]) for k, v in enumerate(used)}
        found = lp.feasible(shares.conditions(corner))
        if isinstance(found, lp.Contradiction):
            inequality = Poly.sum(forms[k] * weight for k, weight in found.weights.items())
            box = box.cut(in_the_box(inequality))
            inequalities.append(inequality)
        else:
            passed.add(ray)
    return inequalities if box.rays else None


def allocation(shares: ShareForms, parameters: Sequence[Exact]) -> list[dict[int, Exact]] | None:
    """Each type's exact shares at these parameters, if there are any."""
    if not all(is_zero(relation(parameters)) for relation in shares.relations):
        return None
    values = lp.feasible(shares.conditions(dict(enumerate(parameters))))
    if isinstance(values, lp.Contradiction):
        return None
    values.update(enumerate(parameters))
    rows: dict[int, dict[int, Exact]] = {}
    for (i, j), form in shares.forms.items():
        rows.setdefault(i, {})[j] = form(values)
    return list(rows.values())
