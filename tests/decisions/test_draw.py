import json
from collections import Counter
from math import prod, sqrt
from pathlib import Path

import pytest

from exactmarket import InputError, save, solve, to_json, verify
from exactmarket.api.decisions import draw
from exactmarket.decisions.amounts import number_of
from exactmarket.decisions.draw import drawn, rounded_at_random
from exactmarket.decisions.nearby import network_to_round
from tests.certificate.forge import FORMS, stored
from tests.decisions.cases import KINDS, broken_rules, certificates, each_person
from tests.decisions.replay import replay


def test_the_documented_steps_replay_every_draw():
    rational = [c for kind in KINDS for c in certificates(kind) if c.form == "rational"]
    assert len(rational) > 25
    for certificate in [*rational, *certificates("isolated-root")]:
        for seed in ("1", "März 東京"):
            assert drawn(certificate, seed).assignment == replay(certificate, seed)


def test_published_draws_never_change():
    found = {form: sum(draw(stored(form), "2027-01-15").assignment, ()) for form in FORMS}
    assert found == {
        "rational": (2, 3, 0, 1),
        "number-field": (3, 0, 2, 1),
        "isolated-root": (1, 0, 5, 6, 2, 7, 4, 8, 3),
    }


def every_ending(market, network):
    """Each way in which the coins can fall, with its chance and its assignment."""
    scripts = [[]]
    while scripts:
        script, odds = scripts.pop(), []

        def coin(ahead, back, script=script, odds=odds):
            if len(odds) == len(script):
                scripts.append([*script, False])
                script.append(True)
            way = back if script[len(odds)] else ahead
            odds.append(number_of(way) / number_of(ahead + back))
            return script[len(odds) - 1]

        assignment = rounded_at_random(market, network, coin)
        yield prod(odds), assignment


@pytest.mark.parametrize("form", FORMS)
def test_over_all_coins_the_chances_are_exactly_the_shares(form):
    certificate = verify(stored(form))
    network, error = network_to_round(certificate, 40)
    chances = Counter()
    for chance, assignment in every_ending(certificate.market, network):
        for k, [j] in enumerate(assignment):
            chances[k, j] += chance
    for k, row in enumerate(certificate.allocation):
        assert all(-error <= share - chances[k, j] <= error for j, share in enumerate(row))


@pytest.mark.parametrize("form", FORMS)
def test_seeded_draws_follow_the_marginals(form):
    certificate, runs = certificates(form)[2 if form == "rational" else 0], 300
    market = certificate.market
    draws = [drawn(certificate, f"seed {k}").assignment for k in range(runs)]
    for k, row in enumerate(each_person(market, certificate.allocation)):
        for j, share in enumerate(map(float, row)):
            mean = sum(assignment[k].count(j) for assignment in draws) / runs
            assert abs(mean - share) <= 4 * sqrt(share % 1 * (1 - share % 1) / runs)


@pytest.mark.parametrize("kind", KINDS)
def test_draws_are_feasible_and_give_only_what_is_held(kind):
    for certificate in certificates(kind):
        assignment = drawn(certificate, kind).assignment
        assert not broken_rules(certificate.market, assignment)
        rows = each_person(certificate.market, certificate.allocation)
        assert all(row[j] > 0 for row, held in zip(rows, assignment, strict=True) for j in held)


def test_a_draw_ignores_the_digits_of_the_file_and_the_spelling_of_accents():
    certificate = verify(stored("isolated-root"))
    for k in range(3):
        short, long = (json.loads(to_json(certificate, digits)) for digits in (2, 90))
        assert draw(short, f"\u00e9{k}").assignment == draw(long, f"e\u0301{k}").assignment


@pytest.mark.parametrize("seed", ["", " ", 7, "\udcff"])
def test_a_seed_must_be_text(seed):
    with pytest.raises(InputError, match="seed"):
        draw(stored("rational"), seed)


def test_table_csv_and_json_agree(run):
    save(solve("placements"), "c.json")
    expected = [[name, item] for name, [item] in draw("c.json", "s").by_name().items()]
    command = "draw", "c.json", "--seed", "s"
    table = run(*command)[1].split("\n\n")[1]
    assert [line.split() for line in table.splitlines()[2:]] == expected
    assert run(*command, "-o", "out.csv")[:2] == (0, "")
    assert [line.split(",") for line in Path("out.csv").read_text().splitlines()[1:]] == expected
    found = json.loads(run(*command, "--json")[1])
    assert [found["items"][j] for [j] in found["assignment"]] == [item for _, item in expected]
