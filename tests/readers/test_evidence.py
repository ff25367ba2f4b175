"""Extra rows and columns under made-up headings are found by their numbers alone."""

from collections import Counter
from random import Random

import pytest

from tests.readers import surveys


def test_at_most_one_clean_market_in_a_hundred_gets_a_warning(tmp_path):
    tables = (surveys.survey(seed, may_be_odd=True)[1] for seed in range(600))
    fates = Counter(surveys.fate_of_clean(table, tmp_path / "m.csv") for table in tables)
    assert fates.keys() <= {"quiet", "warned"} and fates["warned"] <= 6


@pytest.mark.parametrize(("add", "kind"), surveys.EXTRAS)
def test_an_extra_line_is_silent_only_where_the_oracle_is_unsure(tmp_path, add, kind):
    """On more seeds the oracle does beat the reader at times; docs/explanation/reading.md has the
    rate.
    """
    for seed in range(12):
        fate, odds = surveys.trial(seed, add, kind, tmp_path / "m.csv")
        assert fate != "misread" and (fate != "silent" or odds < surveys.PLAIN), seed


def test_the_odds_tell_a_total_from_one_more_rating():
    table = [
        ["", "A", "B", "C"],
        *([f"P{k}", 1 + k % 5, 1 + k * k % 5, 5 - k % 3] for k in range(12)),
    ]
    for kind, is_plain in (("sum", True), ("year of study", False)):
        extended = surveys.with_column(Random(0), table, kind, "Qux")
        assert (surveys.odds_of_extra(extended, table, kind) >= surveys.PLAIN) == is_plain


def test_several_extras_do_not_hide_each_other(tmp_path):
    for seed in range(60):
        rng, (family, table) = Random(seed), surveys.survey(seed)
        # The mean of agents who are alike is just one more of them.
        if len(table) <= 6 or len(table[0]) <= 4 or family == "alike":
            continue
        extended = surveys.with_column(rng, table, "sum", "Qux")
        extended = surveys.with_column(rng, extended, "year of birth", "Quy")
        start = 1 if extended[0][0] == table[0][0] else 2  # the year may stand before the names
        for kind, label in (("sum", "Quz"), ("mean", "Quw")):
            columns = list(zip(*extended[1 : len(table)], strict=True))[start:]
            extended.append([*[""] * (start - 1), label, *map(surveys.SUMMARIES[kind], columns)])
        fate = surveys.fate_of_extra(
            extended, ["Qux", "Quy", "Quz", "Quw"], table, tmp_path / "m.csv"
        )
        assert fate in ("dropped", "warned", "refused"), extended


@pytest.mark.parametrize(
    "values",
    [
        [[0] * 6, *[[10, 11, 4, 25, 13, 1]] * 3],  # twins repeat that 10 + 11 + 4 is 25
        [[4, 2, 1, 0, 3], *[[2, 0, 3, 1, 4]] * 2, [2, 3, 0, 1, 4]],  # E is B + C + D
    ],
)
def test_no_item_is_left_out_for_a_coincidence(tmp_path, values):
    rows = ([name, *row] for name, row in zip(("Al", "Bo", "Cy", "Di"), values, strict=False))
    table = [["", *"ABCDEF"[: len(values[0])]], *rows]
    assert surveys.read(table, tmp_path / "m.csv")[0] == surveys.market_of(table)


def test_small_numbers_beside_sums_of_money_get_a_warning(tmp_path):
    rng = Random(0)
    rows = (
        [f"P{k}", rng.randint(90, 200), 1 + k % 4, *rng.sample(range(900), 2)] for k in range(8)
    )
    _, said = surveys.read([["", "A", "Qux", "B", "C"], *rows], tmp_path / "m.csv")
    assert "('Qux') is minute" in said
