"""Tables that are easily taken for another market: each is read rightly, warned of or refused."""

import json
from pathlib import Path

import pandas as pd
import pytest

from exactmarket import InputError, Market

AGENTS, ITEMS = ["Ada", "Bo", "Cy"], ["Oboe", "Harp", "Tuba"]
MARKET = Market([[4, 1, 0], [4, 0, 2], [1, 3, 6]], agents=AGENTS, items=ITEMS)
RANKED = Market([[2, 1, 0], [2, 0, 1], [0, 2, 1]], agents=AGENTS, items=ITEMS)
CLEAN = "Name,Oboe,Harp,Tuba\nAda,4,1,0\nBo,4,0,2\nCy,1,3,6\n"


def beside(text, *cells, first=False):
    """With more cells at the start or the end of each line."""
    pairs = zip(text.splitlines(), cells, strict=True)
    return "".join(f"{more},{line}\n" if first else f"{line},{more}\n" for line, more in pairs)


def after_names(text, *cells):
    lines = zip(text.splitlines(), cells, strict=True)
    return "".join(line.replace(",", f",{more},", 1) + "\n" for line, more in lines)


def warnings(caplog):
    return [text for text in caplog.messages if text.startswith("warning: ")]


NOON = "5/1/26 12:00:00"
FORM = beside(CLEAN, "ID,Start time", f"1,{NOON}", f"2,{NOON}", f"3,{NOON}", first=True)
QUALTRICS = (
    "StartDate,EndDate,Status,Progress,ResponseId,RecipientEmail,Q1,Q2,Q3_1,Q3_2,Q3_3\n"
    "Start Date,End Date,Response Type,Progress,Response ID,Recipient Email,What is your name?,"
    "How old are you?,Rate - Oboe,Rate - Harp,Rate - Tuba\n"
    + ",".join(['"{""ImportId"":""x""}"'] * 11)
    + f"\n{NOON},{NOON},1,100,R_0,,Test,1,1,1,1\n"
    + f"{NOON},{NOON},0,100,R_1,,Ada,19,4,1,0\n"
    + f"{NOON},{NOON},0,100,R_2,,Bo,20,4,0,2\n"
    + f"{NOON},{NOON},0,80,R_3,,Cy,19,1,3,6\n"
)
MOODLE = (
    "ID,ID-Nummer,Vorname,Nachname,Oboe,Oboe- Text,Oboe- Verteilung,"
    "Harp,Harp- Text,Harp- Verteilung,Tuba,Tuba- Text,Tuba- Verteilung\n"
    "71,5,Ada,,4,4,Ja,1,1,Nein,,Keine Bewertung,Nein\n"
    "72,6,Bo,,4,4,Nein,0,0,Nein,2,2,Ja\n"
    "75,2,Cy,,1,1,Nein,3,3,Ja,6,6,Nein\n"
)
SETTLED = {
    "a row of sums": (CLEAN + "Total votes,9,4,8\n", {}, MARKET),
    "a row of sums in Polish": (CLEAN + "Razem,9,4,8\n", {}, MARKET),
    "a row of means": (CLEAN + "Moyenne,3,1.33,2.67\n", {}, MARKET),
    "a column of sums": (beside(CLEAN, "Total points", 5, 6, 10), {}, MARKET),
    "sums both ways": (beside(CLEAN, "合計", 5, 6, 10) + "合計,9,4,8,21\n", {}, MARKET),
    "a running number": (beside(CLEAN, "Lp.", 1, 2, 3, first=True), {}, MARKET),
    "a form's empty columns": (beside(FORM, "Punkte,Feedback", *",,,"), {"missing": 0}, MARKET),
    "a column without a capacity": (
        after_names(CLEAN, "Year of study", 2, 1, 4),
        {"capacities": dict.fromkeys(ITEMS, 1)},
        MARKET,
    ),
    "lists without a header": (
        "Ada Oboe Harp\nBo Oboe Tuba Harp\nCy Harp Tuba\n",
        {"layout": "choices", "id_column": 1},
        RANKED,
    ),
    "a ranking in one cell": (
        f"ID,Start time,Email,Name,Järjestä\n1,{NOON},a@example.org,Ada,Oboe;Harp;Tuba;\n"
        f"2,{NOON},b@example.org,Bo,Oboe;Tuba;Harp;\n3,{NOON},c@example.org,Cy,Harp;Tuba;Oboe;\n",
        {},
        RANKED,
    ),
    "ordinals in a grid": (
        "Name,Grade,Pick [Oboe],Pick [Harp],Pick [Tuba]\nAda,9,1st choice,2nd choice,\n"
        "Bo,10,1st choice,,2nd choice\nCy,9,,First choice,2nd choice\n",
        {},
        RANKED,
    ),
    "a repeated choice": (
        "Name,1st,2nd,3rd\nAda,Oboe,Harp,Oboe\nBo,Oboe,Tuba,Harp\nCy,Harp,Tuba,\n",
        {"duplicates": "first"},
        RANKED,
    ),
    "Qualtrics": (QUALTRICS, {}, MARKET),
    "Moodle in German": (MOODLE, {"ignore_constraints": True}, MARKET),
    "fairpyx without its zeros": (
        json.dumps(
            {
                "valuations": {
                    "Ada": {"Oboe": 4, "Harp": 1},
                    "Bo": {"Oboe": 4, "Tuba": 2},
                    "Cy": {"Oboe": 1, "Harp": 3, "Tuba": 6},
                }
            }
        ),
        {},
        MARKET,
    ),
}


