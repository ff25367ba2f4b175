"""The Coq library in theory/: running `coqc`, building it once, and copying it into a file.

A build is kept in the user's cache, in a folder named after the sources and Coq's version. It is
made elsewhere and then renamed, so a folder that exists is whole.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import resources
from pathlib import Path

from exactmarket.errors import InputError, Undecided
from exactmarket.runtime.deadline import OutOfTime, tick, time_left
from exactmarket.runtime.worker import die_with_parent

NAMESPACE = "ExactMarket"
# Each module needs only earlier ones. A reader must trust the definitions, but not the checker.
DEFINITIONS = ("Sums", "Market", "Limits", "Stated", "Statement")
CHECKER = (
    *("Expressions", "Formulas", "Fractions", "Optimality", "Menus"),
    *("Balls", "Contraction", "Slopes", "Root", "Signs"),
    *("Conditions", "Soundness", "Checker", "Tables"),
)
MODULES = DEFINITIONS + CHECKER

INSTALL = (
    "On Debian or Ubuntu, run `apt-get install coq libcoq-bignums`; "
    "with opam, `opam install coq.8.16.1 coq-bignums`"
)
_REQUIRE = re.compile(r"^From (\w+) Require (Import |Export |)([\w ]+)\.\n", re.MULTILINE)


def source(module: str) -> str:
    return (resources.files("exactmarket.coq") / "theory" / f"{module}.v").read_text("utf-8")


def embedded(modules: Sequence[str]) -> str:
    """These modules as part of one file. Coq wants other libraries loaded outside of modules."""
    loads: dict[str, None] = {}

    def imported(line: re.Match[str]) -> str:
        library, how, names = line.groups()
        if library != NAMESPACE:
            loads[f"From {library} Require {names}.\n"] = None
        return f"{how}{names}.\n" if how else ""

    bodies = [
        f"\nModule {name}.\n{_REQUIRE.sub(imported, source(name))}End {name}.\n" for name in modules
    ]
    return "".join([*loads, *bodies])


def coqc(*arguments: str, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    """Run Coq's compiler within the current time limit."""
    program = shutil.which("coqc")
    if program is None:
        raise InputError(f"Coq is not installed: there is no coqc on the PATH. {INSTALL}")
    try:
        return subprocess.run(
            [os.path.abspath(program), "-q", *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=time_left(),
            preexec_fn=_prepare_child if sys.platform == "linux" else None,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise OutOfTime("the time limit was reached before Coq had finished") from None
    except OSError as error:
        raise InputError(f"{program} cannot be run: {error.strerror}. {INSTALL}") from None


def _prepare_child() -> None:
    """Coq must not outlive us, and it needs a deep stack for long lists and numbers."""
    import resource

    die_with_parent()
    _, most = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))


def complaint(run: subprocess.CompletedProcess[str]) -> str:
    """Coq's error on one short line."""
    error = " ".join(run.stderr.rpartition("Error:")[2].split())
    return error[:300] or f"it ended with status {run.returncode}, and gave no reason"


def version() -> str:
    """The version of the Coq that is installed."""
    run = coqc("--print-version")
    if run.returncode != 0 or not run.stdout.split():
        raise InputError(f"coqc does not tell its version: {complaint(run)}. {INSTALL}")
    return run.stdout.split()[0]


def build(folder: Path) -> None:
    """Compile the library into an empty folder."""
    for number, module in enumerate(MODULES, 1):
        tick(f"building the Coq library, which is done once: {number} of {len(MODULES)}")
        (folder / f"{module}.v").write_text(source(module), encoding="utf-8")
        run = coqc("-noglob", "-Q", ".", NAMESPACE, f"{module}.v", folder=folder)
        if run.returncode == 0:
            continue
        if "Bignums" in run.stderr:
            raise InputError(f"Coq's library Bignums is not installed. {INSTALL}")
        raise Undecided(f"Coq {version()} could not build {module}.v: {complaint(run)}. {INSTALL}")


def cache_folder() -> Path:
    """Where the build of these sources by this Coq belongs."""
    digest = hashlib.sha256("".join(map(source, MODULES)).encode()).hexdigest()[:16]
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(caches).absolute() / "exactmarket" / f"coq-{version()}-{digest}"


@contextmanager
def built(*, afresh: bool = False) -> Iterator[Path]:
    """A folder with the compiled library. Where the cache cannot be written, it is temporary."""
    kept = cache_folder()
    if afresh:
        shutil.rmtree(kept, ignore_errors=True)
    elif os.path.isdir(kept):
        yield kept
        return
    try:
        kept.parent.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix="building-", dir=kept.parent)
    except OSError:
        scratch = tempfile.TemporaryDirectory()
    with scratch as place:
        folder = Path(place) / "library"
        folder.mkdir()
        build(folder)
        with suppress(OSError):  # another process was quicker, or there is no cache
            folder = folder.rename(kept)
        yield folder
