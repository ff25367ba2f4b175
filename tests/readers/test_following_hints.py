"""Every hint is followed as it is printed, through any further refusals and warnings.

A hint may say when it applies, as in "if 1 is best". A table's author knows whether that is so. If
she follows only such hints as apply, she must reach the market that she meant, and no other.
"""

import json
import re
import shlex
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest

from tests.readers import saving
from tests.readers.faulty_tables import LAYOUTS, case_of

MOST_HINTS = 6  # one after another


def hints(message):
    """Each hint's flags, and the words that say when it applies."""
    for flags, when in re.findall(r"`(--[^`]+)`([^`\n]*)", message):
        yield shlex.split(flags), when.strip().removesuffix("or").strip(", ")


def headings(case, listed):
    header = case.rows[0]

    def index(name):
        return header.index(name) if name in header else int(name.removeprefix("#")) - 1

    spans = [[*map(index, part.split(":"))] for part in listed.split(",")]
    return [heading for span in spans for heading in header[span[0] : span[-1] + 1]]


def are_own_rows(case, listed):
    spans = [[int(end) - len(case.titles) for end in part.split(":")] for part in listed.split(",")]
    rows = [row for span in spans for row in case.rows[span[0] - 1 : span[-1]]]
    return {any(row is own for own in case.own_rows) for row in rows}


def is_true(case, flag, value):
    """Whether the author would agree with what this option says."""
    own = {case.name_heading, case.item_heading, *case.value_headings}
    answers = {
        "--ranks": lambda: case.ranked,
        "--no-ranks": lambda: not case.ranked,
        "--transpose": lambda: case.across,
        "--layout": lambda: value == case.layout,
        "--header": lambda: value == "yes",
        "--id-column": lambda: not case.across and value in (case.name_heading, "1"),
        "--item-column": lambda: headings(case, value) == [case.item_heading],
        "--value-columns": lambda: headings(case, value) == case.value_headings,
        "--ignore-columns": lambda: own.isdisjoint(headings(case, value)),
        "--skip-rows": lambda: are_own_rows(case, value) == {False},
        "--keep-rows": lambda: are_own_rows(case, value) == {True},
        "--identity-columns": lambda: value == "none",
        "--duplicates": lambda: value == "last",
        "--blank": lambda: value == case.blank,
        "--missing": lambda: case.blank is not None and value != "barred",
        "--scores": lambda: {p.split("=")[0] for p in value.split(",")} <= case.scores.keys(),
    }
    return flag in answers and answers[flag]()


def applies(case, flags):
    values = ["" if word.startswith("--") else word for word in [*flags[1:], ""]]
    pairs = zip(flags, values, strict=True)
    return all(is_true(case, flag, value) for flag, value in pairs if flag.startswith("--"))


def filled_in(case, word):
    return re.sub("([^,]*)=NUMBER", lambda m: f"{m[1]}={case.scores.get(m[1], 1)}", word)


def is_meant(case, market):
    values = [
        dict(zip(market["items"], map(Fraction, row), strict=True)) for row in market["values"]
    ]
    found = dict(zip(market["agents"], values, strict=True))
    if found.keys() != case.meant.keys():
        return False
    for agent, meant in case.meant.items():
        if found[agent].keys() != meant.keys():
            return False
        for a, b in combinations([item for item in meant if meant[item] is not None], 2):
            gap, meant_gap = found[agent][a] - found[agent][b], meant[a] - meant[b]
            if (gap > 0, gap < 0) != (meant_gap > 0, meant_gap < 0):
                return False
    return True


def follow(run, case, flags=(), depth=0):
    status, out, err = run("export", "m.csv", "--market", "--strict", *flags)
    if status == 0:
        assert is_meant(case, json.loads(out)), f"a silent misread after {flags}"
        return
    offered = [([filled_in(case, word) for word in more], when) for more, when in hints(err)]
    assert any(applies(case, more) for more, _ in offered), f"no way on after {flags}: {err}"
    assert depth < MOST_HINTS, f"a circle: {flags}"
    for more, when in offered:
        if applies(case, more):
            follow(run, case, (*flags, *more), depth + 1)
        else:
            assert when, f"{more} is wrong here, and does not say when it is right: {err}"
            status, _, later = run("export", "m.csv", "--market", *flags, *more)
            assert status == 0 or list(hints(later)), f"{more} is a dead end: {later}"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_hints_that_apply_lead_to_the_market_that_was_meant(run, layout):
    for seed in range(2):
        case = case_of(layout, seed)
        Path("m.csv").write_text(saving.delimited(case.saved()), "utf-8")
        follow(run, case)


@pytest.mark.parametrize(("layout", "seed"), [("partial ranks", 332), ("ranks with 99", 308)])
def test_an_item_that_few_rank_is_not_taken_for_a_count(run, layout, seed):
    case = case_of(layout, seed)
    Path("m.csv").write_text(saving.delimited(case.saved()), "utf-8")
    follow(run, case)
