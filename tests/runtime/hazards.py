"""Work that misbehaves, for other processes to import."""

import os
import sys
import time
from pathlib import Path

from flint import fmpz


def stuck_in_flint(*_, **__):
    Path("pid").write_text(str(os.getpid()))
    return (fmpz(2) ** 521 - 1).__mul__(fmpz(2) ** 607 - 1).factor()


def aborting(*_, **__):
    os.kill(os.getpid(), 9)


def exiting(*_, **__):
    os._exit(1)  # as OpenBLAS does when memory runs out


def misbehaving(how):
    return {"stuck": stuck_in_flint, "abort": aborting, "fine": os.getpid}[how]()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    status = Path(f"/proc/{pid}/status")
    try:
        os.kill(pid, 0)
        return not status.exists() or "zombie" not in status.read_text()
    except (ProcessLookupError, FileNotFoundError):
        return False


if __name__ == "__main__":  # the command line, with `solve` replaced by a hazard
    from exactmarket.api import equilibria
    from exactmarket.cli import console

    equilibria.solve = globals()[sys.argv.pop(1)]
    sys.exit(console())