@pytest.mark.parametrize("name", SETTLED)
def test_what_the_evidence_settles_is_done_and_said(read, caplog, name):
    text, options, market = SETTLED[name]
    assert read(text, strict=True, **options) == market
    (notice,) = caplog.messages
    assert "3 agents × 3 items (Oboe, Harp, Tuba); " in notice


DOUBTFUL = {
    "a fact": (after_names(CLEAN, "Year of study", 2, 1, 7), {}, "'Year of study'"),
    "another scale": (beside(CLEAN, "Ikä", 19, 23, 21), {}, "'Ikä'"),
    "a row on another scale": (CLEAN + "Férőhely,40,35,50\n", {}, "'Férőhely'"),
    "before the names": (beside(CLEAN, "Rok", 2, 1, 2, first=True), {}, "'Rok'"),
    "an empty column": (beside(CLEAN, "Uwagi", "", "", ""), {"missing": 0}, "'Uwagi'"),
    "thousands": ("Name\tOboe\tHarp\nAda\t1.400\t900\nBo\t2.500\t11.000\n", {}, "decimal='comma'"),
    "full rankings": ("Name,Oboe,Harp,Tuba\nAda,1,2,3\nBo,1,3,2\n", {}, "ranks=True"),
    "a misspelt choice": ("Name,1st,2nd\nAda,Violin,Harp\nBo,Harp,Violn\n", {}, "'Violn'"),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_what_is_doubtful_is_read_with_a_warning_or_strictly_refused(read, caplog, name):
    text, options, named = DOUBTFUL[name]
    market = read(text, **options)
    (warning,) = warnings(caplog)
    assert named in warning
    assert len(market.agents) == len(text.splitlines()) - 1
    with pytest.raises(InputError) as refusal:
        read(text, strict=True, **options)
    strictly = " (`strict` refuses what is doubtful)"
    assert str(refusal.value).replace(strictly, "") == warning.removeprefix("warning: ")


@pytest.mark.parametrize("headings", ["Oboe rank,Harp rank,Tuba rank", "Oboe,Harp,Tuba"])
def test_partial_ranks_are_refused_until_their_direction_is_given(read, headings):
    text = f"Name,{headings}\nAda,1,2,\nBo,1,,2\nCy,,1,2\n"
    with pytest.raises(InputError, match=r"(?s)ranks=True.*ranks=False"):
        read(text, missing=0)
    assert read(text, ranks=True).values == RANKED.values
    assert read(text, ranks=False, missing=0).values[0] == (1, 2, 0)


@pytest.mark.parametrize("item", ["Year 9 Trip", "Group project", "Total Recall", "Time travel"])
def test_a_clean_file_is_quiet_whatever_an_item_is_called(read, caplog, item):
    assert read(CLEAN.replace("Oboe", item), strict=True).values == MARKET.values
    assert caplog.messages == []


def test_an_item_that_nobody_ranks_stays_an_item(read, caplog):
    text = "Name,Oboe,Lute,Harp,Tuba\nAda,1,,2,\nBo,1,,,2\n"
    assert read(text, ranks=True, strict=True).items == ("Oboe", "Lute", "Harp", "Tuba")


def test_options_and_capacities_overrule_the_evidence(read):
    text = beside(CLEAN, "Trio", 5, 6, 10)
    assert len(read(text).items) == 3
    assert len(read(text, value_columns="2:5").items) == 4
    assert len(read(text, capacities=dict.fromkeys([*ITEMS, "Trio"], 1)).items) == 4
    assert len(read(CLEAN + "Dee,9,4,8\n", keep_rows=5, strict=True).agents) == 4


def test_bids_in_words_get_their_scores_proposed(read):
    text = "Wer,Was,Gebot\nada,8,yes\nada,31,maybe\nbo,8,yes\nbo,31,conflict\n"
    with pytest.raises(InputError, match="scores='yes=2,maybe=1,conflict=barred'"):
        read(text)
    market = read(text, scores="yes=3,maybe=1")
    assert (market.items, market.values) == (("8", "31"), ((3, 1), (3, "barred")))


def test_hotcrp_bars_conflicts_and_omits_zeros(read):
    text = (
        "paper,title,given_name,family_name,email,preference,expertise,topic_score,conflict\n"
        "4,On oboes,Ada,A,a@example.org,1,X,2,\n4,On oboes,Bo,B,b@example.org,,,,conflict\n"
        "9,On harps,Ada,A,a@example.org,2,,1,\n11,On tubas,Bo,B,b@example.org,-20,Z,,\n"
    )
    market = read(text, strict=True)
    assert (market.items, market.values) == (("4", "9", "11"), ((1, 2, 0), ("barred", 0, -20)))


def test_ticked_boxes_are_not_taken_for_a_ranking(read):
    with pytest.raises(InputError, match="order may mean nothing"):
        read("Name,Tick some\nAda,Oboe;Harp;\nBo,Harp;Tuba;\nCy,Oboe;Harp;Tuba;\n")


def test_an_anonymous_form_names_its_agents_by_their_ids(read):
    text = "ID,Email,Name,Rank them\n1,anonymous,,Oboe;Harp;\n2,anonymous,,Harp;Oboe;\n"
    assert read(text).agents == ("1", "2")


def test_a_minimum_is_no_capacity_and_a_room_number_is_doubtful(read, caplog):
    Path("c.csv").write_text("Class,Min places,Maximum\nOboe,1,3\nHarp,0,2\nTuba,2,4\n")
    market = read(CLEAN, capacities="c.csv", strict=True)
    assert (market.capacities, [limit.min for limit in market.limits]) == ((3, 2, 4), [1, 2])
    for heading in ("Room", "Sala"):
        Path("c.csv").write_text(f"Class,{heading}\nOboe,110\nHarp,112\nTuba,305\n")
        read(CLEAN, capacities="c.csv")
        assert f"c.csv: column {heading} is read as the capacities" in warnings(caplog)[-1]


def test_a_frames_json_has_its_agents_and_items_named(read, caplog):
    text = pd.DataFrame([[4, 1, 0], [4, 0, 2], [1, 3, 6]], AGENTS, ITEMS).to_json()
    read(text)
    assert "items (Ada, Bo, Cy); the agents are Oboe, Harp, Tuba (transpose=True" in caplog.text
    assert read(text, transpose=True) == MARKET


def test_an_id_stored_as_a_float_answers_to_the_whole_number(run):
    Path("m.csv").write_text("id,Oboe,Harp\n1.0,5,0\n2.0,0,5\n")
    assert (
        run("explain", "m.csv", "--agent", "1")[:2] == run("explain", "m.csv", "--agent", "1.0")[:2]
    )
    assert run("explain", "m.csv", "--agent", "1")[0] == 0


def test_totals_among_pairs_are_refused(read):
    rows = [line.split(",") for line in (CLEAN + "Razem,9,4,8\n").splitlines()[1:]]
    pairs = [
        f"{a},{item},{v}\n" for a, *values in rows for item, v in zip(ITEMS, values, strict=True)
    ]
    with pytest.raises(InputError, match=r"(?s)not look like an agent.*`skip_rows='10:12'`"):
        read("".join(pairs))
    assert read("".join(pairs), skip_rows="10:12", strict=True) == MARKET


def test_a_file_of_supervisors_given_as_capacities_is_sent_to_the_limits(read):
    Path("s.dat").write_text("Supervisor,Capacity,Projects\nVoss,1,Oboe Harp\nQuill,2,Tuba Tuba\n")
    with pytest.raises(InputError, match=r"`limits='s\.dat'` in place of the capacities"):
        read(CLEAN, capacities="s.dat")


def test_a_word_among_ordinals_loses_no_item(read):
    text = "Name,Oboe,Harp,Tuba\nAda,1st,2nd,Never\nBo,1st,,2nd\nCy,,1st,2nd\n"
    with pytest.raises(InputError, match="scores='Never=barred'"):
        read(text)
    assert read(text, scores="Never=barred").values == ((2, 1, "barred"), (2, 0, 1), (0, 2, 1))


def test_dashes_and_commas_may_belong_to_an_items_name(read):
    assert read(QUALTRICS.replace("- Harp", "- Harp - solo")).items[1] == "Harp - solo"
    assert read('Name,1st choice\nAda,"Oboe, solo"\nBo,"Oboe, duo"\nCy,"Harp, solo"\n').items == (
        "Oboe, solo",
        "Oboe, duo",
        "Harp, solo",
    )
