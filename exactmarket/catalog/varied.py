"""Seeded families of markets with one parameter, for tests and benchmarks."""

from random import Random
from typing import Any

from exactmarket.market.family import Family


def random_family(agents: int, items: int, seed: int) -> Family:
    """One to three numbers vary. Most are values; some are budgets or capacities.

    Values are whole, up to 3, 10 or 20, so ties are common. In every other family all the agents
    start with the same ranking, which makes them compete.
    """
    rng = Random(f"{agents} {items} {seed}")
    most = rng.choice([3, 10, 20])
    values: list[list[Any]] = [[rng.randint(0, most) for _ in range(items)] for _ in range(agents)]
    if seed % 2:
        values = [sorted(row, reverse=True) for row in values]
    budgets: list[Any] = [rng.randint(1, 3) if seed % 3 == 0 else 1 for _ in range(agents)]
    capacities: list[Any] = [1] * (items - 1) + [max(agents - items + 1, 1)]
    for _ in range(rng.randint(1, 3)):
        kind = rng.choices(["value", "budget", "capacity"], [6, 1, 1])[0]
        row = {"value": rng.choice(values), "budget": budgets, "capacity": capacities}[kind]
        k = rng.randrange(len(row))
        change = f"{rng.choice('+-')} {most}*t/4" if kind == "value" else "+ t/2"
        row[k] = f"{row[k]} {change}"
    ends = {rng.choice(["min", "above"]): 0, rng.choice(["max", "below"]): 2}
    layout = {"values": values, "capacities": capacities, "budgets": budgets}
    return Family.from_dict({"parameters": {"t": ends}, **layout})
