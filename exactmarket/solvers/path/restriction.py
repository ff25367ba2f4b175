"""A smoothed market on some of its entries, as working sets and neighbourhoods need it."""

from dataclasses import replace
from itertools import compress

import numpy as np

from exactmarket.solvers.path.layout import Layout, Level, compact
from exactmarket.solvers.path.ragged import Grid, Indices, Mask, Runs


def restricted(layout: Layout, kept: Mask, renumbered: Indices | None = None) -> Layout:
    """The layout with only these entries, and without the rows and limits that are left empty.

    A limit's room must be kept exactly if one of its pairs is, and every dummy must keep an entry.
    `renumbered` gives each column a new number. Columns that get the same one become one column.
    """
    if renumbered is None:
        renumbered = np.arange(len(layout.capacities))
    width, entries = int(renumbered.max()) + 1, np.flatnonzero(kept)
    columns = np.append(renumbered, width)[layout.columns[entries]]
    lengths = layout.rows.counts(kept)
    has_entries = lengths > 0
    new_row, new_entry = np.cumsum(has_entries) - 1, np.cumsum(kept) - 1

    def level_of(level: Level) -> Level:
        is_kept = kept[level.pairs]
        sizes = level.groups.counts(is_kept)
        stays = sizes > 0
        pairs, groups = new_entry[level.pairs][is_kept], Runs.of(sizes[stays])
        return Level(
            pairs=compact(pairs),
            groups=groups,
            rooms=None if level.rooms is None else new_entry[level.rooms[stays]],
            units=level.units[stays],
            rows=new_row[level.rows[stays]],
            grid=Grid.of(groups, columns[pairs], width),
        )

    types = has_entries[: layout.types]
    return replace(
        layout,
        rows=Runs.of(lengths[has_entries]),
        columns=columns,
        regrets=layout.regrets[entries],
        levels=tuple(level_of(level) for level in layout.levels if kept[level.pairs].any()),
        masses=layout.masses[has_entries],
        budgets=layout.budgets[types],
        dummies=new_row[layout.dummies[types]],
        capacities=np.bincount(renumbered, layout.capacities),
        anchors=np.unique(renumbered[layout.anchors]),
        limits=tuple(compress(layout.limits, kept[layout.columns == len(renumbered)].tolist())),
    )
