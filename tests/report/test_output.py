"""A destination that is protected is refused before the work starts, by every verb."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from exactmarket import InputError, save, solve, sweep
from exactmarket.report.output import require_writable

NOBODY = 65534
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0

# No input exists, so a complaint about the output shows that it was looked at first.
COMMANDS = [
    "solve absent.csv -o",
    "enumerate absent.csv --proof",
    "check absent.csv absent.json -o",
    "lottery absent.json -o",
    "draw absent.json --seed a -o",
    "report absent.json -o",
    "export absent.json --csv -o",
    "sweep absent -o",
    "prove absent.csv false -o",
    "range absent.csv --of welfare --proof",
    "misreport absent.csv --agent A1 --proof",
    "inspect absent.csv --save",
]


@pytest.fixture
def folder():
    """Unlike pytest's own folders, any user can reach it."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o777)
        yield Path(name)


@contextmanager
def ordinary_user():
    """No permission stops a superuser."""
    if IS_ROOT:
        os.setresuid(NOBODY, NOBODY, 0)
    try:
        yield
    finally:
        if IS_ROOT:
            os.setresuid(0, 0, 0)


def kept_file(path, mode):
    path.write_text("kept")
    path.chmod(mode)
    return path


@pytest.mark.parametrize("command", COMMANDS)
def test_a_write_protected_file_is_not_replaced(run, folder, command):
    target = kept_file(folder / "out.txt", 0o444)
    (folder / "link.txt").symlink_to(target)
    for name in (target, folder / "link.txt"):
        status, _, err = run(*command.split(), name)
        assert status == 2 and f"{name}: is write-protected" in err
    assert target.read_text() == "kept"


@pytest.mark.parametrize("command", COMMANDS)
def test_an_unwritable_folder_is_refused_first(run, folder, command):
    run(*command.split(), folder / "out.txt")  # the other user may be unable to import the verb
    folder.chmod(0o555)
    with ordinary_user():
        status, _, err = run(*command.split(), folder / "new.txt")
    assert status == 2 and "its directory cannot be written to (permission denied)" in err


def test_the_functions_keep_a_protected_file_too(folder):
    target = kept_file(folder / "out.json", 0o444)
    with pytest.raises(InputError, match="write-protected"):
        save(solve("sevenths"), target)
    with pytest.raises(InputError, match="write-protected"):
        sweep({"a": "sevenths"}, target)
    assert target.read_text() == "kept"


@pytest.mark.skipif(not IS_ROOT, reason="it takes a superuser to be two users")
@pytest.mark.parametrize(
    ("folder_mode", "mode", "reason"),
    [(0o777, 0o644, "write-protected"), (0o1777, 0o666, "another user's")],
)
def test_another_users_file_is_refused(folder, folder_mode, mode, reason):
    folder.chmod(folder_mode)
    target = kept_file(folder / "out.txt", mode)
    with ordinary_user(), pytest.raises(InputError, match=reason):
        require_writable(target)


def test_adding_to_a_file_asks_nothing_of_its_folder(folder):
    target = kept_file(folder / "out.txt", 0o666)
    folder.chmod(0o555)
    with ordinary_user():
        require_writable(target, in_place=True)
        with pytest.raises(InputError, match="its directory"):
            require_writable(target)


def test_the_longest_name_can_be_written_and_no_draft_is_left(run, folder):
    target = folder / ("a" * 250 + ".json")
    assert run("solve", "sevenths", "-o", target)[0] == 0
    assert list(folder.iterdir()) == [target]
