"""Withdrawals keep a published draw, harm nobody else, and replay from their specification."""

import json
from dataclasses import replace
from functools import cache
from itertools import permutations
from pathlib import Path
from random import Random

import pytest

from exactmarket import InputError, Market, catalog, draw, save, solve
from exactmarket.catalog.limited import limited_market
from exactmarket.decisions.draw import rounded_at_random
from exactmarket.decisions.nearby import network_to_round
from exactmarket.decisions.waiting import Seating
from tests.decisions.cases import broken_rules, certificates, each_person
from tests.decisions.replay_waiting import Replay

SAMPLES = Path(__file__).parents[1] / "samples"


@cache
def cases():
    """Each certificate with its first draw, and some people in the order in which they leave."""
    solved = [solve(limited_market(seed)) for seed in range(30)]
    found = []
    for k, certificate in enumerate([*solved, *certificates("awkward"), *certificates("uniform")]):
        first = draw(certificate, f"seed {k}")
        found.append(
            (certificate, first, Random(k).sample(first.people, min(3, len(first.people))))
        )
    return found


def test_a_stranger_can_replay_it():
    moves = 0
    for certificate, first, gone in cases():
        replay = Replay(first.market, first.assignment, first.seed)
        assert not replay.offers()  # a draw leaves no wanted seat free
        for name in gone:
            replay.withdraw(first.people.index(name))
        found = draw(certificate, first.seed, withdrawn=gone)
        assert (list(map(list, found.assignment)), list(found.moves)) == (replay.held, replay.moves)
        for j, names in enumerate(found.waiting_lists().values()):
            assert list(names) == [first.people[p] for p in replay.waiting_list(j)]
        moves += len(found.moves)
    assert moves > 20


def test_each_further_withdrawal_harms_nobody_else_and_keeps_every_maximum():
    for certificate, before, gone in cases():
        market = before.market
        for count in range(1, len(gone) + 1):
            after = draw(certificate, before.seed, withdrawn=gone[:count])
            rows = each_person(market, market.values)
            for name, values, old, new in zip(
                after.people, rows, before.assignment, after.assignment, strict=True
            ):
                if name in gone[:count]:
                    assert new == ()
                else:
                    was, now = (sorted(values[j] for j in units) for units in (old, new))
                    assert all(a <= b for a, b in zip(was, now, strict=True))
            broken = broken_rules(market, after.assignment)
            assert set(broken) <= {"demand", "min"} and broken.count("demand") <= count
            assert broken.count("min") == len(after.missed)
            assert after.moves[: len(before.moves)] == before.moves
            before = after


def test_priorities_hold_after_every_withdrawal():
    rng, school = Random(0), catalog.random_market("school", 30, 9)
    classes = [[rng.randint(0, 2) for _ in school.items] for _ in school.agents]
    market = replace(school, priorities=classes)
    network, _ = network_to_round(solve(market), 40)
    first = rounded_at_random(market, network, lambda ahead, back: rng.random() < 0.5)
    ours, by_lot = Seating(market, first, b"s"), Seating(school, first, b"s")
    replay = Replay(market, first, "s")
    for person in range(8):
        for seating in (ours, by_lot, replay):
            seating.withdraw(person)
        seats = [(i, units[0]) for i, units in enumerate(ours.held) if units]
        for (i, hers), (k, theirs) in permutations(seats, 2):
            is_envious = market.values[i][theirs] > market.values[i][hers]
            assert not (is_envious and classes[i][theirs] < classes[k][theirs])
    assert ours.moves == replay.moves != by_lot.moves


def test_a_missed_minimum_is_named_and_no_move_causes_one():
    duty = {"items": ["Duty"], "min": 1, "name": "Rota"}
    certificate = solve(Market([[1, 0]] * 2, items=["Kiln", "Duty"], limits=[duty]))
    holder = {items: name for name, items in draw(certificate, "s").by_name().items()}
    kept = draw(certificate, "s", withdrawn=holder["Kiln",])
    assert (kept.moves, kept.missed, kept.by_name()[holder["Duty",]]) == ((), (), ("Duty",))
    missed = draw(certificate, "s", withdrawn=holder["Duty",])
    assert missed.missed == ("the limit 'Rota'",)
    assert "the limit 'Rota' has 0 of 1" in " ".join(str(missed).split())
    nobody = draw(certificate, "s", withdrawn=["A1", "A2"])
    assert json.loads(nobody.to_json())["best_possible"] is None and nobody.by_rank == ()


@pytest.mark.parametrize("path", sorted((SAMPLES / "waiting-1").glob("*-draw.json")), ids=str)
def test_published_withdrawals_replay_unchanged(path):
    stored = json.loads(path.read_text("utf-8"))
    certificate = path.with_name(path.name.replace("-draw", ""))
    found = draw(certificate, stored["seed"], withdrawn=stored["withdrawn"])
    again = json.loads(found.to_json())
    assert all(again[key] == stored[key] for key in ("assignment", "moves", "waiting_generator"))
    assert {item: list(names) for item, names in found.waiting_lists().items()} == stored[
        "waiting_lists"
    ]


def test_names_may_be_repeated_or_in_a_file(run):
    names = ["Ada", "Doe, Jo", "Cy", "Dev"]
    save(solve(Market([[4, 3, 2, 1]] * 4, agents=names)), "c.json")
    Path("gone.txt").write_text('Name\n"Doe, Jo"\n\n ada \n')
    Path("none.txt").write_text("")
    words = ["draw", "c.json", "--seed", "s", "--json"]
    from_file = json.loads(run(*words, "--withdrawn", "gone.txt")[1])
    assert from_file["withdrawn"] == ["Doe, Jo", "Ada"]
    assert from_file == json.loads(run(*words, "--withdrawn", "Doe, Jo", "--withdrawn", "Ada")[1])
    _, out, err = run(*words, "--withdrawn", "none.txt")
    assert out == run(*words)[1] and "names nobody" in err
    assert run(*words, "--withdrawn", "gone.txt", "-o", "gone.txt")[0] == 2
    Path("gone.txt").write_text("Ada\nDve\n")
    with pytest.raises(InputError, match="line 2: no person is named 'Dve'; the closest is 'Dev'"):
        draw("c.json", "s", withdrawn=Path("gone.txt"))
    with pytest.raises(InputError, match="no person and no file is named 'Zed'"):
        draw("c.json", "s", withdrawn="Zed")
