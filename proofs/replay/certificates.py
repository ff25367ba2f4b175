"""The checker accepts every stored certificate, for the market that it is named after."""

import pytest

from .stored import FOLDER, certificate


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.iterdir()))
def check_accepted(name):
    certificate(name)
