"""Problem: find the strongly connected components of a directed graph."""

from collections.abc import Callable, Iterable


def strong_components(
    nodes: Iterable[int], successors: Callable[[int], Iterable[int]]
) -> dict[int, int]:
    """Number the strongly connected parts, by Tarjan's algorithm, so that no step leads upwards.

    The result gives the part of every node that can be reached from `nodes`.

    >>> strong_components([0], {0: [1], 1: [0, 2], 2: []}.__getitem__)
    {2: 0, 1: 1, 0: 1}
    """
    part_of: dict[int, int] = {}
    parts = 0
    visited: dict[int, int] = {}  # when each node was first seen
    earliest: dict[int, int] = {}  # the first-seen node without a part that each is known to reach
    waiting: list[int] = []  # the nodes without a part, in the order seen
    for root in nodes:
        trail = [] if root in visited else [(root, iter(successors(root)))]
        while trail:
            node, onwards = trail[-1]
            if node not in visited:
                visited[node] = earliest[node] = len(visited)
                waiting.append(node)
            for there in onwards:
                if there not in visited:
                    trail.append((there, iter(successors(there))))
                    break
                if there not in part_of:
                    earliest[node] = min(earliest[node], visited[there])
            else:
                trail.pop()
                if earliest[node] == visited[node]:
                    while node not in part_of:
                        part_of[waiting.pop()] = parts
                    parts += 1
                else:
                    parent = trail[-1][0]
                    earliest[parent] = min(earliest[parent], earliest[node])
    return part_of
