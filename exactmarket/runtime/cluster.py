"""A connection to a Dask cluster, which says plainly when the cluster cannot do the work."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from math import inf
from typing import Any, Self

from exactmarket.errors import InputError, Undecided
from exactmarket.runtime.deadline import report, time_left
from exactmarket.runtime.option_names import option

CONNECTING = 10  # seconds in which a scheduler must answer
PATIENCE = 10  # seconds for which it may have no worker, unless there is a time limit
_BETWEEN_COUNTS = 0.5  # seconds for which a count of its threads is believed


def lost(address: str | None) -> Undecided:
    return Undecided(f"the Dask scheduler at {address} was lost")


class Cluster:
    """A context manager. On leaving it, every machine of the cluster calls `clean_up`."""

    def __init__(self, address: str, clean_up: Callable[[], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            need = "needs Dask: install exactmarket's `dask` extra"
            raise InputError(f"{option('scheduler')} {need}") from None
        connect: Any = Client  # Dask's client has no types
        try:
            self._client = connect(address, timeout=CONNECTING, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = f"no Dask scheduler at {address!r} ({error})"
            raise InputError(f"{option('scheduler')}: {cause}") from None
        self.executor: Executor = self._client.get_executor(pure=False)
        self._address, self._clean_up = address, clean_up
        self._threads, self._counted, self._last_staffed = 0, -inf, time.monotonic()

    def threads(self) -> int:
        """How many calls it can run at once. One that has no workers still gets a call, since an
        adaptive cluster starts them only when there is work."""
        now = time.monotonic()
        if self._client.status != "running":
            raise lost(self._address)
        if now > self._counted + _BETWEEN_COUNTS:
            try:
                counts = self._client.nthreads(callback_timeout=CONNECTING)
            except (OSError, RuntimeError):
                raise lost(self._address) from None
            self._threads, self._counted = sum(counts.values()), now
        if self._threads:
            self._last_staffed = now
            return self._threads
        left = time_left()
        if left == 0 or (left is None and now > self._last_staffed + PATIENCE):
            raise Undecided(f"the Dask scheduler at {self._address} has no workers")
        report("waiting for the cluster's workers")
        return 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._client.run(self._clean_up, on_error="ignore")
        # Closing a client that is trying to reconnect logs a traceback, which says nothing new.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            with suppress(OSError):
                self._client.close(timeout=CONNECTING)
        finally:
            log.disabled = was_disabled
