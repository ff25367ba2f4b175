"""The checker's `Cell` in arrays, for a search that cuts many thousands of them.

It is just as exact. The checker keeps its own plain cells, and so a proof is a check on these.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactmarket.algebra.array_cone import (
    ArrayCone,
    Flags,
    ShortForms,
    Whole,
    coefficient_array,
    words,
)
from exactmarket.algebra.polytope import Vector, primitive
from exactmarket.certificate.completeness.bundles import Buyer, Contender, Test
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.runtime.deadline import tick

STEPS = 55440  # ratios are bounded by multiples of 1 / STEPS, which 1 to 12 all divide
NEGATIVE, NULL, POSITIVE = 1, 2, 4  # a set of signs is a sum of these
_OF_SIGN = {-1: NEGATIVE, 0: NULL, 1: POSITIVE}
# All the signs from a least to a greatest, by those two. The index -1 is the last.
_SIGNS_BETWEEN = np.array(
    [
        [NULL, NULL + POSITIVE, 0],
        [0, POSITIVE, 0],
        [NEGATIVE + NULL, NEGATIVE + NULL + POSITIVE, NEGATIVE],
    ]
)


def bundle_columns(bundles: Sequence[Contender], buyers: Sequence[Buyer]) -> Whole:
    """A column for each bundle: its buyer, its cheap item, its dear item and its kind.

    A single's item is both the cheap and the dear one. Bundles of one *kind* have the same items
    and budget, and so the same ends.
    """
    kinds: dict[object, int] = {}
    columns = []
    for buyer, items, _, _ in bundles:
        kind = kinds.setdefault((items, buyers[buyer].budget), len(kinds))
        columns.append((buyer, items[0], items[-1], kind))
    return np.array(columns, np.int64).T.copy()


class BundleTable:
    """The bundles of the first cell and their open tests, by number. Every cell refers to it.

    Test t is of the bundle `owner[t]`, and asks that `forms[form[t]]` have a sign in `passing[t]`.
    Tests of one form are numbered together.
    """

    def __init__(self, whole: Cell) -> None:
        self.buyers, self.capacities = whole.buyers, whole.capacities
        self.bundles = [bundle._replace(tests=()) for bundle in whole.live]
        self.columns = bundle_columns(self.bundles, self.buyers)
        budgets = [self.buyers[bundle.buyer].budget for bundle in self.bundles]
        self.may_save = np.array(
            [bundle.satiating and b > 0 for bundle, b in zip(self.bundles, budgets, strict=True)]
        )
        # The numerator and the denominator of each bundle's budget.
        fractions = [(int(b.numerator), int(b.denominator)) for b in budgets]
        self.budgets = coefficient_array(fractions, STEPS * max(map(sum, fractions))).T
        # The capacities and then the masses, scaled alike to whole numbers.
        self.amounts = primitive([*self.capacities, *(buyer.mass for buyer in self.buyers)])

        by_form: dict[Vector, list[tuple[int, Test]]] = defaultdict(list)
        for k, bundle in enumerate(whole.live):
            tick()
            for test in bundle.tests:
                by_form[test[0]].append((k, test))
        self.forms = list(by_form)
        self.has_constant = np.array([form[-1] != 0 for form in self.forms], bool)
        self.tests = [test for alike in by_form.values() for _, test in alike]
        self.owner = np.array([k for alike in by_form.values() for k, _ in alike], int)
        self.form = np.array([f for f, alike in enumerate(by_form.values()) for _ in alike], int)
        self.passing = np.array([sum(_OF_SIGN[s] for s in signs) for _, signs in self.tests], int)
        self.short = ShortForms.of([{k: x for k, x in enumerate(f) if x} for f in self.forms])


class Tests:
    """Some tests of a table, in rising order. Test t has the form `forms[form_of[t]]`."""

    def __init__(self, table: BundleTable, numbers: Whole) -> None:
        self.numbers = numbers
        self.owners, self.passing = table.owner[numbers], table.passing[numbers]
        forms = table.form[numbers]
        self.is_first = np.empty(len(forms), bool)  # of those with its form
        self.is_first[:1], self.is_first[1:] = True, forms[1:] != forms[:-1]
        self.forms = forms[self.is_first]
        self.form_of = self.forms.searchsorted(forms)

    def narrowed(self, signs: Whole, bundles: Flags) -> tuple[Flags, Whole]:
        """Of some bundles, those that are not ruled out, and their open tests.

        `signs` has those that each of the forms takes in a cell.
        """
        taken = signs[self.form_of]
        passed = taken & self.passing
        left = bundles.copy()
        left[self.owners[passed == 0]] = False
        return left, self.numbers[left[self.owners] & (passed != taken)]


@dataclass(frozen=True)
class ArrayCell:
    """`is_live` has an entry for each bundle, and `open_tests` lists those of the live ones.

    Idle bundles matter only to the pattern, so they are not followed from cell to cell.
    """

    table: BundleTable
    cone: ArrayCone
    walls: tuple[Vector, ...]
    strict: int
    is_live: Flags
    open_tests: Whole

    @staticmethod
    def of(whole: Cell) -> ArrayCell:
        table, everyone = BundleTable(whole), np.ones(len(whole.live), bool)
        cone, tests = ArrayCone.of(whole.cone), np.arange(len(table.tests))
        return ArrayCell(table, cone, whole.walls, whole.strict, everyone, tests)

    @cached_property
    def contending(self) -> tuple[Flags, Whole]:
        """The bundles that are live or idle, and their open tests."""
        table, has_point = self.table, _has_point(self.cone, self.strict)
        tests = Tests(table, np.arange(len(table.tests) if has_point else 0))
        signs = self.signs_of(table.short) if has_point else tests.forms
        return tests.narrowed(signs, np.full(len(table.bundles), has_point))

    @cached_property
    def plain(self) -> Cell:
        """The same cell as the checker has it."""
        table, (contends, open_tests) = self.table, self.contending
        tests: dict[int, tuple[Test, ...]] = {}
        for t, owner in zip(open_tests.tolist(), table.owner[open_tests].tolist(), strict=True):
            tests[owner] = (*tests.get(owner, ()), table.tests[t])

        def bundles(chosen: Flags) -> tuple[Contender, ...]:
            numbers = np.flatnonzero(chosen).tolist()
            return tuple(table.bundles[k]._replace(tests=tests.get(k, ())) for k in numbers)

        live, idle, cone = bundles(self.is_live), bundles(contends & ~self.is_live), self.cone.plain
        return Cell(table.buyers, table.capacities, cone, self.walls, self.strict, live, idle)

    @cached_property
    def live(self) -> Whole:
        """The columns of the live bundles."""
        return self.table.columns.compress(self.is_live, axis=1)

    @cached_property
    def tests(self) -> Tests:
        """Those to cut by: the open tests of live bundles, or else those of idle ones."""
        return Tests(self.table, self.open_tests if len(self.open_tests) else self.contending[1])

    @property
    def is_closed(self) -> bool:
        return int(np.count_nonzero(np.bincount(self.live[0]))) < len(self.table.buyers)

    @property
    def someone_may_save(self) -> bool:
        return bool(np.count_nonzero(self.table.may_save & self.is_live))

    def lies_on(self, wall: int) -> bool:
        return bool(self.cone.rays.common_walls >> wall & 1)

    def with_live(self, kept: Flags) -> ArrayCell:
        """With a flag for each live bundle. Those that are not kept become idle."""
        is_live = self.is_live.copy()
        is_live[self.is_live] = kept
        tests = self.open_tests[is_live[self.table.owner[self.open_tests]]]
        return ArrayCell(self.table, self.cone, self.walls, self.strict, is_live, tests)

    def signs_of(self, forms: ShortForms) -> Whole:
        """The signs that each form takes in the cell."""
        return _signs_taken(self.cone.rays.signed(forms), self.cone, self.strict)

    def meets(self, vertices: Flags) -> Flags:
        """As `Cell.meets`, for each row."""
        return _meets(vertices, self.cone, self.strict)

    def halves(self, form: Vector) -> list[ArrayCell]:
        """The part where the form is at least 0, and the part where it is negative."""
        table = self.table
        tests = self.tests if len(self.open_tests) else Tests(table, self.open_tests)
        rays, sides = self.cone.split(form)
        signed = rays.signed(table.short.only(tests.forms))
        opposite, new_wall = tuple([-x for x in form]), 1 << len(self.walls)

        halves = []
        new_walls = (form, self.strict), (opposite, self.strict | new_wall)
        for (span, cone), (wall, strict) in zip(sides, new_walls, strict=True):
            if _has_point(cone, strict):
                signs = _signs_taken(signed[:, span], cone, strict)
                is_live, still_open = tests.narrowed(signs, self.is_live)
            else:
                is_live, still_open = np.zeros_like(self.is_live), self.open_tests[:0]
            halves.append(ArrayCell(table, cone, (*self.walls, wall), strict, is_live, still_open))
        return halves


def _has_point(cone: ArrayCone, strict: int) -> bool:
    return len(cone.rays) > 0 and not cone.rays.common_walls & strict


def _meets(vertices: Flags, cone: ArrayCone, strict: int) -> Flags:
    """For each row, whether it has a vertex, and no strict wall goes through all its vertices."""
    off = ~cone.rays.touches[:, None, :] * vertices  # the walls that each of them is not on
    through_all = words(strict, cone.walls) & ~np.bitwise_or.reduce(off, axis=2)
    meets: Flags = vertices.any(axis=1) & ~through_all.any(axis=0)
    return meets


def _signs_taken(signed: Whole, cone: ArrayCone, strict: int) -> Whole:
    """The signs of each form in a cell that has a point, from its row of signs at the vertices."""
    least, most = np.sign(signed.min(axis=1)), np.sign(signed.max(axis=1))
    taken: Whole = _SIGNS_BETWEEN[least, most]
    # A form that only touches the polytope is 0 in the cell unless a strict wall has all its zeros.
    touching = ((least + most) & 1).nonzero()[0]
    if len(touching):
        taken[touching[~_meets(signed[touching] == 0, cone, strict)]] -= NULL
    return taken
