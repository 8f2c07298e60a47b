"""The native host, told where its files are."""

import os
import sys

from . import _native as native

__all__ = ["INSTALLATION", "command", "native"]

INSTALLATION = os.path.join(os.path.dirname(os.path.abspath(native.__file__)), "_installation")


def command() -> list[str]:
    """The words that start the command `gridbrace`, with the modules that can be imported here."""
    path = [os.path.abspath(entry) for entry in sys.path]
    program = f"import sys; sys.path[:] = {path!r}; from gridbrace.__main__ import main; "
    return [sys.executable, "-c", program + "sys.exit(main())"]


native.set_installation(INSTALLATION, command())
