"""Seeded claims with their proofs, and the same proofs for claims that are false."""

from fractions import Fraction
from math import ceil
from random import Random

from exactmarket import prove, read_family
from exactmarket.catalog.families import awkward_market, planted_market
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate.claims import checker
from exactmarket.certificate.claims.language import spelt

STEP = Fraction(1, 20)


def seeded_market(seed, most):
    """By turns with rules, with heavy ties, and with a planted equilibrium."""
    if seed % 3 == 2:
        return planted_market(seed, most - seed % 2, most)
    return (awkward_market if seed % 3 else limited_market)(seed, most, most)


def seeded_family(seed, most):
    """Some values and a budget vary; by turns under rules, and with a capacity that varies."""
    rng = Random(seed)
    market = (awkward_market if seed % 2 else limited_market)(seed, most, most)
    layout = market.to_dict() | {
        "parameters": ["0 < s <= 1/2", "-1 <= slope < 1"][: 1 + seed % 3 // 2]
    }
    names = ["s", "slope"][: len(layout["parameters"])]
    row = rng.choice(layout["values"])
    for j in rng.sample(range(len(row)), min(2, len(row))):
        if row[j] != "barred":
            row[j] = f"{row[j]} {rng.choice('+-')} {rng.choice([1, 3, '5/2'])}*{rng.choice(names)}"
    layout["budgets"][-1] = f"{layout['budgets'][-1]} + s"
    if seed % 2:
        layout["capacities"][0] = f"{layout['capacities'][0]} + s"
    return read_family(layout)


def proved_bound(subject, seed, step=STEP, **options):
    """The proof of a bound on some quantity, and a bound within two steps of it that is false."""
    rng, market = Random(seed), getattr(subject, "sample", subject)
    i, j = rng.randrange(len(market.agents)), rng.choice(market.available)
    agent, item, sign = spelt(market.agents[i]), spelt(market.items[j]), rng.choice([1, -1])
    quantity, value = rng.choice(
        [
            (
                "welfare",
                lambda c: sum(n * u for n, u in zip(market.counts, c.utilities, strict=True)),
            ),
            (f"utility({agent})", lambda c: c.utilities[i]),
            (f"share({agent}, {item})", lambda c: c.allocation[i][j]),
        ]
    )
    options["all_prices"] = rng.random() < 0.25
    found = prove(subject, "false", **options)
    while True:
        bound = step * (ceil(sign * value(found.counterexample) / step) + 1)
        claim, false_claim = (f"{sign}*{quantity} < {b}" for b in (bound, bound - 2 * step))
        if found := prove(subject, claim, **options):
            return found.proof, false_claim


def with_claim(honest, claim):
    """The proof for another bound, whose tree cites that one wherever it cited the honest one."""
    forged = honest | {"claim": claim}
    old, new = (checker.read(found).refuted().facts[-1].poly for found in (honest, forged))
    old_terms, new_terms = map(checker._terms, (old, new))
    table = [new_terms if terms == old_terms else terms for terms in honest["polynomials"]]
    return forged | {"polynomials": table}
