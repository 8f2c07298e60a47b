"""Reads a series through `gridbrace inspect`, and makes files whose right values are known."""

import csv
import os
import re
import subprocess
import tempfile
import unittest
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

HERE = Path(__file__).resolve().parent
PROGRAM = Path(os.environ.get("GRIDBRACE_BUILD", HERE.parents[1] / "build")) / "bin/gridbrace"
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)


def inspect(case):
    """The buying prices, or None if the case is refused, and the messages."""
    done = subprocess.run([PROGRAM, "inspect", case], capture_output=True, text=True)
    assert done.returncode in (0, 2), done.stderr
    prices = [float(row["buy_price"]) for row in csv.DictReader(done.stdout.splitlines())]
    return (prices if done.returncode == 0 else None), done.stderr


def value_at(moment):
    """A value that tells the moment at which its row starts."""
    return round(moment.timestamp()) // 300 % 100_000


def starts(first_day, days, zone, minutes=60):
    """The start of each row of some whole days, on the zone's clock."""
    clock = ZoneInfo(zone)
    midnight = datetime.fromisoformat(first_day).replace(tzinfo=clock)
    moment, end = midnight.astimezone(UTC), (midnight + days * DAY).astimezone(UTC)
    moments = []
    while moment < end:
        moments.append(moment.astimezone(clock))
        moment += timedelta(minutes=minutes)
    return moments


def lines(header, rows):
    return "\n".join([header, *rows]) + "\n"


class SeriesTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def case(self, source, horizon, keys):
        """`source` is a file or its text. `horizon` and `keys` are the insides of YAML maps."""
        if isinstance(source, str):
            (self.folder / "p.csv").write_text(source)
            source = self.folder / "p.csv"
        step = "" if "step_minutes" in horizon else ", step_minutes: 60"
        column = "" if re.search(r"\bcolumn:", keys) else "column: price, "
        (self.folder / "case.yaml").write_text(
            f"format: gridbrace-case/1\nhorizon: {{{horizon}{step}}}\n"
            f"network: {HERE / 'faults/two.m'}\n"
            "grid: {bus: 1, max_buy_mw: 5, max_sell_mw: 5, sell_price: -1e6,\n"
            f"  buy_price: {{file: {source}, {column}{keys}}}}}\n"
        )
        return self.folder / "case.yaml"

    def read(self, source, horizon, keys="", warning=None):
        prices, messages = inspect(self.case(source, horizon, keys))
        self.assertIsNotNone(prices, messages)
        if warning is None:
            self.assertEqual(messages, "")
        else:
            self.assertIn(warning, messages)
        return prices

    def refusal(self, source, horizon, keys="", naming=()):
        prices, messages = inspect(self.case(source, horizon, keys))
        self.assertIsNone(prices, messages)
        for part in naming:
            self.assertIn(part, messages)
        return messages
