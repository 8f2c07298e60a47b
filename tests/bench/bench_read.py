"""Time and memory to read a portal export, from one year of quarter hours to ten."""

import argparse
import os
import subprocess
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from runs import PROGRAM, ROOT

ROWS_PER_YEAR = 365 * 96
MAX_GROWTH = 15  # for ten times the rows; quadratic growth would give 100


def write_case(folder, rows):
    """Local stamps with clock changes, semicolons and decimal commas; every row is a step."""
    start, zone = datetime(2014, 1, 1, tzinfo=UTC), ZoneInfo("Europe/Berlin")
    with open(folder / "series.csv", "w", encoding="utf-8-sig", newline="\r\n") as file:
        file.write("Datum von;Datum bis;Preis [€/MWh];Last [MWh]\n")
        for row in range(rows):
            stamps = (start + timedelta(minutes=15 * (row + end)) for end in (0, 1))
            times = ";".join(f"{stamp.astimezone(zone):%d.%m.%Y %H:%M}" for stamp in stamps)
            file.write(f"{times};{row % 97},25;11.{row % 1000:03},50\n")
    (folder / "case.yaml").write_text(f"""format: gridbrace-case/1
horizon: {{steps: {rows}, step_minutes: 15, start: 2014-01-01 01:00, timezone: Europe/Berlin}}
network: {ROOT / "configs/cases/baran33/baran33.m"}
profiles: series.csv
grid: {{bus: 1, max_buy_mw: 6, max_sell_mw: 6, buy_price: Preis, sell_price: 0}}
loads: {{all: {{buses: rest, profile: {{column: Last, scale: 0.0001}}}}}}
""")


def measure(folder, rows):
    """CPU seconds and peak MiB of `gridbrace inspect`, the least of three runs."""
    write_case(folder, rows)
    runs = []
    for _ in range(3):
        command = [PROGRAM, "inspect", folder / "case.yaml"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        if status != 0:
            raise SystemExit("gridbrace inspect failed")
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return min(runs)


def main(argv):
    argparse.ArgumentParser(description=__doc__).parse_args(argv)
    results = {}
    print(f"{'years':>5}{'rows':>10}{'CPU s':>9}{'peak MiB':>10}{'µs/row':>9}")
    with tempfile.TemporaryDirectory() as folder:
        for years in (1, 2, 5, 10):
            rows = years * ROWS_PER_YEAR
            seconds, mib = results[years] = measure(Path(folder), rows)
            print(f"{years:>5}{rows:>10}{seconds:>9.3f}{mib:>10.1f}{seconds / rows * 1e6:>9.2f}")
    time, memory = (ten / one for one, ten in zip(results[1], results[10], strict=True))
    print(f"Ten times the rows: {time:.1f} times the time, {memory:.1f} times the memory.")
    return 0 if max(time, memory) <= MAX_GROWTH else 1
