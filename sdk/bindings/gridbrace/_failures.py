"""The package's exceptions, and the way of a plugin's exception through the host."""

from __future__ import annotations

import os
import traceback
from typing import TYPE_CHECKING, Any

from gridbrace_oracle import BadInput

if TYPE_CHECKING:
    import pandas as pd

    from ._results import Result


class PluginError(RuntimeError):
    """A plugin failed or broke a rule. If it raised an exception, that is the `__cause__`."""

    result: Result | None = None
    """The run's result, if a schedule was feasible before the failure and passed its audit."""
    incumbent: pd.DataFrame | None = None
    """The cheapest schedule that the oracles had passed, even if no audit could follow."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the work, and what had been found so far was kept."""

    result: Any = None
    """What the call would have returned, as far as it got; None if there was nothing yet."""


# The host carries only a failure's message. The exceptions wait here, each with its first line.
_noted: list[tuple[str, BaseException]] = []
_MAX_NOTED = 100
_OWN_FOLDER = os.path.dirname(__file__) + os.sep


def note(failure: BaseException, max_bytes: int = 100_000) -> tuple[bool, str]:
    """Keeps a plugin's exception. Returns whether the user's input is at fault, and a message."""
    is_bad_input = isinstance(failure, BadInput)
    headline = str(failure) if is_bad_input else f"{type(failure).__name__}: {failure}"
    frames = [
        frame
        for frame in traceback.extract_tb(failure.__traceback__)
        if not frame.filename.startswith((_OWN_FOLDER, "<frozen"))
    ]
    lines = [] if is_bad_input else traceback.format_list(frames)
    title = "\nTraceback (most recent call last):\n" if lines else ""
    # The outermost frame is the plugin's own, and the innermost ones show the cause.
    while len(lines) > 2 and len(_encoded(headline + title + "".join(lines))) > max_bytes:
        del lines[1]
        title = "\nTraceback (most recent call last, shortened):\n"
    message = _encoded(headline + title + "".join(lines))[:max_bytes].decode(errors="ignore")
    _noted.append((message.partition("\n")[0].strip(), failure))
    del _noted[:-_MAX_NOTED]
    return is_bad_input, message.rstrip()


def cause_of(message: str) -> BaseException | None:
    """The latest noted exception that a message of the host tells of."""
    return next((failure for line, failure in reversed(_noted) if line in message), None)


def forget() -> None:
    _noted.clear()


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
