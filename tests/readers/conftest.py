from pathlib import Path

import pytest

from exactmarket import read_market


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Save text or bytes under a name in an empty folder, and read it as a market."""
    monkeypatch.chdir(tmp_path)

    def saved(content, name="m.csv", **options):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_market(name, **options)

    return saved
