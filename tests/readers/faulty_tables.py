"""Seeded tables that need options, each with what its author meant by it.

A *layout* writes a random market as a table. A *fault* adds something that is no preference.
"""

from dataclasses import dataclass, field, replace
from random import Random

from tests.readers.surveys import names


@dataclass
class Case:
    rows: list  # the header and the agents' rows, each starting with a name
    meant: dict  # each agent's score for each item; only their order counts
    layout: str = "matrix"
    ranked: bool = False
    across: bool = False  # the file has the agents across
    item_heading: str | None = None  # with a row for each pair
    blank: str | None = None  # what stands for no answer
    scores: dict = field(default_factory=dict)  # of the words in the cells
    titles: list = field(default_factory=list)

    def __post_init__(self):
        self.name_heading, *self.value_headings = self.rows[0]
        self.own_rows = list(self.rows)

    def saved(self):
        rows = zip(*self.rows, strict=True) if self.across else self.rows
        return [*([title] for title in self.titles), *rows]

    def add_column(self, at, heading, cells):
        for row, cell in zip(self.rows, [heading, *cells], strict=True):
            row.insert(at, cell)


def _cast(rng):
    everybody = names(rng, 16)
    return everybody[: rng.randint(8, 10)], everybody[10 : 10 + rng.randint(4, 6)]


def ratings(rng, corner="Name", **traits):
    agents, items = _cast(rng)
    meant = {agent: {item: rng.randint(1, 5) for item in items} for agent in agents}
    rows = [[agent, *meant[agent].values()] for agent in agents]
    return Case([[corner, *items], *rows], meant, **traits)


def _rankings(rng, lengths):
    """The items, each agent's list of them, and her scores. Every item is on some list."""
    agents, items = _cast(rng)
    lists = {}
    for k, agent in enumerate(agents):
        first = items[k % len(items)]
        rest = rng.sample([item for item in items if item != first], len(items) - 1)
        lists[agent] = [first, *rest][: rng.choice(lengths)]
    meant = {
        agent: {item: -own.index(item) if item in own else -len(items) for item in items}
        for agent, own in lists.items()
    }
    return items, lists, meant


def ranks(rng, lengths=(2, 3), unranked="", heading="{}", **traits):
    items, lists, meant = _rankings(rng, lengths)
    rows = [
        [agent, *(own.index(item) + 1 if item in own else unranked for item in items)]
        for agent, own in lists.items()
    ]
    header = ["Name", *map(heading.format, items)]
    return Case([header, *rows], meant, ranked=True, blank=str(unranked), **traits)


def choices(rng, headings, filler="", **traits):
    _, lists, meant = _rankings(rng, (1, 3, 3) if filler else (3,))
    rows = [[agent, *own, *[filler] * (3 - len(own))] for agent, own in lists.items()]
    return Case([["Name", *headings], *rows], meant, "choices", blank=filler, **traits)


def choices_from_last(rng):
    case = choices(rng, ["Vœu 1", "Vœu 2", "Vœu 3"])
    for row in case.rows:
        row[1:] = row[:0:-1]
    return case


def numbered_choices(rng, headings):
    case = choices(rng, headings)
    number = {item: 101 + k for k, item in enumerate(next(iter(case.meant.values())))}
    for row in case.rows[1:]:
        row[1:] = map(number.get, row[1:])
    for agent, scores in case.meant.items():
        case.meant[agent] = {str(number[item]): score for item, score in scores.items()}
    return case


def choices_with_reasons(rng):
    case = choices(rng, ["1st choice", "2nd choice", "3rd choice"])
    case.add_column(2, "Reason for 1st choice", names(rng, len(case.meant)))
    return case


def choices_with_a_veto(rng):
    case = choices(rng, ["Wybór 1", "Wybór 2", "Wybór 3"])
    case.add_column(4, "Nigdy", [min(scores, key=scores.get) for scores in case.meant.values()])
    return case


def one_cell(rng, mark, entry="{item}"):
    _, lists, meant = _rankings(rng, (3,))
    rows = [
        [agent, mark.join(entry.format(k=k, item=item) for k, item in enumerate(own, 1))]
        for agent, own in lists.items()
    ]
    return Case([["Name", "Top three"], *rows], meant, "choices")


def in_words(rng, words):
    case = ratings(rng, scores={word: k for k, word in enumerate(words, 1)})
    for row in case.rows[1:]:
        row[1:] = (words[number - 1] for number in row[1:])
    return case


def with_gaps(rng, blank):
    case = ratings(rng, blank=blank)
    for row in rng.sample(case.rows[1:], 3):
        c = rng.randrange(1, len(row))
        row[c], case.meant[row[0]][case.rows[0][c]] = blank, None
    return case


def points_across(rng):
    case = ratings(rng, corner="Klub", across=True)
    for row in case.rows[1:]:
        cuts = sorted(rng.choices(range(101), k=len(row) - 2))
        row[1:] = (b - a for a, b in zip([0, *cuts], [*cuts, 100], strict=True))
        case.meant[row[0]] = dict(zip(case.value_headings, row[1:], strict=True))
    return case


