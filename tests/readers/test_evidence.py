"""Extra rows and columns under made-up headings are found by their numbers alone."""

from collections import Counter
from random import Random

import pytest

from tests.readers import surveys

ON_A_FIXED_SCALE = {"stars", "out of ten", "skewed stars", "borda", "top two", "ticks"}
VARIED = {"percent", "points", "decimals", "popular"}
# The families in which the numbers can reveal each kind. docs/reading.md says why others cannot.
REVEALING = {
    "sum": VARIED | {"stars", "out of ten", "skewed stars", "borda", "own scales"},
    "mean": set(surveys.FAMILIES) - {"alike"},
    "count": {"percent", "points", "decimals"},
    "maximum": {"percent", "points", "decimals"},
    "median": {"percent", "points", "decimals"},
    "age": ON_A_FIXED_SCALE | {"decimals"},
    "grade average": {"percent", "points", "borda", "out of ten", "ticks"},
    "seconds taken": set(surveys.FAMILIES) - {"popular", "percent"},
}


def revealing_surveys(kinds, count):
    families = set(surveys.FAMILIES).intersection(
        *(REVEALING.get(k, surveys.FAMILIES) for k in kinds)
    )
    seed = 0
    while count:
        family, table = surveys.survey(seed := seed + 1, least_agents=6, least_items=4)
        if family in families:
            count -= 1
            yield Random(seed), table


def test_at_most_one_clean_market_in_a_hundred_gets_a_warning(tmp_path):
    tables = (surveys.survey(seed)[1] for seed in range(300))
    fates = Counter(surveys.fate_of_clean(table, tmp_path / "m.csv") for table in tables)
    assert fates.keys() <= {"quiet", "warned"} and fates["warned"] <= 3


@pytest.mark.parametrize(("add", "kind"), surveys.EXTRAS)
def test_what_the_numbers_can_reveal_is_never_silent(tmp_path, add, kind):
    for rng, table in revealing_surveys([kind], 5):
        extended = add(rng, table, kind, "Qux")
        fate = surveys.fate_of_extra(extended, ["Qux"], table, tmp_path / "m.csv")
        assert fate in ("dropped", "warned", "refused"), extended


def test_several_extras_do_not_hide_each_other(tmp_path):
    for rng, table in revealing_surveys(["sum", "mean"], 15):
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
