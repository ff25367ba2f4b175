"""Whether every square unit market with values in {0, 1/2, 1} has a rational equilibrium.

It runs the code of docs/how-to/sweep.md at another size: python -m benchmarks.three_values [SIZE]
"""

import doctest
import re
import sys
import time
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

PAGE = Path(__file__).parents[1] / "docs" / "how-to" / "sweep.md"


def main(size):
    blocks = re.findall(r"^```pycon\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.M | re.S)
    names, start = {}, time.monotonic()
    with TemporaryDirectory() as folder, chdir(folder):
        for example in doctest.DocTestParser().get_examples("".join(blocks)):
            source = example.source.replace("markets(3)", f"markets({size})")
            exec(compile(source, PAGE.name, "single"), names)  # "single" prints each result
    print(f"{len(names['found'])} markets, {len(names['doubtful'])} of them first irrational")
    print(f"{time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 4)