def in_pairs(case, header):
    """The same answers with a row for each pair."""
    (_, *items), *answers = case.rows
    rows = [[agent, *pair] for agent, *own in answers for pair in zip(items, own, strict=True)]
    paired = replace(
        case, rows=[list(header), *(row for row in rows if row[2] != "")], layout="long"
    )
    paired.item_heading, *paired.value_headings = header[1:]
    return paired


LAYOUTS = {
    "ratings": ratings,
    "ratings with blanks": lambda rng: with_gaps(rng, ""),
    "ratings with -99": lambda rng: with_gaps(rng, "-99"),
    "ratings across": lambda rng: ratings(rng, corner="Item", across=True),
    "points across": points_across,
    "words": lambda rng: in_words(rng, ["nooit", "liever niet", "prima", "graag", "top"]),
    "labelled numbers": lambda rng: in_words(rng, [f"{k} - {w}" for k, w in enumerate("vwxyz", 1)]),
    "full ranks": lambda rng: ranks(rng, lengths=[6]),
    "partial ranks": ranks,
    "partial ranks across": lambda rng: ranks(rng, across=True),
    "ranks with 0": lambda rng: ranks(rng, lengths=[2], unranked=0),
    "ranks with 99": lambda rng: ranks(rng, unranked=99),
    "ranks with -99": lambda rng: ranks(rng, unranked=-99, heading="Rank them [{}]"),
    "ranks with a tied last place": lambda rng: ranks(rng, lengths=[2], unranked=3),
    "choices": lambda rng: choices(rng, ["1st choice", "2nd choice", "3rd choice"]),
    "choices across": lambda rng: choices(rng, ["1st", "2nd", "3rd"], across=True),
    "a top choice": lambda rng: choices(rng, ["Top choice", "2nd choice", "3rd choice"]),
    "a reserve choice": lambda rng: choices(rng, ["1st choice", "2nd choice", "Ersatz"]),
    "choices in Finnish": lambda rng: choices(rng, ["Eka", "Toka", "Kolmas"]),
    "choices with a filler": lambda rng: choices(rng, ["1st", "2nd", "3rd"], filler="egal"),
    "choices from the last": choices_from_last,
    "choices with reasons": choices_with_reasons,
    "choices with a veto": choices_with_a_veto,
    "numbered choices": lambda rng: numbered_choices(rng, ["Choice 1", "Choice 2", "Choice 3"]),
    "lists with semicolons": lambda rng: one_cell(rng, ";"),
    "lists with commas": lambda rng: one_cell(rng, ", "),
    "lists with slashes": lambda rng: one_cell(rng, " / "),
    "counted lists": lambda rng: one_cell(rng, ", ", "{k}. {item}"),
    "pairs": lambda rng: in_pairs(ratings(rng), ["Name", "Item", "Score"]),
    "pairs in Finnish": lambda rng: in_pairs(ratings(rng), ["Nimi", "Kerho", "Pisteet"]),
    "pairs with gaps": lambda rng: in_pairs(with_gaps(rng, ""), ["Name", "Item", "Score"]),
    "pairs with -99": lambda rng: in_pairs(with_gaps(rng, "-99"), ["Name", "Item", "Score"]),
    "pairs with ranks": lambda rng: in_pairs(ranks(rng), ["Nimi", "Kerho", "Sija"]),
    "pairs with words": lambda rng: in_pairs(LAYOUTS["words"](rng), ["Name", "Item", "Bid"]),
    "pairs with words in Dutch": lambda rng: in_pairs(LAYOUTS["words"](rng), ["Wie", "Wat", "Hoe"]),
}


def _column(heading, cell):
    def add(rng, case):
        at = rng.choice([1, len(case.rows[0])])
        case.add_column(at, heading, [cell(rng) for _ in case.rows[1:]])

    return add


def stale_total(rng, case):
    case.rows.append(["Total", *(rng.randint(20, 40) for _ in case.rows[0][1:])])


def second_answer(rng, case):
    """An earlier one, which the later one replaces."""
    one, other = rng.sample(case.own_rows[1:], 2)
    cells = zip(case.rows[0], one, other, strict=True)
    case.rows.insert(1, [new if head in case.value_headings else old for head, old, new in cells])


FAULTS = {
    "an age": _column("Age", lambda rng: rng.randint(18, 24)),
    "a year of birth": _column("Syntymä", lambda rng: rng.randint(1998, 2006)),
    "remarks": _column("Uwagi", lambda rng: rng.choice(["", "", "", *names(rng, 1)])),
    "a title": lambda rng, case: case.titles.append("Autumn term"),
    "a stale total": stale_total,
    "a second answer": second_answer,
}


def case_of(layout, seed):
    """The layout with up to two faults; none if the agents are across."""
    rng = Random(f"{layout} {seed}")
    case = LAYOUTS[layout](rng)
    for fault in rng.sample(list(FAULTS), 0 if case.across else seed % 3):
        FAULTS[fault](rng, case)
    return case
