"""Follows the first tutorial, and compares the output that it quotes with the real one."""

import math
import os
import re
import subprocess
import sys
from dataclasses import dataclass, field

from pages import BLOCK, BUILD, ROOT, expecting_status

PAGE = ROOT / "docs/tutorials/first-schedule.md"
WORK_FOLDER = "results/village"
END_OF_STEP = "<<end of step>>"
TOKEN = re.compile(r"-?\d+(?:\.\d+%?)?|\w+|\S")
DECIMAL = re.compile(r"-?\d+\.\d+%?")
# Other processors round differently, which can lead the search to a slightly different schedule.
RELATIVE_TOLERANCE = 0.005
PERCENTAGE_POINT_TOLERANCE = 0.1


@dataclass
class Step:
    script: str
    quotes: list = field(default_factory=list)
    output: str = ""


def read_steps(languages):
    """A step for each file and each block in these languages, with the `text` blocks after it."""
    steps, is_wanted = [], False
    for name, language, text in BLOCK.findall(PAGE.read_text()):
        if name:
            steps.append(Step(f"cat >{name} <<'END'\n{text}END\n"))
        elif language != "text":
            is_wanted = language in languages
            if is_wanted and language == "python":
                steps.append(Step(f"'{sys.executable}' -B - <<'END'\n{text}END\n"))
            elif is_wanted:
                steps.append(Step(expecting_status(text)))
        elif is_wanted:
            steps[-1].quotes.append(text)
    return steps


def follow(steps, checkout):
    """Runs the steps in one shell, in a stand-in for the checkout, and records their output."""
    (checkout / "configs").symlink_to(ROOT / "configs")
    (checkout / "build").symlink_to(BUILD)
    done = subprocess.run(
        ["bash", "-ec", "".join(f"{step.script}echo '{END_OF_STEP}'\n" for step in steps)],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(BUILD / "python")},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    outputs = done.stdout.split(END_OF_STEP)
    if done.returncode != 0:
        failed = steps[len(outputs) - 1].script
        raise AssertionError(f"This failed:\n{failed}\n{outputs[-1]}\n{done.stderr[-3000:]}")
    for step, output in zip(steps, outputs[:-1], strict=True):
        step.output = output


def tokens_agree(quoted, printed):
    if not (DECIMAL.fullmatch(quoted) and DECIMAL.fullmatch(printed)):
        return quoted == printed
    if quoted.endswith("%") != printed.endswith("%"):
        return False
    return math.isclose(
        float(quoted.rstrip("%")),
        float(printed.rstrip("%")),
        rel_tol=RELATIVE_TOLERANCE,
        abs_tol=PERCENTAGE_POINT_TOLERANCE if quoted.endswith("%") else 0,
    )


def first_misquote(quote, output):
    """The first passage between the quote's "..." that the output lacks at that place, or None.

    Blanks and line breaks do not count, so a quote may wrap a long line.
    """
    printed, position = TOKEN.findall(output), 0
    for passage in quote.split("..."):
        quoted = TOKEN.findall(passage)
        for start in range(position, len(printed) - len(quoted) + 1):
            if all(map(tokens_agree, quoted, printed[start : start + len(quoted)])):
                position = start + len(quoted)
                break
        else:
            return passage
    return None


def check_quotes(test, steps):
    """Returns the number of quotes."""
    for step in steps:
        for quote in step.quotes:
            with test.subTest(step.script):
                test.assertIsNone(first_misquote(quote, step.output), f"\nPrinted:\n{step.output}")
    return sum(len(step.quotes) for step in steps)
