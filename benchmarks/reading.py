"""Time the reading of large markets, in CPU seconds.

    python benchmarks/reading.py [PUPILS]

A district of PUPILS (80,000), who each list 12 of 700 schools, is read in every layout that keeps
short lists short. A dense table of ratings follows.
"""

import json
import logging
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random

from exactmarket import read_market

SCHOOLS, LISTED = 700, 12


def files(pupils: int) -> Iterator[tuple[str, str, dict[str, int]]]:
    """For each layout, its name, its text and the options that it needs."""
    rng = Random(0)
    schools = [f"School {j + 1}" for j in range(SCHOOLS)]
    lists = {f"P{i + 1}": rng.sample(range(SCHOOLS), LISTED) for i in range(pupils)}
    points = range(10 * LISTED, 0, -10)

    header = ",".join(["Name", *(f"Choice {k + 1}" for k in range(LISTED))])
    lines = [",".join([pupil, *(schools[j] for j in own)]) for pupil, own in lists.items()]
    yield "ranked choices", "\n".join([header, *lines]), {}

    lines = [
        f"{pupil},{schools[j]},{value}"
        for pupil, own in lists.items()
        for j, value in zip(own, points, strict=True)
    ]
    yield "a row for each pair", "\n".join(["pupil,school,value", *lines]), {"missing": 0}

    lines = ["1: " + ",".join(str(j + 1) for j in own) for own in lists.values()]
    yield "PrefLib", "\n".join([f"# NUMBER ALTERNATIVES: {SCHOOLS}", *lines]), {}

    dicts = {
        pupil: {schools[j]: value for j, value in zip(own, points, strict=True)}
        for pupil, own in lists.items()
    }
    yield "a dict of dicts", json.dumps(dicts), {"missing": 0}

    rows = [{"items": own, "values": list(points), "default": 0} for own in lists.values()]
    yield "sparse JSON", json.dumps({"values": rows, "items": schools}), {}

    lines = [",".join(str(rng.randint(0, 100)) for _ in range(50)) for _ in range(pupils // 4)]
    yield "dense ratings", "\n".join([",".join(schools[:50]), *lines]), {}


def main() -> None:
    logging.disable()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "market")
        for layout, text, options in files(int(sys.argv[1]) if sys.argv[1:] else 80_000):
            path.write_text(text, "utf-8")
            start = time.process_time()
            size = read_market(path, **options).size
            print(f"{layout}, {size}: {time.process_time() - start:.1f} s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
