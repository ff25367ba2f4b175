"""Agents become one type exactly if they agree, and finding that takes few comparisons."""

from exactmarket import Market
from exactmarket.market import reduction


def test_agents_who_differ_only_beyond_doubles_are_not_compared_in_pairs(monkeypatch):
    compared, equal = [], reduction._Kind.__eq__
    monkeypatch.setattr(reduction._Kind, "__eq__", lambda a, b: compared.append(a) or equal(a, b))
    rows = [[10**30, k, 0] for k in range(50)]
    doubled = [[2 * value + 1 for value in row] for row in rows]
    reduced = reduction.reduce(Market(rows + doubled, capacities=[40, 30, 30]))
    assert reduced.type_of == (*range(50), *range(50))
    assert len(compared) == 50
