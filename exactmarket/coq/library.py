"""The Coq library in theory/: running Coq or Rocq, building it once, and copying it into a file.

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
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import resources
from pathlib import Path

from exactmarket.errors import InputError, Undecided
from exactmarket.runtime.deadline import OutOfTime, tick, time_left
from exactmarket.runtime.worker import die_with_parent

NAMESPACE = "ExactMarket"
# Each module needs only earlier ones. A reader must trust the definitions, but not the checker.
DEFINITIONS = ("Sums", "Market", "Limits", "Entitlements", "Stated", "Statement", "Claims")
CHECKER = (
    *("Expressions", "Formulas", "Fractions", "Optimality", "Menus"),
    *("Balls", "Contraction", "Slopes", "Root", "Signs"),
    *("Conditions", "Soundness", "Entitled", "Checker", "Tables"),
    *("Farkas", "Duality", "Slacks", "Payments", "Interior", "Unknowns", "Necessity"),
    *("Facts", "Language", "Refutation", "Replay", "Shorthand"),
)
MODULES = DEFINITIONS + CHECKER

INSTALL = (
    "On Debian or Ubuntu, run `apt-get install coq libcoq-bignums`; "
    "with opam, `opam install coq.8.16.1 coq-bignums`, "
    "or for Rocq `opam install rocq-prover rocq-bignums`"
)
_REQUIRE = re.compile(r"^From (\w+) Require (Import |Export |)([\w ]+)\.\n", re.MULTILINE)


def source(module: str) -> str:
    return (resources.files("exactmarket.coq") / "theory" / f"{module}.v").read_text("utf-8")


def needed_by(modules: Iterable[str]) -> list[str]:
    """These modules and all that they build on, in order."""
    needed = set(modules)
    for module in reversed(MODULES):
        for library, _, names in _REQUIRE.findall(source(module)) if module in needed else ():
            needed.update(names.split() if library == NAMESPACE else ())
    return [module for module in MODULES if module in needed]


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
    """Run the compiler within the current time limit."""
    program = _program()
    return _run(program, *["compile"] * _is_rocq(program), "-q", *arguments, folder=folder)


def _program() -> str:
    """Rocq, as Coq is called from its version 9, has `coqc` only in an optional package."""
    if (program := shutil.which("coqc") or shutil.which("rocq")) is None:
        raise InputError(f"Coq is not installed: the PATH has neither coqc nor rocq. {INSTALL}")
    return program


def _is_rocq(program: str) -> bool:
    return Path(program).stem.lower() == "rocq"


def _run(
    program: str, *arguments: str, folder: Path | None = None
) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [os.path.abspath(program), *arguments],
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
    program = _program()
    run = _run(program, "--print-version")
    if run.returncode != 0 or not re.match(r"\d+\.[\w.+~-]+(\s|$)", run.stdout):
        raise InputError(f"{program} does not tell its version: {complaint(run)}. {INSTALL}")
    return run.stdout.split()[0]


def product(version: str) -> str:
    """The name that it has in this version."""
    return "Rocq" if int(version.partition(".")[0]) >= 9 else "Coq"


def build(folder: Path) -> None:
    """Compile the library into an empty folder."""
    release = version()
    # Rocq deprecates the old name of the standard library, and Coq 8.16 lacks the new one.
    standard = "Stdlib" if product(release) == "Rocq" else "Coq"
    for number, module in enumerate(MODULES, 1):
        tick(f"building the Coq library, which is done once: {number} of {len(MODULES)}")
        text = source(module).replace("From Coq Require", f"From {standard} Require")
        (folder / f"{module}.v").write_text(text, encoding="utf-8")
        run = coqc("-noglob", "-Q", ".", NAMESPACE, f"{module}.v", folder=folder)
        if run.returncode == 0:
            continue
        reason = complaint(run)
        if missing := re.search("Cannot find a physical path .*(Bignums|Stdlib)", reason):
            raise InputError(
                f"{product(release)}'s library {missing[1]} is not installed. {INSTALL}"
            )
        failure = f"{product(release)} {release} could not build {module}.v"
        raise Undecided(f"{failure}: {reason}. {INSTALL}")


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
