"""Sets the results of `gridbrace experiment paper` beside the paper's, as Markdown tables.

The paper's figures are from Tables 3 and 4 of Spiegel and Strasser, IEEE Access 9, 2021,
doi 10.1109/ACCESS.2021.3110607.
"""

import argparse
import contextlib
import csv
import io
import re
from pathlib import Path

from runs import BARAN33, print_head, print_row

ROUNDS, STALL, SENSITIVITY, DEFAULT = "tree-20-rounds", "tree-stall-5", "sensitivity", "default"

# Mean, deviation, minimum and maximum, in dollars.
PAPER_COST = {
    ("simplified", ROUNDS): (1841.04, 14.52, 1795.37, 1850.96),
    ("simplified", STALL): (1854.23, 16.20, 1821.09, 1894.73),
    ("simplified", SENSITIVITY): (1795.62, 0, 1795.62, 1795.62),
    ("operational", ROUNDS): (1981.28, 0, 1981.28, 1981.28),
    ("operational", STALL): (1983.23, 7.73, 1981.28, 2016.92),
    ("operational", SENSITIVITY): (2128.95, 0, 2128.95, 2128.95),
    ("complete", ROUNDS): (1973.48, 6.74, 1950.09, 1994.85),
    ("complete", STALL): (1984.61, 17.12, 1972.52, 2029.84),
}
# Mean samples to the first feasible schedule; CPU minutes in all, of the grid and of the MILP.
PAPER_EFFORT = {
    ("simplified", STALL): (25.0, 142.68, 137.21, 0.43),
    ("simplified", SENSITIVITY): (223, 32.98, 29.08, 0.99),
    ("operational", STALL): (44.0, 106.05, 101.54, 1.07),
    ("operational", SENSITIVITY): (114, 19.35, 16.71, 1.36),
    ("complete", STALL): (37.1, 127.13, 120.61, 1.92),
    ("complete", SENSITIVITY): (None, 13.65, 12.59, 0.15),
}


def number(row, column):
    return float(row[column]) if row[column] else None


def ratio(top, bottom, style):
    return "-" if top is None or not bottom else format(top / bottom, style)


def cost_cells(figures, best):
    mean, deviation, least, most = figures
    if mean is None:
        return ["none found", "-", "-"]
    span = f"{least / best:.3f} to {most / best:.3f}"
    return [f"{mean / best:.3f}", ratio(deviation, best, ".3f"), span]


def print_costs(rows):
    ours = {
        key: [number(row, f"cost_{figure}") for figure in ("mean", "std", "min", "max")]
        for key, row in rows.items()
    }

    def best(costs, case):
        return min((c[2] for key, c in costs.items() if key[0] == case and c[2]), default=None)

    titles = ("Mean", "Deviation", "Range")
    paper_titles = (f"Paper: {title.lower()}" for title in titles)
    print_head("Case", "Pipeline", "Feasible", "Mean EUR", *titles, *paper_titles)
    for key, row in rows.items():
        case, pipeline = key
        theirs = cost_cells(PAPER_COST.get(key, [None] * 4), best(PAPER_COST, case))
        print_row(
            *key,
            f"{row['feasible']} of {row['runs']}",
            ratio(ours[key][0], 1, ".2f"),
            *cost_cells(ours[key], best(ours, case)),
            *(["-"] * 3 if pipeline == DEFAULT else theirs),
        )


def print_effort(rows):
    print_head(
        *("Case", "Pipeline", "Samples to first feasible", "Over the paper's", "CPU s"),
        *("Paper's over ours", "Grid share", "Paper", "MILP share", "Paper"),
    )
    for key, row in rows.items():
        first, minutes, grid, milp = PAPER_EFFORT.get(key, [None] * 4)
        samples = number(row, "samples_to_first_feasible_mean")
        seconds = number(row, "cpu_seconds_mean")
        total = number(row, "total_seconds_mean")
        print_row(
            *key,
            ratio(samples, 1, ".0f"),
            ratio(samples, first, ".1f"),
            ratio(seconds, 1, ".1f"),
            ratio(minutes and 60 * minutes, seconds, ",.0f"),
            ratio(number(row, "oracle_seconds_mean"), total, ".0%"),
            ratio(grid, minutes, ".0%"),
            ratio(number(row, "milp_seconds_mean"), total, ".0%"),
            ratio(milp, minutes, ".1%"),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the experiment's --out")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="replace that page's tables")
    options = parser.parse_args()
    with (options.folder / "summary.csv").open(encoding="utf-8") as file:
        rows = {(row["case"], row["pipeline"]): row for row in csv.DictReader(file)}
    if set(rows) != {(c, p) for c in BARAN33 for p in (ROUNDS, STALL, SENSITIVITY, DEFAULT)}:
        parser.error(f"{options.folder} does not hold the experiment paper")
    tables = {}
    for name, print_table in (("costs", print_costs), ("effort", print_effort)):
        with contextlib.redirect_stdout(io.StringIO()) as text:
            print_table(rows)
        tables[name] = text.getvalue()
    print(*tables.values(), sep="\n", end="")
    if options.update:
        page = options.update.read_text(encoding="utf-8")
        for name, table in tables.items():
            page, count = re.subn(rf"(<!-- paper {name} -->\n\n)(\|.*\n)*", rf"\1{table}", page)
            if count != 1:
                parser.error(f"{options.update} lacks the mark <!-- paper {name} -->")
        options.update.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
