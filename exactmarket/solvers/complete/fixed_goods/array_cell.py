"""The checker's `Cell` in arrays, for a search that cuts many thousands of them.

It is just as exact. The checker keeps its own plain cells, and so a proof is a check on these.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactmarket.algebra.array_cone import ArrayCone, Flags, ShortForms, Whole, words
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import Interval, Rational
from exactmarket.certificate.completeness.bundles import Buyer, Contender, Test
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.runtime.deadline import tick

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


class BundleTable:
    """The bundles of the first cell and their open tests, by number. Every cell refers to it.

    Test t is of the bundle `owner[t]`, and asks that `forms[form[t]]` have a sign in `passing[t]`.
    Tests of one form are numbered together.
    """

    def __init__(self, whole: Cell) -> None:
        self.buyers, self.capacities = whole.buyers, whole.capacities
        self.bundles = [bundle._replace(tests=()) for bundle in whole.live]
        by_form: dict[Vector, list[tuple[int, Test]]] = defaultdict(list)
        for k, bundle in enumerate(whole.live):
            tick()
            for test in bundle.tests:
                by_form[test[0]].append((k, test))
        self.forms = list(by_form)
        self.tests = [test for alike in by_form.values() for _, test in alike]
        self.owner = np.array([k for alike in by_form.values() for k, _ in alike], int)
        self.form = np.array([f for f, alike in enumerate(by_form.values()) for _ in alike], int)
        self.passing = np.array([sum(_OF_SIGN[s] for s in signs) for _, signs in self.tests], int)
        self.short = ShortForms.of([{k: x for k, x in enumerate(f) if x} for f in self.forms])

    def forms_of(self, tests: Whole) -> tuple[Whole, Whole]:
        """The distinct forms of some tests in rising order, and each test's place among those."""
        forms = self.form[tests]
        is_new = np.ones(len(forms), bool)
        is_new[1:] = forms[1:] != forms[:-1]
        return forms[is_new], is_new.cumsum() - 1


@dataclass(frozen=True)
class ArrayCell:
    """`is_live` and `is_idle` have an entry for each bundle, and `tests` lists the open ones."""

    table: BundleTable
    cone: ArrayCone
    walls: tuple[Vector, ...]
    strict: int
    is_live: Flags
    is_idle: Flags
    tests: Whole

    @staticmethod
    def of(whole: Cell) -> ArrayCell:
        table, everyone = BundleTable(whole), np.ones(len(whole.live), bool)
        cone, tests = ArrayCone.of(whole.cone), np.arange(len(table.tests))
        return ArrayCell(table, cone, whole.walls, whole.strict, everyone, ~everyone, tests)

    @cached_property
    def plain(self) -> Cell:
        """The same cell as the checker has it."""
        table = self.table
        tests: dict[int, tuple[Test, ...]] = {}
        for t, owner in zip(self.tests.tolist(), table.owner[self.tests].tolist(), strict=True):
            tests[owner] = (*tests.get(owner, ()), table.tests[t])

        def bundles(chosen: Flags) -> tuple[Contender, ...]:
            numbers = np.flatnonzero(chosen).tolist()
            return tuple(table.bundles[k]._replace(tests=tests.get(k, ())) for k in numbers)

        live, idle, cone = bundles(self.is_live), bundles(self.is_idle), self.cone.plain
        return Cell(table.buyers, table.capacities, cone, self.walls, self.strict, live, idle)

    @cached_property
    def live(self) -> list[Contender]:
        """Without their tests."""
        return [self.table.bundles[k] for k in self.is_live.nonzero()[0].tolist()]

    @property
    def buyers(self) -> tuple[Buyer, ...]:
        return self.table.buyers

    @property
    def capacities(self) -> tuple[Rational, ...]:
        return self.table.capacities

    def ends(self, bundle: Contender) -> Interval:
        return self.plain.ends(bundle)

    @property
    def is_closed(self) -> bool:
        return len({bundle.buyer for bundle in self.live}) < len(self.table.buyers)

    @property
    def someone_may_save(self) -> bool:
        buyers = self.table.buyers
        return any(bundle.satiating and buyers[bundle.buyer].budget for bundle in self.live)

    def lies_on(self, wall: int) -> bool:
        return bool(self.cone.rays.common_walls >> wall & 1)

    def with_live(self, kept: Sequence[Contender]) -> ArrayCell:
        """The live bundles that are not kept become idle."""
        is_live = self.is_live.copy()
        names = {(bundle.buyer, bundle.items) for bundle in kept}
        is_live[self.is_live] = [(bundle.buyer, bundle.items) in names for bundle in self.live]
        return replace(self, is_live=is_live, is_idle=self.is_idle | self.is_live & ~is_live)

    def signs(self, form: Vector) -> int:
        """The signs that the form takes in the cell."""
        signed = np.sign(self.cone.rays.values(form)).astype(np.int64)
        return int(_signs_taken(signed[None], self.cone, self.strict)[0])

    def halves(self, form: Vector) -> list[ArrayCell]:
        """The part where the form is at least 0, and the part where it is negative."""
        table, tests = self.table, self.tests
        rays, sides = self.cone.split(form)
        forms, form_of_test = table.forms_of(tests)
        signed = rays.signed(table.short.only(forms))
        passing, owners = table.passing[tests], table.owner[tests]
        opposite, new_wall = tuple(-x for x in form), 1 << len(self.walls)

        halves = []
        new_walls = (form, self.strict), (opposite, self.strict | new_wall)
        for (span, cone), (wall, strict) in zip(sides, new_walls, strict=True):
            has_point = len(cone.rays) > 0 and not cone.rays.common_walls & strict
            stays, still_open = np.full(len(table.bundles), has_point), tests[:0]
            if has_point:
                taken = _signs_taken(signed[:, span], cone, strict)[form_of_test]
                passed = taken & passing
                stays[owners[passed == 0]] = False
                still_open = tests[stays[owners] & (passed != taken)]
            live, idle, walls = self.is_live & stays, self.is_idle & stays, (*self.walls, wall)
            halves.append(ArrayCell(table, cone, walls, strict, live, idle, still_open))
        return halves


def _signs_taken(signed: Whole, cone: ArrayCone, strict: int) -> Whole:
    """The signs of each form in a cell that has a point, from its row of signs at the vertices."""
    least, most = np.sign(signed.min(axis=1)), np.sign(signed.max(axis=1))
    taken: Whole = _SIGNS_BETWEEN[least, most]
    # A form that only touches the polytope is 0 in the cell unless a strict wall has all its zeros.
    touching = (least * most == 0).nonzero()[0]
    on_strict = cone.rays.touches & words(strict, cone.walls)
    off_strict = (signed[touching] == 0) * ~on_strict[:, None, :]
    taken[touching] -= NULL * (~np.bitwise_or.reduce(off_strict, axis=2)).any(axis=0)
    return taken
