"""The report in headless Chromium."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from exactmarket import Market
from exactmarket.api.documents import html_report
from tests.decisions.cases import HOSTILE

# The report is framed, so that it runs unchanged and under its own content security policy.
PROBE = """<!doctype html><pre></pre><iframe src="report.html" width="1100" height="800"></iframe>
<script>onload = () => {
  const page = frames[0].document, all = (selector) => [...page.querySelectorAll(selector)];
  const shown = () => all("article").filter((card) => card.checkVisibility());
  const found = {
    title: page.title,
    pictures: all("img").map((image) => image.naturalWidth > 300),
    stroke: frames[0].getComputedStyle(all(".hull")[0]).stroke,
    requests: frames[0].performance.getEntriesByType("resource").length,
    overflow: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    before: shown().length,
  };
  all("input")[0].value = "SCRIPT";
  all("input")[0].dispatchEvent(new Event("input"));
  found.after = shown().map((card) => card.querySelector("h3").textContent);
  document.querySelector("pre").textContent = JSON.stringify(found);
};</script>"""
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
)


@pytest.fixture
def chromium(tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome")
    if (program := next(filter(None, map(shutil.which, names)), None)) is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    root = hasattr(os, "geteuid") and os.geteuid() == 0  # it will not start as root otherwise
    return [program, *FLAGS.split(), f"--user-data-dir={tmp_path}/p", *["--no-sandbox"] * root]


def test_the_report_draws_and_searches_offline(chromium, tmp_path):
    agents = [*HOSTILE, *(f"Student {k}" for k in range(63))]
    values = [[k % 5, k % 3, k % 7] for k in range(70)]
    market = Market(values, agents=agents, items=HOSTILE[:3], capacities=[20, 30, 20])
    (tmp_path / "report.html").write_text(html_report(market), encoding="utf-8")
    (tmp_path / "probe.html").write_text(PROBE, encoding="utf-8")
    command = [*chromium, (tmp_path / "probe.html").as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    assert json.loads(unescape(re.search("<pre>(.*?)</pre>", done.stdout)[1])) == {
        "title": "Certified equilibrium of 70 agents × 3 items",
        "pictures": [True],
        "stroke": "rgb(37, 99, 168)",
        "requests": 0,
        "overflow": False,
        "before": 70,
        "after": [HOSTILE[0]],
    }
