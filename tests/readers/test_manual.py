"""The examples in docs/reference/inputs.md hold the values that the page says, and it lists every
option.
"""

import json
import re
from pathlib import Path

from exactmarket.cli.market_options import FLAGGED
from exactmarket.runtime.option_names import flag

PAGE = (Path(__file__).parents[2] / "docs" / "reference" / "inputs.md").read_text(encoding="utf-8")


def test_every_layout_holds_the_same_values(run):
    seen = 0
    for part in PAGE.split("\n**")[1:]:
        needs = re.match(r"[^*]+\*\*, with `(.+?)`", part)
        for example in re.findall(r"```\w+\n(.*?)```", part, re.S):
            Path("example").write_text(example, encoding="utf-8")
            _, out, _ = run("export", "example", "--market", *(needs[1].split() if needs else ()))
            assert json.loads(out)["values"] == [[2, 1, 0], [2, 0, 1]], example
            seen += 1
    assert seen == PAGE.count("```") // 2


def test_every_option_is_explained():
    assert [name for name in FLAGGED if f"`{flag(name)}" not in PAGE] == []
