"""Keeps the protocol's streams out of the reach of other code."""

from __future__ import annotations

import functools
import io
import json
import os
import sys
from collections.abc import Iterator
from typing import Any


class Channel:
    """Takes over standard input and output. From then on, what Python, a native library or a
    child process writes to standard output goes to standard error, and they read nothing."""

    def __init__(self) -> None:
        self._requests = os.fdopen(os.dup(0), "rb")
        self._replies = os.fdopen(os.dup(1), "wb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(line_buffering=True)
        self._replies.write(b"\n")  # ends whatever was printed before

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (json.loads(line) for line in self._requests if line.strip())

    def send(self, message: dict[str, Any]) -> None:
        self._replies.write(json.dumps(message, allow_nan=False).encode() + b"\n")
        self._replies.flush()


@functools.cache
def channel() -> Channel:
    return Channel()
