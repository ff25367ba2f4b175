"""Problem: find the corners of the lower convex hull of points in the plane.

Andrew's monotone chain. It only multiplies and compares, so any exact numbers will do.
"""

from collections.abc import Iterable, Sequence

from exactmarket.algebra.numbers import Exact


def height(xs: Sequence[Exact], ys: Sequence[Exact], point: int, left: int, right: int) -> Exact:
    """Positive, zero or negative as a point is above, on or below the line through two others.

    Points are indices into `xs` and `ys`, and `left` has a smaller x than `right`.
    """
    across, up = xs[right] - xs[left], ys[right] - ys[left]
    return across * (ys[point] - ys[left]) - (xs[point] - xs[left]) * up


def lower_hull(xs: Sequence[Exact], ys: Sequence[Exact], points: Iterable[int]) -> list[int]:
    """The corners among `points`, by rising x. Of equal points the first is taken.

    >>> lower_hull([0, 1, 2, 3, 3], [5, 4, 1, 2, 1], range(5))
    [0, 2, 4]
    """
    corners: list[int] = []
    for point in sorted(points, key=xs.__getitem__):
        if corners and xs[point] == xs[corners[-1]]:
            if ys[point] >= ys[corners[-1]]:
                continue
            corners.pop()
        while len(corners) > 1 and height(xs, ys, corners[-1], corners[-2], point) >= 0:
            corners.pop()
        corners.append(point)
    return corners
