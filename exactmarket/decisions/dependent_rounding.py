"""Problem: round every edge of a flow down or up at random, and keep each edge's expected amount.

An edge is *open* while its amount is not whole. A balanced node never has just one open edge, so
a walk along open edges always runs into a cycle. Push flow around that cycle, one way or the
other, until an edge closes. If the two ways can go as far as a and b, odds of b to a keep every
expectation.

docs/specifications/draw.md fixes the order of edges and cycles, so that others can replay a draw. A
flow may have millions of edges, so they are kept in flat arrays. Edge e has two *steps*: step 2e
crosses it from tail to head and raises it, and step 2e + 1 crosses it backwards and lowers it.
"""

from array import array
from collections.abc import Callable, Iterable
from itertools import chain
from typing import TypeAlias

from exactmarket.algebra.flows import Edge
from exactmarket.decisions.amounts import Amount
from exactmarket.runtime.deadline import tick

# Given how far the flow can go along the walk and against it: whether it goes along.
Coin: TypeAlias = Callable[[Amount, Amount], bool]
_NO_STEP = -1


def dependent_rounding(edges: Iterable[Edge], room: list[Amount], coin: Coin) -> bytearray:
    """For each edge, 1 if it ends up rounded up, and otherwise 0.

    `room[step]` is how far that step can go before its edge is whole, and is used up here.
    """
    walker = _Walker(edges, room)
    raised = bytearray(len(walker.is_open))
    for first_edge in range(len(raised)):
        while walker.is_open[first_edge]:
            tick()
            along = walker.cycle_from(walker.origin[2 * first_edge])
            against = [step ^ 1 for step in along]
            ahead, back = min(room[step] for step in along), min(room[step] for step in against)
            steps, push = (along, ahead) if coin(ahead, back) else (against, back)
            zero = push * 0
            for step in steps:
                room[step] -= push
                if room[step]:
                    room[step ^ 1] += push
                else:
                    edge, backwards = divmod(step, 2)
                    walker.is_open[edge], raised[edge] = False, not backwards
                    room[step] = room[step ^ 1] = zero  # frees the two numbers
    return raised


class _Walker:
    """The open steps out of each node, as a linked list in the order of the edges.

    A closed edge stays in its lists until a walk meets it.
    """

    def __init__(self, edges: Iterable[Edge], room: list[Amount]) -> None:
        self.origin = array("i", chain.from_iterable(edges))  # the node that each step leaves
        self.is_open = bytearray(map(bool, room[1::2]))
        # There is one entry to spare at the end, which serves a node numbered -1.
        self.first = array("i", [_NO_STEP]) * (max(self.origin) + 2)
        self.following = array("i", [_NO_STEP]) * len(self.origin)
        for step in reversed(range(len(self.origin))):
            if self.is_open[step // 2]:
                node = self.origin[step]
                self.following[step], self.first[node] = self.first[node], step

    def cycle_from(self, node: int) -> list[int]:
        """Leave each node by its first open edge but the one just used, until a node repeats."""
        steps: list[int] = []
        left_at: dict[int, int] = {}  # how many steps had been taken when each node was left
        way_back = _NO_STEP
        while node not in left_at:
            left_at[node] = len(steps)
            step = self.first[node] = self._next_open(self.first[node])
            if step == way_back:
                step = self.following[way_back] = self._next_open(self.following[way_back])
            steps.append(step)
            way_back = step ^ 1
            node = self.origin[way_back]
        return steps[left_at[node] :]

    def _next_open(self, step: int) -> int:
        while not self.is_open[step // 2]:
            step = self.following[step]
        return step
