import json
from pathlib import Path

TABLE = (
    "Autumn term\nName,Email,Oboe,Harp,Tuba,Ikä\nAda,a@example.org,4,1,barred,19\n"
    "Bo,b@example.org,4,2,2,23\nCy,c@example.org,1,3,6,21\nRazem,,9,6,8,\n"
)


def test_it_says_what_each_row_and_column_was_taken_for(run):
    Path("m.csv").write_text(TABLE, "utf-8")
    status, out, err = run("inspect", "m.csv", "--once")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0 and err.startswith("exactmarket: warning: m.csv: column 6 ('Ikä')")
    for expected in [
        "column 1 Name the agents' names its heading says so",
        "column 2 Email ignored it holds text",
        "column 3 Oboe an item it holds values",
        "column 6 Ikä an item, in doubt it lies above the scale of the others",
        "line 1 left out it is a title or a comment",
        "lines 3 to 5 agents nothing sets them apart",
        "line 6 Razem left out it is the sum of the others",
        "Ada Ikä (19) > Oboe (4) > Harp (1) > Tuba (barred)",
        "Bo Ikä (23) > Oboe (4) > Harp = Tuba (2)",
    ]:
        assert expected in lines
    assert run("inspect", "m.csv", "--strict")[0] == 2


def test_a_refused_file_is_shown_as_far_as_it_was_read(run):
    Path("m.csv").write_text("Name,Oboe,Harp\nAda,4,\nBo,4,2\n")
    status, out, err = run("inspect", "m.csv", "--json")
    document = json.loads(out)
    assert status == 2 and document["error"] in err
    assert [role["taken_for"] for role in document["columns"]][1:] == ["an item"] * 2


def test_json_has_the_preferences_in_order(run):
    document = json.loads(run("inspect", "identical", "--json", "--agents", 1)[1])
    assert [tier["items"] for tier in document["preferences"]["A1"]] == [["I1"], ["I2"], ["I3"]]
    assert len(document["preferences"]) == 1
