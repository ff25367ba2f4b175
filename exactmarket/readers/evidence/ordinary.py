"""How likely an ordinary line is to hold just the numbers that it does.

An *ordinary* line is one more agent, or one more item, beside a *block* of others. It may come
about in several ways, and each way gives its numbers a chance. The largest of these is taken, so
that a line is held to be strange only if no way explains it.

A *position* is a place along the lines: an item if they are rows, an agent if they are columns.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, lgamma, prod, sqrt

from exactmarket.readers.evidence.budgets import chance_of_one_sum
from exactmarket.readers.evidence.lines import Line, decimal_places, filled, in_steps, sample

# How often an ordinary line …
_AT_AN_END = 0.05  # keeps to the top of the scale, or to its bottom
_OWN_RANGE = 0.25  # keeps to some other part of it
_COPY = 0.1  # repeats another line
_OFF_BUDGET = 0.005  # is no part of a budget that all the others keep to
_IN_HALVES = 0.02  # has half points, where the others have whole ones
_FINER = 1e-3  # has any other decimals that the others lack
_FEW_PATTERNS = 100  # of numbers at a position, so that two positions are often twins by chance


@dataclass(frozen=True)
class _Cell:
    number: int
    beside: tuple[int, ...]  # the block's numbers at its position


class _Scale:
    """The numbers in some cells, and the chance of each number in one cell more."""

    def __init__(self, times: Counter[int]) -> None:
        self.times, self.cells = times, times.total()
        self.low, self.high = min(times), max(times)
        self.width = self.high - self.low + 1

    def ends_at(self, number: int) -> bool:
        """Whether the scale ends there, and it is not just the most extreme of a few numbers."""
        fair_share = self.cells / self.width
        is_usual = fair_share >= 1 / 2 and self.times[number] >= fair_share / 2
        return number in (self.low, self.high) and (number in (0, 1) or is_usual)

    def evenly(self, number: int) -> float:
        """Even over the range. One cell in `cells` + 1 falls beyond each end, mostly not far."""
        distance = max(self.low - number, number - self.high)
        if distance <= 0:
            return max(1, self.cells - 1) / (self.cells + 1) / self.width
        tail = self.width / ((self.width + distance) * (self.width + distance - 1))
        return tail / (self.cells + 1)

    def chance(self, number: int, repeating: float) -> float:
        """`repeating` is the chance that the cell repeats one of the others."""
        return repeating * self.times[number] / self.cells + (1 - repeating) * self.evenly(number)


def chance_of(line: Line, block: Sequence[Line]) -> float:
    """The chance that an ordinary line has these numbers, at the positions where the block has any.

    >>> block = [[1, 5, 2, 4, 3, 1], [4, 2, 5, 1, 1, 3], [2, 3, 3, 5, 4, 2]]
    >>> chance_of([7, 10, 10, 10, 8, 6], block) < 1e-6 < 1e-3 < chance_of([5] * 6, block)
    True
    """
    lines = sample(block)
    positions = sample([p for p, number in enumerate(line) if number is not None])
    across = [filled([line[p], *(other[p] for other in lines)]) for p in positions]
    across = [numbers for numbers in across if len(numbers) > 1]
    if not across:
        return 1
    own, others = {numbers[0] for numbers in across}, {n for _, *rest in across for n in rest}
    steps = in_steps(own | others)
    cells = [_Cell(steps[n], tuple(steps[b] for b in beside)) for n, *beside in across]
    scale = _Scale(Counter(number for cell in cells for number in cell.beside))
    cells = _independent(cells, scale)
    if _completes_rankings(cells):
        return _AT_AN_END
    ways = (_like_the_block, _like_those_beside, _in_a_range_of_its_own)
    free = cells[:-1] if _keeps_the_budget(cells) else cells  # or else the last one follows
    as_new = _of_its_decimals(own, others) * max(way(free, scale) for way in ways)
    return max(as_new * _of_spoiling_a_budget(cells), _as_a_copy(cells))


def _independent(cells: list[_Cell], scale: _Scale) -> list[_Cell]:
    """Twins, such as agents who are alike, only repeat one coincidence."""
    patterns = len(scale.times) ** len(cells[0].beside)
    answered = {cell for cell in cells if any(cell.beside)}
    may_recur_by_chance = patterns <= _FEW_PATTERNS and len(answered) > 1
    return cells if may_recur_by_chance else list(dict.fromkeys(cells))


def _completes_rankings(cells: Sequence[_Cell]) -> bool:
    """Whether each position holds consecutive numbers with it, as if all agree on its place."""
    rankings = (sorted([cell.number, *cell.beside]) for cell in cells)
    return all(ranking == [*range(ranking[0], ranking[0] + len(ranking))] for ranking in rankings)


def _keeps_the_budget(cells: Sequence[_Cell]) -> bool:
    """Whether it has the sum that the block's lines share, and their very numbers if those too."""
    own, lines = sorted(cell.number for cell in cells), _lines_of(cells)
    if len(cells) < 2 or set(map(sum, lines)) != {sum(own)}:
        return False
    shared = {tuple(sorted(line)) for line in lines}
    return len(shared) > 1 or tuple(own) in shared


