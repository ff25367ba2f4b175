"""The checker is the files that its specification names."""

import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "specifications" / "certificate.md"


def test_the_checker_loads_just_the_files_that_the_specification_names():
    script = "import sys, exactmarket.certificate.checker; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    modules = set(re.findall(r"exactmarket\.(\w+)\.(\w+)", loaded))
    section = PAGE.read_text(encoding="utf-8").partition("## Our checker")[2]
    named = set(re.findall(r"`(\w+)/(\w+)\.py`", section))
    assert {module for module in modules if module[0] not in ("algebra", "runtime")} == named
