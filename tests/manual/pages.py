"""The pages of the manual, and their fenced blocks."""

import os
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GRIDBRACE_BUILD", ROOT / "build"))
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md"] + [
    page for folder in ("docs", "configs", "sdk") for page in sorted((ROOT / folder).rglob("*.md"))
]
# Gives the file's name, if the block follows "... as `NAME`:", then its language and its text.
BLOCK = re.compile(r"(?:\sas\s`(\S+)`:\n\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def expecting_status(script):
    """Makes each line whose comment says "exit status 1" succeed only with that status."""
    return re.sub(r"(?m)^(.*?)#.*exit status 1.*$", r"s=0; \1 || s=$?; [ $s = 1 ]", script)