def _of_spoiling_a_budget(cells: Sequence[_Cell]) -> float:
    """The block's budget is a coincidence, or else the line is an exception to it."""
    across = chance_of_one_sum(cell.beside for cell in cells)
    along = 1 if _keeps_the_budget(cells) else chance_of_one_sum(_lines_of(cells))
    return max(min(across, along), _OFF_BUDGET)


def _lines_of(cells: Sequence[_Cell]) -> list[tuple[int, ...]]:
    """The block's lines, if they have no blanks."""
    is_full = len({len(cell.beside) for cell in cells}) == 1
    return list(zip(*(cell.beside for cell in cells), strict=True)) if is_full else []


def _of_its_decimals(own: set[float], others: set[float]) -> float:
    if decimal_places({2 * number for number in own}) > decimal_places({2 * n for n in others}):
        return _FINER
    return _IN_HALVES if decimal_places(own) > decimal_places(others) else 1


def _share_of_repeats(scales: Sequence[_Scale]) -> float:
    """How many of the cells hold a number that another cell of their scale has too."""
    repeats = sum(times for scale in scales for times in scale.times.values() if times > 1)
    return repeats / (1 + sum(scale.cells for scale in scales))


def _like_the_block(cells: Sequence[_Cell], scale: _Scale) -> float:
    """Each cell is like any cell of the block."""
    repeating = _share_of_repeats([scale])
    return prod(scale.chance(cell.number, repeating) for cell in cells)


def _like_those_beside(cells: Sequence[_Cell], scale: _Scale) -> float:
    """Each cell is like the block's at its position, as where some items are popular."""
    scales = {cell: _Scale(Counter(cell.beside)) for cell in cells}
    repeating = _share_of_repeats([scales[cell] for cell in cells])
    return prod(scales[cell].chance(cell.number, repeating) for cell in cells)


def _in_a_range_of_its_own(cells: Sequence[_Cell], scale: _Scale) -> float:
    """It keeps to a part of the scale, with any frequencies for the numbers in that part."""
    own = _Scale(Counter(cell.number for cell in cells))
    of_range = _OWN_RANGE * scale.evenly(own.high) / (2 * sqrt(own.width * scale.width))
    if lines := _lines_of(cells):
        as_narrow = sum(max(line) - min(line) < own.width for line in lines) / (len(lines) + 1)
        of_range = max(of_range, as_narrow * scale.evenly(own.high) / own.width)
    if own.high <= scale.high and (scale.ends_at(own.low) or scale.ends_at(own.high)):
        of_range = max(of_range, _AT_AN_END / sqrt(scale.width) / own.width)
    # With even odds on all frequencies, n cells in a range of w numbers, of which x comes c_x
    # times, have the chance (w - 1)! ∏ c_x! / (n + w - 1)!.
    repeats = exp(sum(lgamma(times + 1) for times in own.times.values()))
    return of_range * repeats * prod(1 / (own.width + k) for k in range(own.cells))


def _as_a_copy(cells: Sequence[_Cell]) -> float:
    """It repeats one of the block's lines."""
    lines, own = _lines_of(cells), tuple(cell.number for cell in cells)
    if own not in lines:
        return 0
    return max(_COPY, 1 - len(set(lines)) / len(lines)) * lines.count(own) / len(lines)
