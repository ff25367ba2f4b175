"""The search rounds the same way on every run, since its linear algebra has one thread."""

import os
import subprocess
import sys

# In a process of its own, where nothing else has loaded SciPy.
PROGRAM = """
from threadpoolctl import threadpool_info
from exactmarket import solve
from exactmarket.catalog.families import random_market
from exactmarket.solvers.path import method

def report(*args, **options):
    print(max(library["num_threads"] for library in threadpool_info()))
    raise SystemExit

method.exact_stage = report
solve(random_market("uniform", 10, 60), method="path")
"""


def test_scipy_has_one_thread_in_a_market_with_few_types_and_many_items():
    environment = {**os.environ, "OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    command = [sys.executable, "-c", PROGRAM]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["1"]
