"""Finding the recipe for a table, by the five rules of docs/explanation/reading.md.

1. Options, the file of capacities and known exports decide first: this module.
2. Nobody is merged or renamed: `people`.
3. Nothing is left out in silence: `extras`.
4. No rule is guessed: `markets.capacities` and `markets.limit_tables`.
5. No direction is guessed: `direction`.

`top` finds where the table starts, and `matrix`, `pairs` and `choices` each serve one layout.
"""

from exactmarket.errors import InputError
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts.exports import EXPORTS
from exactmarket.readers.layouts.sheet import (
    comments_in,
    cut,
    row_references,
    rows_named,
    turned,
    without_skipped,
)
from exactmarket.readers.markets import scores
from exactmarket.readers.notes import Remarks
from exactmarket.readers.options import AGENT_COLUMNS, Recipe, edited, entries, refuse
from exactmarket.readers.proposing import cells, choices, forms, matrix, pairs, top
from exactmarket.readers.proposing.proposal import LEFT_OUT, Proposal, take_rows
from exactmarket.runtime.option_names import option

_MOST_TITLES = 10  # above a known export


def propose(
    table: Table, options: Recipe, known_items: frozenset[str], remarks: Remarks
) -> tuple[Recipe, list[str]]:
    """The options with all that they leave open filled in, and the names of the items.

    `known_items` are the names in the file of capacities, by `names.key`.
    """
    proposal = _started(table, options, known_items, remarks)
    cells.require_saved(proposal)
    proposal = forms.recognised(proposal)
    layout = proposal.recipe.get("layout")
    if layout == "long" or (layout is None and pairs.fits(proposal)):
        layout, items = "long", pairs.propose(proposal)
    elif layout == "choices" or (layout is None and choices.fits(proposal)):
        layout, items = "choices", choices.propose(proposal)
    else:
        layout, items = "matrix", matrix.propose(proposal)
    for own, names in _OF_ONE_LAYOUT.items():
        refuse(options, names if own != layout else (), "this layout")
    return edited(_lasting(proposal, table), {"layout": layout}), items


_OF_ONE_LAYOUT = {
    "long": ("item_column", "conflict_column"),
    "choices": ("list_mark", "ticks"),
    "matrix": ("capacity_row",),
}


def _started(
    table: Table, options: Recipe, known_items: frozenset[str], remarks: Remarks
) -> Proposal:
    """With the first line, the header and the export settled."""
    options = edited(options, {"header": "yes"} if table.is_headed else {})
    lies_across = bool(options.get("transpose"))
    unskipped = table if lies_across else without_skipped(table, options)
    recipe, source = _with_export(unskipped, options), ""
    if "first_line" not in recipe:
        recipe = edited(
            recipe, {"first_line": unskipped.row_numbers[top.start(unskipped, options)]}
        )
    first = turned(table, edited(recipe, {"transpose": False})).row_numbers[0]
    titles = [r for r, number in enumerate(unskipped.row_numbers[:first]) if number < first]
    if titles := sorted({*titles, *comments_in(unskipped)}):
        remarks.note(f"skipped {unskipped.lines(titles)}")
        take_rows(remarks, unskipped, titles * (not lies_across), LEFT_OUT, "a title or a comment")
    if "skip_rows" in options:
        whole = turned(table, recipe)
        skipped = sorted(rows_named(whole, options, "skip_rows"))
        take_rows(remarks, whole, skipped, LEFT_OUT, f"named by {option('skip_rows')}")
    if export := EXPORTS.get(recipe.get("exported_by") or ""):
        source = export.title
        remarks.note(f"read as {source}")
    body = cut(table, edited(recipe, {"header": "no"})).table
    top.require_header_above_capacities(body)
    if "header" not in recipe:
        recipe = edited(recipe, {"header": "yes" if top.has_header(body, recipe) else "no"})
    if recipe["header"] == "no":
        remarks.note("no header")
    else:
        why = f"by {option('header')}" if "header" in options else "it is unlike those after it"
        take_rows(remarks, body, [0], "the header", why)
    sheet = cut(table, recipe)
    said = [" ".join(filter(None, unskipped.rows[r])) for r in titles]
    return Proposal(sheet.table, sheet.header, recipe, options, remarks, known_items, said, source)


def _with_export(table: Table, options: Recipe) -> Recipe:
    """With what a known export implies, wherever the options are silent."""
    wanted = options.get("exported_by")
    names = [name for name in EXPORTS if wanted in (None, name) and not options.get("transpose")]
    for r in range(0 if table.is_frame else min(len(table.rows), _MOST_TITLES)):
        below = table.below(r).trimmed()
        for name in names:
            implied = EXPORTS[name].implied(below)
            if implied is None or len({implied.get("layout"), options.get("layout")} - {None}) > 1:
                continue
            if (
                implied.get("header") == "no"
                and r
                and len(table.rows[r - 1]) == 3
                and all(table.rows[r - 1])
            ):
                return options  # it has a header after all, which says what the columns are
            found = {"exported_by": name, "first_line": table.row_numbers[r], "header": "yes"}
            if name == "easychair":  # it leaves out the bids of "no"
                implied["missing"] = str(scores.of_words(options.get("scores")).get("no", 0))
            recipe = edited({}, {**found, **implied, **options})
            ignored = entries(edited({}, implied), "ignore_columns")
            return edited(recipe, {"ignore_columns": ignored + entries(options, "ignore_columns")})
    if wanted in EXPORTS:
        raise InputError(f"{option('exported_by')}: the table lacks that program's header")
    return options


def _lasting(proposal: Proposal, table: Table) -> Recipe:
    """The recipe, with columns named by their headings and rows by their labels."""
    fields: dict[str, object] = {**proposal.recipe, **proposal.decided}
    for keyword in ("ignore_columns", *AGENT_COLUMNS.values()):
        fields[keyword] = proposal.references(
            proposal.named(keyword) * (keyword in proposal.options)
        )
    whole = turned(table, proposal.recipe)
    for keyword in ("skip_rows", "keep_rows", "capacity_row"):
        rows = rows_named(whole, edited({}, fields), keyword)
        fields[keyword] = row_references(whole, rows) if rows else []
        if keyword == "capacity_row" and keyword in proposal.options and not rows:
            raise InputError(f"{option(keyword)}: there is no such row")
    return edited({}, {name: value for name, value in fields.items() if not _is_empty(value)})


def _is_empty(value: object) -> bool:
    return isinstance(value, list) and not value
