"""The command `gridbrace`, in an interpreter, so that it can load Python plugins."""

import io
import os
import signal
import sys

from ._host import native


def main() -> int:
    # The host handles these as it does in a program of its own.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    # The host's child processes end without flushing what a plugin has printed.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    return native.run_command([os.fsencode(word) for word in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
