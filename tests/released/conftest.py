import json
from pathlib import Path

import pytest

from exactmarket.cli import main


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("EXACTMARKET_DEBUG", raising=False)


@pytest.fixture
def samples():
    return Path(__file__).parents[1] / "samples"


@pytest.fixture
def frozen(samples):
    """The path of a stored certificate: rational, number-field, isolated-root or weak."""
    return lambda form: samples / "format-1" / f"{form}.json"


@pytest.fixture
def write():
    """Write text, or anything else as JSON, and give the file's name."""

    def to_file(name, content):
        Path(name).write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return name

    return to_file


@pytest.fixture
def command(capfd):
    """Run the command line, require an exit status, and give standard output."""

    def run(*words, status=0):
        capfd.readouterr()
        found = main([str(word) for word in words])
        output, run.errors = capfd.readouterr()
        assert found == status, run.errors
        return output

    return run


@pytest.fixture
def command_json(command):
    return lambda *words, status=0: json.loads(command(*words, "--json", status=status))
