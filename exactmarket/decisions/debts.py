"""What an edge owes to being rounded up, and to being rounded down.

An edge with the amount 2.3 must carry 3 with the probability 0.3, and 2 with the probability 0.7.
"""

from fractions import Fraction
from typing import NamedTuple

from exactmarket.decisions.amounts import Amount, converter
from exactmarket.decisions.network import Network


class Debt(NamedTuple):
    """The probability that an edge still owes to carrying `floor + 1`, and to carrying `floor`."""

    floor: int
    up: Amount
    down: Amount


def debts_of(network: Network) -> tuple[Amount, list[list[Debt]]]:
    """The number 1 as an amount, and the debts of each row's tree and then of the shared one."""
    amount_of = converter(arc.amount for arc in network.arcs())
    one = amount_of(Fraction(1))
    debts: list[list[Debt]] = []
    for tree in (*network.trees, network.shared):
        debts.append([])
        for arc in tree:
            floor = int(arc.amount // 1)
            part = amount_of(arc.amount) - one * floor
            debts[-1].append(Debt(floor, up=part, down=one - part))
    return one, debts
