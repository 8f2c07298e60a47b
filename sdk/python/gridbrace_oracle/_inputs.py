"""Finds out which files the oracle's answers depend on, for gridbrace's cache."""

from __future__ import annotations

import hashlib
import os
import site
import sys
import sysconfig
import time
from typing import Any


def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(os.path.join(os.path.abspath(folder), "") for folder in folders)


class Inputs:
    """Watches the modules that are imported and the files that Python code opens."""

    def __init__(self) -> None:
        self._began_ns = time.time_ns()
        self._libraries = _library_folders()
        self._opened: set[str] = set()
        self._settled: set[str] = set()
        self._module_count = 0
        sys.addaudithook(self._note)

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not isinstance(arguments[0], (str, bytes, os.PathLike)):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        if arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND):
            self._settled.add(path)  # its own output
        else:
            self._opened.add(path)

    def _is_input(self, path: str) -> bool:
        if path.startswith((*self._libraries, "/proc/", "/sys/")) or path.endswith(".pyc"):
            return False
        try:
            # A file that is newer than this process is a simulator's output, read back.
            is_new = self._began_ns < os.stat(path).st_ctime_ns <= time.time_ns()
        except (OSError, ValueError):
            return False
        return os.path.isfile(path) and path.isprintable() and (path.endswith(".py") or not is_new)

    def take_new(self) -> list[str]:
        """The files that have come into use since the last call."""
        if len(sys.modules) != self._module_count:
            self._module_count = len(sys.modules)
            self._opened.update(os.path.abspath(path) for path in _module_files().values())
        opened, self._opened = self._opened - self._settled, set()
        self._settled |= opened
        return sorted(filter(self._is_input, opened))

    def installed(self) -> str:
        """Changes when Python or a package that has been imported so far is installed anew."""
        stamps = [
            (name, os.stat(path).st_mtime_ns)
            for name, path in sorted(_module_files().items())
            if "." not in name and path.startswith(self._libraries) and os.path.isfile(path)
        ]
        return hashlib.sha256(repr((sys.version, stamps)).encode()).hexdigest()[:16]


def _module_files() -> dict[str, str]:
    # Not by getattr, which would set off the modules that load on first use.
    files = {
        name: object.__getattribute__(module, "__dict__").get("__file__")
        for name, module in list(sys.modules.items())
        if issubclass(type(module), type(sys))  # some objects there only pose as modules
    }
    return {name: path for name, path in files.items() if isinstance(path, str)}


# From the import on, so that the script's own top-level code is watched too.
INPUTS = Inputs()
