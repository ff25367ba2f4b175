import pytest

from exactmarket.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder; gives (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EXACTMARKET_DEBUG", "1")

    def command(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return command
