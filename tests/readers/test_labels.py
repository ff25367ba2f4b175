"""Labels decide what numbers mean, so none is passed over."""

import pandas as pd
import pytest

from exactmarket import InputError, Market, read_market

TABLE = "Name,A,B,C\nAnn,9,2,0\nCy,3,7,1\n{},2,2,2\n"


@pytest.mark.parametrize("label", ["Number of seats", "Spaces", "Max. capacity", "No. of places"])
def test_a_plain_label_gives_capacities(read, label):
    market = read(TABLE.format(label))
    assert (market.agents, market.capacities) == (("Ann", "Cy"), (2, 2, 2))


@pytest.mark.parametrize(
    "label",
    ["Max students", "Max size", "Available", "Class size", "Min seats", "Number of students"],
)
def test_a_doubtful_label_is_refused(read, label):
    with pytest.raises(InputError, match=r"(?s)line 4: .* not look like an agent.*skip_rows='4'"):
        read(TABLE.format(label))


def test_capacities_among_pairs_are_no_agent(read):
    with pytest.raises(InputError, match="line 4: 'Seats' does not look like an agent"):
        read("agent,item,value\nAnn,A,1\nAnn,B,2\nSeats,A,2\nSeats,B,2\n")


@pytest.mark.parametrize("name", ["Max", "Max N.", "Max Weber", "Seats left this year"])
def test_a_possible_person_is_read_with_a_notice(read, caplog, name):
    assert read(TABLE.format(name)).agents == ("Ann", "Cy", name)
    assert f"{name!r} on line 4 is read as an agent" in caplog.text


@pytest.mark.parametrize("field", ["capacities", "counts", "demands", "budgets"])
def test_a_series_is_matched_or_refused(field):
    def given(series):
        market = Market([[1, 0], [0, 1]], agents=["X", "Y"], items=["X", "Y"], **{field: series})
        return getattr(market, field)

    assert given(pd.Series({"Y": 2, "X": 1})) == given(pd.Series([1, 2])) == (1, 2)
    with pytest.raises(InputError, match=f"{field}: the labels"):
        given(pd.Series({"Y": 2, "Z": 1}))


def test_rows_that_are_series_are_matched_or_refused():
    rows = [pd.Series({"X": 1, "Y": 2}), pd.Series({"Y": 4, "X": 3})]
    assert Market(rows, items=["X", "Y"]).values == ((1, 2), (3, 4))
    assert read_market({"Ann": rows[0], "Cy": rows[1]}).values == ((1, 2), (3, 4))
    for reader in (Market, read_market):
        with pytest.raises(InputError, match=r"values\[0\]: the labels"):
            reader(rows)


def test_a_possible_person_among_pairs_is_read_with_a_notice(read, caplog):
    assert read("agent,item,value\nAnn,A,1\nAnn,B,2\nMax,A,2\nMax,B,2\n").agents == ("Ann", "Max")
    assert "'Max' is read as an agent" in caplog.text
