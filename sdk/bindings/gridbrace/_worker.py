"""Runs the host on a thread of its own, so that the caller's thread can take signals."""

from __future__ import annotations

import contextlib
import contextvars
import logging
import os
import sys
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from . import _failures
from ._host import native

Value = TypeVar("Value")

logger = logging.getLogger("gridbrace")

_LEVELS = (logging.DEBUG, logging.INFO, logging.WARNING)
_POLL_SECONDS = 0.05
_MAX_THREADS = 4096

# The host's threads, log and interrupt flag belong to the process.
_turn = threading.Lock()


def _renew_turn() -> None:
    global _turn
    _turn = threading.Lock()


os.register_at_fork(after_in_child=_renew_turn)


class _Worker(threading.Thread, Generic[Value]):
    def __init__(self, work: Callable[[], Value]) -> None:
        super().__init__(name="gridbrace")
        self._work = work
        self._variables = contextvars.copy_context()  # such as NumPy's error settings
        self.value: Value | None = None
        self.failure: BaseException | None = None
        # Thread.join cannot be repeated safely after a KeyboardInterrupt.
        self.has_ended = threading.Event()

    def run(self) -> None:
        try:
            self.value = self._variables.run(self._work)
        except BaseException as failure:
            self.failure = failure
        finally:
            self.has_ended.set()


def in_host(
    work: Callable[[], Value],
    *,
    threads: int | None = None,
    progress: bool = False,
    reword: Callable[[str], str] = str,
) -> Value:
    """Does `work` when it is its turn, and passes on the host's messages meanwhile.

    After Ctrl-C it waits for the host to save what it has, and raises Interrupted. A second Ctrl-C
    leaves the host to end by itself.
    """
    if threads is not None and not 1 <= threads <= _MAX_THREADS:
        raise ValueError(f"threads must be from 1 to {_MAX_THREADS}, or None for one per core.")
    if isinstance(threading.current_thread(), _Worker):
        raise RuntimeError("A plugin cannot call gridbrace during a run. Use another process.")

    def pass_on_messages() -> None:
        for level, message in native.fetch_messages():
            logger.log(_LEVELS[level], "%s", reword(message))
            if progress and _LEVELS[level] == logging.INFO:
                print(reword(message), file=sys.stderr, flush=True)

    def wait() -> None:
        while not worker.has_ended.wait(_POLL_SECONDS):
            pass_on_messages()
        pass_on_messages()

    with _turn:
        _await_abandoned_workers()
        _failures.forget()
        native.prepare(threads or 0, logger.isEnabledFor(logging.DEBUG))
        worker = _Worker(work)
        try:
            worker.start()
            wait()
        except BaseException as cause:  # any signal's handler may raise
            native.interrupt()
            with contextlib.suppress(KeyboardInterrupt):
                if worker.ident is not None:
                    wait()
            if not isinstance(cause, KeyboardInterrupt):
                raise
            interrupted = _failures.Interrupted()
            interrupted.result = worker.value
            raise interrupted from None
        if worker.failure is not None:
            raise _as_raised_here(worker.failure, reword)
    return worker.value  # type: ignore[return-value]


def _await_abandoned_workers() -> None:
    for thread in threading.enumerate():
        if isinstance(thread, _Worker):
            thread.has_ended.wait()


def _as_raised_here(failure: BaseException, reword: Callable[[str], str]) -> BaseException:
    """The host's failure, with a plugin's exception as its cause and no frames of the worker."""
    if type(failure) in (ValueError, _failures.PluginError) and failure.__cause__ is None:
        message = str(failure)
        failure.__cause__ = _failures.cause_of(message)
        if failure.__cause__ is not None:
            message = message.partition("\nTraceback (most recent call last")[0]
        failure.args = (reword(message),)
        return failure.with_traceback(None)
    return failure
