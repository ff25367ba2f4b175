"""The replay in proofs/ fails when a stored certificate is altered. This part needs no Coq."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from exactmarket import save, solve


@pytest.fixture
def proofs(tmp_path):
    return shutil.copytree(Path(__file__).parents[2] / "proofs", tmp_path / "proofs")


def failures(proofs):
    """The names of the certificates on which the replay fails."""
    command = [sys.executable, "-m", "pytest", "-q", "--tb=no", "replay/certificates.py"]
    done = subprocess.run(command, cwd=proofs, capture_output=True, text=True, check=False)
    failed = [line for line in done.stdout.splitlines() if line.startswith("FAILED")]
    assert done.returncode == (1 if failed else 0), done.stdout
    return {line[line.index("[") + 1 : line.index("]")] for line in failed}


def test_the_stored_certificates_replay(proofs):
    assert failures(proofs) == set()


def test_each_altered_certificate_fails(proofs):
    paths = list((proofs / "certificates").iterdir())
    for path in paths:
        document = json.loads(path.read_text(encoding="utf-8"))
        document["prices"][0] = {"decimal": "5", "rational": "5"}
        path.write_text(json.dumps(document), encoding="utf-8")
    assert failures(proofs) == {path.stem for path in paths} != set()


def test_a_sound_certificate_for_another_market_fails(proofs):
    save(solve("sevenths"), proofs / "certificates" / "sqrt17.json")
    assert failures(proofs) == {"sqrt17"}
