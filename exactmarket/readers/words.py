"""What the heading of a row or column says about it. A heading never makes a number."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


NAME = word_set("name names surname nom nombre naam nome vorname nachname prénom")
PART_OF_A_NAME = word_set("first given vorname prénom surname")
PERSON = NAME | word_set(
    "agent agents student students person people participant respondent applicant voter user "
    "username reviewer employee member pupil worker bidder buyer player who"
)
SERIAL = word_set("id ids uid no nr num number index idx unnamed matrikelnummer #")
EMAIL = word_set("email mail")
ITEM = word_set(
    "item items good goods object project projects course courses placement option alternative "
    "school room paper submission topic task shift slot resource"
)
VALUE = word_set("value values valuation utility score rating points bid weight preference rank")
RANK = word_set("rank ranks ranking ranked priority")
LIKE_RANK = RANK | word_set(
    "rang rangfolge rango classement priorität priorité prioridad priorities"
)
CAPACITY = word_set(
    "capacity capacities cap seats places spaces spots slots supply quota quotas quantity copies "
    "vacancies openings kapazität plätze capacité capacidad plazas"
)
TOTAL = word_set("total totals sum summe gesamt")
STATISTIC = TOTAL | word_set("average avg mean median min max minimum maximum count subtotal std")
# Never items, whatever their cells hold.
ASIDE = EMAIL | word_set(
    "timestamp zeitstempel horodateur date submitted comment comments remark remarks note notes "
    "phone telephone"
)
FACT = word_set(
    "age year grade gpa class group team cohort semester weight priority score time duration "
    "progress status finished zip postcode"
)
# Numbers under these may be values, and more often are not.
DOUBTFUL = STATISTIC | CAPACITY | FACT | word_set("counts demand demands budget budgets")
MINIMUM = word_set("min minimum minimums minimal least lower")
MAXIMUM = CAPACITY | word_set("max maximum maximal most upper limit load")
GENDER = word_set("gender sex")
CONFLICT = word_set("conflict conflicts conflicted coi")
_CLAIMS = {
    "sum": TOTAL | {"subtotal"},
    "mean": word_set("average avg mean"),
    "count": word_set("count responses answers votes"),
    "maximum": word_set("max maximum highest"),
    "minimum": word_set("min minimum lowest"),
    "median": word_set("median"),
}
# Answers whose order is plain. Their numbers are only ever proposed to the user.
USUAL_SCORES = {"yes": 2, "maybe": 1, "no": 0, "true": 1, "false": 0} | {
    "eager": 3,
    "willing": 2,
    "in a pinch": 1,
    "not willing": 0,
}
_FILLER = word_set(
    "your full first last given family of the address grand available start end completion "
    "modified in seconds response per"
)
_ALSO_NAMES = word_set("max min cap")
_SEATS = CAPACITY - _ALSO_NAMES
_LIMIT = _SEATS | word_set("limit limits size sizes available availability stock qty units maximum")
# What is counted, and how, in a label such as "Max number of students per class".
_COUNTED = (PERSON | ITEM | _ALSO_NAMES) | word_set(
    "number no nr num total count class group team pupils participants members persons "
    "enrolment enrollment intake allowed offered free open upper anzahl"
)
_NO_AGENT = (STATISTIC | _LIMIT | {"prices"}) - _ALSO_NAMES
_HOW_MANY = _ALSO_NAMES | {"number", "anzahl"}
_BESIDE_SEATS = (_LIMIT | _COUNTED) - {"min"}
_ABOUT_SEATS = _LIMIT | {"max", "cap"}
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
_CHOICE = word_set(
    "choice choices preference pref pick wish wunsch wahl choix rank priority option"
)
_NO_CHOICE = word_set("no any other nothing none")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_HYPHEN_OF_EMAIL = re.compile(r"\be\W(?=mail)")
_WORD = re.compile(r"[^\W\d_]+|[0-9]+|^#$")


@lru_cache(maxsize=2**17)
def tokens(heading: str) -> tuple[str, ...]:
    """The words and numbers of a heading.

    >>> tokens("StudentID / choice_2")
    ('student', 'id', 'choice', '2')
    """
    spaced = _HUMP.sub(" ", unicodedata.normalize("NFKC", heading[:500]))
    words = _WORD.findall(_HYPHEN_OF_EMAIL.sub("e", spaced.lower()))
    return tuple(part for word in words for part in _unglued(word))


def _unglued(word: str) -> tuple[str, ...]:
    for tail in ("id", "name"):
        if word.endswith(tail) and word[: -len(tail)] in PERSON | ITEM | _FILLER:
            return word[: -len(tail)], tail
    return (word,)


def says(heading: str, kind: frozenset[str], beside: frozenset[str] = frozenset()) -> bool:
    """Whether the heading has a word of this kind, and no other word that matters."""
    return mentions(heading, kind) and set(tokens(heading)) <= kind | beside | _FILLER


def mentions(heading: str, kind: frozenset[str]) -> bool:
    return not kind.isdisjoint(tokens(heading))


def names_capacities(label: str) -> bool:
    """Such as "Seats" or "Max number of places", and not "Min seats"."""
    return says(label, _SEATS, _BESIDE_SEATS)


def names_no_agent(label: str) -> bool:
    """Such as "Average", "Class size" or "Max students", and not "Max" or "Max Weber"."""
    if says(label, _NO_AGENT, _COUNTED) or label.lower() in ("agent", "name", "student"):
        return True
    return says(label, _HOW_MANY, _COUNTED) and not _ALSO_NAMES.issuperset(tokens(label))


def hints_at_capacities(label: str) -> bool:
    return mentions(label, _ABOUT_SEATS)


def hints_at_a_fact(heading: str) -> bool:
    """Such as "Year of study", "Room number" or "How old are you?", and not "Year 9 Trip"."""
    is_hinted = mentions(heading, FACT | STATISTIC | SERIAL) or heading.endswith("?")
    return is_hinted and without_digits(heading) == heading and not grid(heading)


def names_a_count(heading: str) -> bool:
    """Such as "Max papers" or "Number of courses", and not "Max"."""
    return says(heading, _HOW_MANY, _COUNTED | {"papers"}) and len(tokens(heading)) > 1


def bounds_people(heading: str) -> bool:
    """Such as "Max" or "Max students", and not "Max age"."""
    return says(heading, MAXIMUM, _BESIDE_SEATS | {"papers"})


def says_no_choice(text: str) -> bool:
    """Such as "No preference" or "Any", and not "No Man's Land"."""
    return says(text, _NO_CHOICE, _CHOICE | word_set("further more second third"))


def without_digits(label: str) -> str:
    return re.sub("[0-9]+", "", label)


def statistics_in(label: str) -> set[str]:
    """What a label such as "Total votes" may claim to be, such as a "sum" or a "mean"."""
    return {statistic for statistic, kind in _CLAIMS.items() if mentions(label, kind)}


def are_answers(texts: Iterable[str]) -> bool:
    """Whether these cells answer a question about an item, and so cannot be names of items."""
    return all(is_ordinal(text) or text.lower() in USUAL_SCORES.keys() | CONFLICT for text in texts)


def heads_agents(heading: str) -> bool:
    """Such as "Name", "Student ID" or "agent \\ item", and not "Student 1" or "Project ID"."""
    if heads_items(heading):
        return False
    return says(heading, PERSON | SERIAL, ITEM) or tokens(heading) == ("unnamed", "0")


def is_personal(heading: str) -> bool:
    """Such as "Name", "Phone" or "Comments"."""
    return says(heading, ASIDE) or heads_agents(heading)


def heads_items(heading: str) -> bool:
    return says(heading, ITEM, SERIAL | PERSON) and tokens(heading)[0] not in PERSON - NAME


def is_corner(heading: str) -> bool:
    """Whether this heads a column of names, and so is not a name itself."""
    return heads_agents(heading) or heads_items(heading) or "\\" in heading


def grid(heading: str) -> tuple[str, str] | None:
    """The question and the item in a form's "Question [Item]"."""
    question, bracket, rest = heading.partition("[")
    return (question.strip(), rest[:-1].strip()) if bracket and rest.endswith("]") else None


def choice_number(heading: str) -> int | None:
    """The place in a heading such as "Choice 2", "2nd", "Second pick" or "Rank them [2]"."""
    words = tokens(parts[1] if (parts := grid(heading)) else heading)
    ordinals = _ORDINALS.split()
    places = [int(word) for word in words if word.isdigit() and len(word) < 5]
    places += [ordinals.index(word) + 1 for word in words if word in ordinals]
    rest = [word for word in words if not word.isdigit() and word not in ordinals]
    bare = set(rest) <= {"st", "nd", "rd", "th"}
    return places[0] if len(places) == 1 and (bare or _CHOICE & set(rest)) else None


def is_ordinal(text: str) -> bool:
    """Such as "2nd", "Second choice" or "Rank 2", and not "2" or "2nd floor"."""
    return any(map(str.isalpha, text)) and asks_for_choice(text)


def asks_for_choice(heading: str) -> bool:
    """Whether the cells below may well name items, even if they are numbers."""
    plain = heading.isdigit() or "option" in tokens(heading) or grid(heading) is not None
    return choice_number(heading) is not None and (
        not plain or mentions((grid(heading) or ("", heading))[1], _CHOICE - {"option"})
    )
