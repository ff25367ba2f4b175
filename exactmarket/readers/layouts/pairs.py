"""A row for each pair of an agent and an item."""

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.rows import SparseRow
from exactmarket.readers.files.bounds import require_pairs
from exactmarket.readers.layouts import roster
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.notes import Refusal, Remarks
from exactmarket.readers.options import ABOUT_AGENTS, refuse
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural, quote

_NO_CONFLICT = {"no", "n", "false", "0"}
_LAYOUT = "a row per agent and item"


def read(sheet: Sheet, remarks: Remarks) -> Draft:
    refuse(sheet.recipe, ABOUT_AGENTS.values(), _LAYOUT)
    if (rule := sheet.recipe.get("duplicates")) == "keep":
        raise InputError(f"{option('duplicates', 'keep')} does not apply to {_LAYOUT}")
    (value,) = sheet.named("value_columns")
    agent_on, item_on = (
        roster.names(sheet, remarks),
        roster.joined(sheet, sheet.named("item_column")),
    )
    agents, agent_index = roster.registered(agent_on, remarks)
    items, item_index = roster.registered(item_on, remarks)
    require_pairs(len(agents), len(items))

    row_of: list[dict[int, int]] = [{} for _ in agents]  # by agent and item
    repeated = []
    for r, (agent, name) in enumerate(zip(agent_on, item_on, strict=True)):
        own, j = row_of[agent_index[agent]], item_index[name]
        if (earlier := own.setdefault(j, r)) == r:
            continue
        if rule is None:
            both = f"{sheet.table.place(earlier)} and {sheet.table.place(r)}"
            cause = f"{both} both give the value of {quote(agent)} for {quote(name)}"
            raise Refusal(cause, *roster.EITHER_ANSWER)
        own[j] = earlier if rule == "first" else r
        repeated.append(r if rule == "first" else earlier)
    roster.note_repeats(sheet, sorted(repeated), remarks)
    conflicts = _conflicts(sheet, remarks)

    def entries(own: dict[int, int]) -> DraftRow:
        found = [(j, BARRED if r in conflicts else sheet.value(r, value)) for j, r in own.items()]
        return SparseRow(len(items), {j: entry for j, entry in found if entry is not None}, None)

    def place(i: int, j: int) -> str:
        if j in row_of[i]:
            return sheet.place(row_of[i][j], value)
        return f"agent {quote(agents[i])} has no row for item {quote(items[j])}"

    # Where people list only what they want, the capacities may name items that nobody does.
    ranked = bool(sheet.recipe.get("ranks"))
    lists_wishes = ranked or "missing" in sheet.recipe
    return Draft(
        list(map(entries, row_of)), agents, items, place, ranked=ranked, open_ended=lists_wishes
    )


def _conflicts(sheet: Sheet, remarks: Remarks) -> set[int]:
    if (c := sheet.one("conflict_column")) is None:
        return set()
    cells = sheet.table.column(c)
    marks = {t for t in set(cells) if not sheet.is_blank(t) and t.lower() not in _NO_CONFLICT}
    rows = {r for r, text in enumerate(cells) if text in marks}
    remarks.note(f"{plural(len(rows), 'pair')} barred by {sheet.place(None, c)}")
    return rows
