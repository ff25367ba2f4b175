"""The pages under proofs/ cite just the evidence that there is."""

import re
from pathlib import Path

from .stored import FOLDER, PROOFS


def found(pattern, paths):
    texts = ((path.stem, path.read_text(encoding="utf-8")) for path in paths)
    return {(stem, name) for stem, text in texts for name in re.findall(pattern, text, re.M)}


def check_citations():
    pages = list(PROOFS.rglob("*.md"))
    cited = {name for _, name in found(r"`(\w+\.\w+)`", pages)}
    cited = {name for name in cited if not name.endswith((".v", ".py", ".json", ".md"))}
    checks = found(r"^def check_(\w+)", Path(__file__).parent.glob("*.py"))
    theorems = found(r"^ *Theorem (\w+)", PROOFS.glob("*/*.v"))
    assert cited == {f"{stem}.{name}" for stem, name in checks | theorems}


def check_links():
    for page in PROOFS.rglob("*.md"):
        for _, target in found(r"\]\((?!https?:|#)([^)#]+)", [page]):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    linked = {name for _, name in found(r"certificates/([\w.-]+\.json)", PROOFS.glob("*.md"))}
    assert linked == {path.name for path in FOLDER.iterdir()}
