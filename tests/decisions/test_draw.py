import hashlib
import json
from collections import Counter
from fractions import Fraction
from itertools import count
from math import floor, prod, sqrt
from pathlib import Path

import pytest

from exactmarket import InputError, save, solve, to_json, verify
from exactmarket.api.decisions import draw
from exactmarket.decisions.amounts import number_of
from exactmarket.decisions.draw import drawn, rounded_at_random
from exactmarket.decisions.nearby import network_to_round
from tests.certificate.forge import FORMS, stored
from tests.decisions.cases import KINDS, certificates, each_person
from tests.decisions.test_lottery import assert_feasible
from tests.oracles import to_places


def rational_shares(certificate):
    """What docs/decisions.md puts in place of an isolated root's shares."""
    market, unit, edges = certificate.market, Fraction(1, 10**40), {}
    rows, items = range(len(market.agents)), range(len(market.items))
    for i, copies in enumerate(market.counts):
        edges["hub", ("row", i)] = copies * market.demands[i]
        edges |= {(("row", i), j): copies * certificate.allocation[i][j] for j in items}
    edges |= {(j, "hub"): market.capacities[j] for j in items}  # these cases have no spare seats
    flow = {
        e: x if isinstance(x, Fraction) else to_places(x, 80) // unit * unit
        for e, x in edges.items()
    }
    low, high = (
        dict(flow),
        {e: x + unit * (not isinstance(edges[e], Fraction)) for e, x in flow.items()},
    )

    def surplus(node):
        return sum(x * ((head == node) - (tail == node)) for (tail, head), x in flow.items())

    for start in ["hub", *items, *(("row", i) for i in rows)]:
        while surplus(start) > 0:
            ways, queue = {start: []}, [start]
            for node in queue:
                for e in (e for e in edges if node in e):
                    there, way = (e[1], 1) if e[0] == node else (e[0], -1)
                    room = high[e] - flow[e] if way > 0 else flow[e] - low[e]
                    if room and there not in ways:
                        ways[there] = [*ways[node], (e, way, room)]
                        queue.append(there)
            goal = next(node for node in queue if surplus(node) < 0)
            push = min(surplus(start), -surplus(goal), *(room for *_, room in ways[goal]))
            for e, way, _ in ways[goal]:
                flow[e] += way * push
    return [[flow[("row", i), j] / market.counts[i] for j in items] for i in rows]


def replay(certificate, seed):
    """The draw as docs/decisions.md specifies it, with no code of the package."""
    market, exact = certificate.market, certificate.form == "rational"
    shares = certificate.allocation if exact else rational_shares(certificate)
    rows, items = each_person(market, shares), range(len(market.items))
    flow = {}
    for k, row in enumerate(rows):
        flow["hub", ("person", k)] = sum(row)
        flow |= {(("person", k), j): row[j] for j in items}
    flow |= {(j, "hub"): sum(row[j] for row in rows) for j in items}
    for toss in count():
        if not (edges := [e for e, x in flow.items() if x != floor(x)]):
            break
        nodes, walk = [edges[0][0]], []
        while nodes[-1] not in nodes[:-1]:
            edge = next(e for e in edges if nodes[-1] in e and [e] != [w for w, _ in walk[-1:]])
            walk.append((edge, 1 if edge[0] == nodes[-1] else -1))
            nodes.append(edge[edge[0] == nodes[-1]])
        cycle = walk[nodes.index(nodes[-1]) :]
        a, b = (min(-side * way * flow[e] % 1 for e, way in cycle) for side in (1, -1))
        digest = hashlib.sha256(f"exactmarket-draw/1:{toss}:{seed}".encode()).hexdigest()
        push = a if Fraction(int(digest, 16), 2**256) < b / (a + b) else -b
        for edge, way in cycle:
            flow[edge] += way * push
    return tuple(
        tuple(j for j in items for _ in range(int(flow[("person", k), j])))
        for k in range(len(rows))
    )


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
        assert_feasible(certificate.market, assignment)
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
