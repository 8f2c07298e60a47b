"""Turns one function into an oracle for gridbrace's `process` plugin: see `serve`."""

import os

from ._case import Case, Record, Records
from ._points import Point, Schedule
from ._server import BadInput, Constraint, serve, serve_schedules
from ._streams import channel

__all__ = [
    "BadInput",
    "Case",
    "Constraint",
    "Point",
    "Record",
    "Records",
    "Schedule",
    "serve",
    "serve_schedules",
]

# Under gridbrace, guard the protocol at once: the script may print before it calls `serve`.
# The variable is removed so that the script's own child processes keep their streams.
if os.environ.pop("GRIDBRACE_ORACLE_PROTOCOL", None):
    channel()
