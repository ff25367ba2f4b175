"""Time the best possible figures beside a solve, or check them and withdrawals on seeded markets.

python -m benchmarks.outcomes cost FAMILY AGENTS ITEMS [--once DEMAND] [--no-solve]
python -m benchmarks.outcomes agreement [--count N]
"""

import argparse
from dataclasses import replace
from math import ceil, isclose
from random import Random
from time import process_time

from exactmarket import best_possible, catalog, draw, solve
from exactmarket.algebra import min_cost_flow
from exactmarket.report.advice import advice
from exactmarket.report.outcome import expected_outcome, outcome_blocks
from tests.decisions.replay_waiting import Replay
from tests.decisions.test_best_possible import by_linear_programs, markets


def cost(args):
    market = catalog.random_market(args.family, args.agents, args.items)
    if args.once:
        market = replace(market, demands=[args.once] * args.agents, once=True)
        market = market.with_capacity(ceil(market.total_demand / args.items))
    start = process_time()
    if args.no_solve:
        best_possible(market)
        print(f"best possible {process_time() - start:.2f} s")
        return
    certificate = solve(market)
    solved = process_time()
    outcome = expected_outcome(certificate)
    outcome_blocks(outcome)
    advice(outcome)
    solving, figures = solved - start, process_time() - solved
    print(f"solve {solving:.2f} s, figures and advice {figures:.2f} s: {figures / solving:.1%}")


def agreement(args):
    """Each optimum is found both with lists and with arrays, and three people withdraw."""
    tried = wrong_figures = wrong_replays = moves = 0
    for tried, market in enumerate(markets(args.count), 1):
        placed, worst, total = by_linear_programs(market)
        for min_cost_flow.MOST_WITHOUT_ARRAYS in (0, 10**6):
            best = best_possible(market)
            pairs = (best.placed, placed), (best.total_value, total)
            is_close = all(isclose(ours, theirs, abs_tol=1e-6) for ours, theirs in pairs)
            wrong_figures += not (is_close and best.worst_rank == worst)
        first = draw(certificate := solve(market), str(tried))
        gone = Random(tried).sample(first.people, min(3, len(first.people)))
        replay = Replay(market, first.assignment, first.seed)
        for name in gone:
            replay.withdraw(first.people.index(name))
        wrong_replays += list(draw(certificate, first.seed, withdrawn=gone).moves) != replay.moves
        moves += len(replay.moves)
    print(f"{tried} markets, {moves} moves")
    print(f"figures differ in {wrong_figures}, and moves in {wrong_replays}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(required=True)
    timing, checking = tasks.add_parser("cost"), tasks.add_parser("agreement")
    timing.add_argument("family")
    timing.add_argument("agents", type=int)
    timing.add_argument("items", type=int)
    timing.add_argument("--once", type=int, metavar="DEMAND")
    timing.add_argument("--no-solve", action="store_true")
    timing.set_defaults(task=cost)
    checking.add_argument("--count", type=int, default=200, help="of each of three kinds")
    checking.set_defaults(task=agreement)
    args = parser.parse_args()
    args.task(args)


if __name__ == "__main__":
    main()
