"""Time the reading of a table, and of the same rows ten times over.

    python benchmarks/reading.py [FILE]

FILE is a CSV file with a header and no column of names. The default is a seeded one, of 2876 × 50.
"""

import logging
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from exactmarket import read_market


def seeded_lines() -> list[str]:
    rng = Random(0)
    rows = [[rng.randint(0, 100) for _ in range(50)] for _ in range(2876)]
    return [",".join(map(str, row)) for row in [[f"good {j}" for j in range(50)], *rows]]


def best_of_three(path: Path) -> tuple[float, str]:
    seconds = []
    for _ in range(3):
        start = time.process_time()
        size = read_market(path).size
        seconds.append(time.process_time() - start)
    return min(seconds), size


def main() -> None:
    logging.disable()
    lines = Path(sys.argv[1]).read_text("utf-8").splitlines() if sys.argv[1:] else seeded_lines()
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 10):
            path = Path(folder, "market.csv")
            path.write_text("\n".join(lines[:1] + lines[1:] * copies), "utf-8")
            seconds, size = best_of_three(path)
            times.append(seconds)
            print(f"{size}: {seconds:.2f} s")
    print(f"ratio: {times[1] / times[0]:.1f}")


if __name__ == "__main__":
    main()
