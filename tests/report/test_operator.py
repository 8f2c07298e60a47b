"""The top of a run's report, against what `check` and schedule.csv tell."""

import csv
import json
import shlex
import shutil
import subprocess
import sys
import unittest

from folders import (
    BARAN33,
    BUILD,
    ROOT,
    InFolder,
    generator,
    grid,
    network,
    read_json,
    read_rows,
    storage,
)
from html_tables import Report, number


class Operator(InFolder):
    def table_of(self, flag, case, *options):
        self.gridbrace("check", case, "out/schedule.csv", flag, "table.csv", *options)
        return read_rows(self.folder / "table.csv")

    def shell(self, command, status=0):
        """Runs a command as a reader would who pastes it."""
        done = subprocess.run(
            ["sh", "-c", command],
            cwd=self.folder,
            env={"PATH": f"{BUILD}/bin:/usr/bin:/bin"},
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout


class Margins(Operator):
    def test_each_outage_has_the_nearest_limit_that_check_finds(self):
        out = self.run_case(BARAN33)
        report = Report(out)
        self.assertTrue(report.facts["Outages survived"].startswith("2 of 2"))
        states = self.table_of("--state", BARAN33)
        units = self.table_of("--units", BARAN33)
        branches = self.table_of("--branches", BARAN33)
        schedule = read_rows(out / "schedule.csv")
        ratings_mva = {"DG1": 2.1, "DG2": 1.69, "DG3": 1.69, "DG4": 2.36}
        margins = {one["name"]: one for one in read_json(out / "report.json")["margins"]}
        shares = []
        for name, shown in report.outages().items():
            # The share of each limit's range that is left, with its row and element.
            limits = [
                ((0.05 - abs(float(row["vm_pu"]) - 1)) / 0.05, row, f"bus {row['bus']}")
                for row in states
            ]
            limits += [
                (1 - float(row["loading"]), row, f"line {row['branch']}")
                for row in branches
                if row["loading"]
            ]
            for row in units:
                if row["kind"] == "generator" and row["island"] != "0":
                    unit = row["unit"]
                    if schedule[int(row["step"])][f"{unit}.on"] == "1":
                        limits.append((1 - float(row["loading"]), row, unit))
                        limits.append((float(row["p_mw"]) / ratings_mva[unit], row, unit))
            limits = [limit for limit in limits if limit[1]["outage"] == name]
            least = min(share for share, _, _ in limits)
            margin = margins[name]
            scale = 0.05 if margin["kind"].endswith("voltage") else 1
            self.assertAlmostEqual(-margin["value"] / scale, max(least, 0), delta=1e-4)
            places = {
                (element, f"{int(row['step']):02}:00 deviation {row['deviation']}")
                for share, row, element in limits
                if share < least + 1e-4
            }
            self.assertIn((margin["element"], shown["When"]), places)
            self.assertIn(margin["element"], shown["Nearest its limit"])
            if shown["Room left"].endswith(" pu"):
                self.assertAlmostEqual(number(shown["Room left"]) / (0.05 * least), 1, delta=0.05)
            shares.append(round(least, 3))
        self.assertEqual(len(shares), 3)
        self.assertEqual(shares, sorted(shares))

    def test_a_unit_at_its_setpoint_and_the_grids_own_voltage_are_no_margins(self):
        case = self.write_case(
            grid={**grid([30, 400, 30, 400]), "max_sell_mw": 5, "sell_price": [0, 390, 0, 390]},
            generators={"DG": generator(3, max_mw=0.5)},
            storages={"ST": storage(4, rating_mva=0.5)},
            limits={"voltage_pu": [0.9, 1.02]},
            scenarios=None,
        )
        out = self.run_case(case)
        loadings = {}
        for row in self.table_of("--units", case):
            loadings[row["unit"]] = max(loadings.get(row["unit"], 0), float(row["loading"] or 0))
        self.assertAlmostEqual(min(loadings["DG"], loadings["ST"]), 1, delta=1e-6)
        states = [row for row in self.table_of("--state", case) if row["bus"] != "1"]
        highest = max(states, key=lambda row: float(row["vm_pu"]))
        shown = Report(out).outages()["none"]
        self.assertIn(f"at bus {highest['bus']}", shown["Nearest its limit"])
        self.assertAlmostEqual(number(shown["Room left"]), 1.02 - float(highest["vm_pu"]), 3)
        self.assertTrue(Report(out).facts["Outages survived"].endswith("the case names none"))

    def test_room_is_in_the_units_own_measure_and_shedding_is_told(self):
        case = self.write_case(
            loads={"comfort": {"buses": [3, 5], "profile": 1, "sheddable": True}},
            generators={"DG": generator(3, max_mw=0.6, rating_mva=2)},
            storages=None,
            scenarios={"outages": {"storm": {"grid": True, "shedding": True, "last_step": 1}}},
        )
        out = self.run_case(case)
        shed_mw = sum(
            float(row["mw"]) for row in read_rows(out / "shedding.csv") if row["step"] == "0"
        )
        shown = Report(out).outages()["storm"]
        self.assertEqual(
            shown["Result"],
            f"survived by shedding up to {shed_mw:.3g} MW, in the 2 steps it threatens",
        )
        # With all shedding the generator carries the two other loads of 0.2 MW, and the losses.
        self.assertRegex(shown["Nearest its limit"], r"DG at 0\.400\d? MW")
        self.assertEqual(shown["Room left"], "0.2 MW after shedding")


class Losses(Operator):
    def assert_losses(self, out, mwh, money):
        shown = Report(out).facts["Network losses"]
        self.assertAlmostEqual(number(shown) / mwh, 1, delta=0.005)
        self.assertIn(f"worth {money:.2f} EUR, not in the cost", shown)

    def losses_by_step(self, case, *options):
        sums_mw = [0] * 4
        for row in self.table_of("--branches", case, *options):
            sums_mw[int(row["step"])] += float(row["loss_mw"])
        return sums_mw

    def write_lossy_case(self, **sections):
        net = network(5, [(1, 2), (2, 3), (3, 4), (2, 5)]).replace(" 0.01 0.01 ", " 0.1 0.1 ")
        horizon, limits = {"steps": 4, "step_minutes": 30}, {"voltage_pu": [0.9, 1.1]}
        return self.write_case(net=net, horizon=horizon, limits=limits, **sections)

    def test_losses_are_bought_or_lessen_sales_even_if_the_case_has_no_intact_scenario(self):
        deviations = {"high": {"load": 1.2}, "forecast": {}}
        for scenarios in (
            {"deviations": deviations, "outages": {"blackout": {"grid": True}, "none": {}}},
            {"deviations": {"high": {"load": 1.2}}, "outages": {"blackout": {"grid": True}}},
        ):
            prices = {"buy_price": [300, 400, 600, 500], "sell_price": [10, 20, 550, 10]}
            case = self.write_lossy_case(
                grid={**grid(0), "max_sell_mw": 5, **prices},
                generators={"DG": generator(3, cost_per_mwh=520, rating_mva=2)},
                storages=None,
                scenarios=scenarios,
            )
            out = self.run_case(case)
            imports = [float(row["grid.mw"]) for row in read_rows(out / "schedule.csv")]
            self.assertEqual([mw > 0 for mw in imports], [True, True, False, True])
            losses_mw = self.losses_by_step(case, "--set", "case.scenarios=null")
            money = sum(
                mw * price for mw, price in zip(losses_mw, [300, 400, 550, 500], strict=True)
            )
            self.assert_losses(out, sum(losses_mw) / 2, money / 2)

    def test_without_a_grid_they_cost_what_the_generators_give_beyond_their_setpoints(self):
        prices = {"cheap": 500, "dear": 900}
        bent = {"cost_per_mwh": None, "cost_curve": [[0, 0], [0.05, 5], [1.05, 905]]}
        case = self.write_lossy_case(
            grid=None,
            generators={
                "cheap": generator(1, cost_per_mwh=500, droop_mw_per_hz=1),
                "dear": generator(4, **bent, droop_mw_per_hz=3, min_output_mw=0.1),
            },
            storages=None,
            scenarios=None,
        )
        out = self.run_case(case)
        schedule = read_rows(out / "schedule.csv")
        money = sum(
            (float(row["p_mw"]) - float(schedule[int(row["step"])][f"{row['unit']}.mw"]))
            * prices[row["unit"]]
            for row in self.table_of("--units", case)
        )
        self.assert_losses(out, sum(self.losses_by_step(case)) / 2, money / 2)


class RandomErrors(Operator):
    def test_the_reports_command_gives_its_shares_from_the_same_draws(self):
        case = self.write_case().rename(self.folder / "it's mine.yaml")
        out = self.run_case(
            case,
            "--seed",
            7,
            "--set",
            "case.generators.DG={bus: 3, min_mw: 0.1, max_mw: 0.86, cost_per_mwh: 90}",
        )
        report = Report(out)
        risk = read_json(out / "report.json")["risk"]
        (command,) = report.commands
        more = command.replace("--monte-carlo 1000", f"--monte-carlo {risk['draws']} --json")
        true = json.loads(self.shell(more))["monte_carlo"]
        survived = true["all_outages"]["survived"]
        self.assertEqual(true["seed"], 7)
        self.assertTrue(0 < survived < risk["draws"])
        lower, upper = (round(100 * share) for share in true["all_outages"]["interval"])
        self.assertRegex(
            report.facts["Random errors survived"],
            f"^{survived} of {risk['draws']} .* 95% interval {lower}–{upper}%$",
        )
        for one in true["outages"]:
            shown = report.outages()[one["outage"]]["Random errors survived"]
            self.assertAlmostEqual(number(shown), 100 * one["share"], delta=0.51)
        self.assertIn("(seed 7) have a standard deviation of 5% for loads and 15%", report.text)

    def test_the_draws_repeat_on_any_number_of_threads(self):
        risks = []
        for threads in (1, 2):
            self.gridbrace(
                "run", "default", "--case", BARAN33, "--out", "out", "--threads", threads
            )
            risks.append(read_json(self.folder / "out/report.json")["risk"])
        for risk, other_threads in zip(risks, (2, 1), strict=True):
            self.assertGreater(risk["draws"], 0)
            flags = f"--monte-carlo {risk['draws']} --json --threads {other_threads}"
            again = json.loads(self.shell(risk["command"].replace("--monte-carlo 1000", flags)))
            self.assertEqual(again["monte_carlo"]["all_outages"]["survived"], risk["survived"])
        # The clock cuts the draws short in a very slow build, such as a sanitizer's.
        if not any(risk["shortfall"] for risk in risks):
            self.assertEqual(risks[0], risks[1])

    def test_a_slow_oracle_gets_no_draws_and_vouches_for_no_outage_that_it_does_not_name(self):
        (self.folder / "worker.py").write_text(
            f"import sys\nsys.path.append({str(ROOT / 'sdk/python')!r})\n"
            "from gridbrace_oracle import serve\n"
            "serve(lambda point: {'gas': point.mw('DG') - 2})\n"
        )
        oracle = {"plugin": "process", "command": [sys.executable, "-B", "worker.py"]}
        out = self.run_case(
            self.write_case(), "--set", f"oracle={json.dumps(oracle)}", pipeline="economic"
        )
        report = Report(out)
        self.assertIn("No random forecast errors were drawn: the oracles are too slow", report.text)
        self.assertEqual(report.facts["Outages survived"], "0 of 1 1 not judged")
        self.assertNotIn("Network losses", report.facts)
        self.assertEqual(
            report.outages()["(any) constraints that name no outage"]["Room left"], "2"
        )
        command = report.commands[0].replace("--monte-carlo 1000", "--monte-carlo 1 --json")
        self.assertEqual(json.loads(self.shell(command))["worst"], -2)


class Setpoints(Operator):
    def assert_column(self, table, head, schedule, column, factor):
        for shown, row in zip(table, schedule, strict=True):
            self.assertAlmostEqual(
                number(shown[head]),
                factor * float(row[column]),
                delta=0.051 if factor > 1 else 6e-4,
            )

    def test_the_table_holds_the_schedule_by_the_cases_clock(self):
        solar = {"bus": 5, "peak_mw": 3, "rating_mva": 3.5, "profile": [0, 0, 0, 0, 1, 0]}
        horizon = {"steps": 6, "step_minutes": 60, "start": "2024-10-26 23:00"}
        case = self.write_case(
            horizon={**horizon, "timezone": "Europe/Paris"},
            grid=grid([30, 400, 60, 50, 20, 80]),
            generators={"DG": generator(3), "spare": generator(2, cost_per_mwh=999)},
            renewables={"PV": {**solar, "curtailable": True}},
            scenarios=None,
        )
        out = self.run_case(case)
        report = Report(out)
        (table,) = report.tables("Time")
        times = [
            row["time"]
            for row in csv.DictReader(self.gridbrace("inspect", case).stdout.splitlines())
        ]
        self.assertEqual(
            [row["Time"][:13] for row in table], [f"{t[8:10]} Oct, {t[11:16]}" for t in times]
        )
        self.assertEqual(
            [row["Time"][8:] for row in table[3:]], ["02:00+02:00", "02:00+01:00", "03:00"]
        )
        schedule = read_rows(out / "schedule.csv")
        for head, column in [
            ("ST MW", "ST.mw"),
            ("ST level MWh", "ST.mwh"),
            ("PV curtail MW", "PV.curtailed_mw"),
            ("Grid import MW", "grid.mw"),
        ]:
            self.assert_column(table, head, schedule, column, 1)
        self.assertEqual(
            [row["DG MW"] for row in table],
            [f"{float(row['DG.mw']):.3f}" if row["DG.on"] == "1" else "off" for row in schedule],
        )
        self.assertIn("1 generator is off throughout: spare.", report.text)

    def test_many_small_units_are_summed_in_kilowatts_and_a_week_is_split_by_day(self):
        small = {"max_charge_mw": 0.01, "max_discharge_mw": 0.01}
        case = self.write_case(
            horizon={"steps": 168, "step_minutes": 60},
            grid=grid([30 + step * 7 % 40 for step in range(168)]),
            generators=None,
            storages={f"S{i}": storage(2 + i % 4, **small) for i in range(9)},
            scenarios=None,
        )
        out = self.run_case(case, pipeline="economic")
        *days, units = Report(out).tables("Time")
        self.assertEqual([(day[0]["Time"], len(day)) for day in days], [("00:00", 24)] * 7)
        schedule = read_rows(out / "schedule.csv")
        for row in schedule:
            row["sum"] = sum(float(row[f"S{i}.mw"]) for i in range(9))
        week = [row for day in days for row in day]
        self.assert_column(week, "Sum of 9 storages kW", schedule, "sum", 1000)
        self.assert_column(units, "S8 kW", schedule, "S8.mw", 1000)
        self.assertEqual(units[25]["Time"], "day 2, 01:00")

    def test_a_folder_of_release_1_shows_its_setpoints_and_margins(self):
        out = shutil.copytree(ROOT / "tests/frozen/v1/study/run", self.folder / "out")
        self.gridbrace("report", out)
        report = Report(out)
        (table,) = report.tables("Time")
        self.assertEqual([row["Time"] for row in table], ["08:00", "09:00", "10:00", "11:00"])
        schedule = read_rows(out / "schedule.csv")
        self.assert_column(table, "engine kW", schedule, "engine.mw", 1000)
        self.assert_column(table, "battery level kWh", schedule, "battery.mwh", 1000)
        stored = {outage["name"] for outage in read_json(out / "report.json")["outages"]}
        self.assertEqual(set(report.outages()), stored)


class NoSchedule(Operator):
    def test_another_oracles_undervoltage_of_1_is_no_loss_of_supply(self):
        (self.folder / "worker.py").write_text(
            f"import sys\nsys.path.append({str(ROOT / 'sdk/python')!r})\n"
            "from gridbrace_oracle import serve\n"
            "serve(lambda point: {'undervoltage': 1})\n"
        )
        oracle = {"plugin": "process", "command": [sys.executable, "-B", "worker.py"]}
        options = ("--set", f"oracle={json.dumps(oracle)}")
        out = self.run_case(self.write_case(), *options, pipeline="economic", status=1)
        kinds = read_json(out / "report.json")["closest"]["by_kind"]
        self.assertEqual([kind["label"] for kind in kinds], ["undervoltage"])

    def test_it_has_no_setpoints_and_a_pasted_remedy_gives_a_schedule(self):
        case = self.write_case(generators={"DG 1": generator(3, max_mw=0.5)}, storages=None)
        out = self.run_case(case, status=1)
        report = Report(out)
        self.assertEqual(report.tables("Time"), [])
        remedies = read_json(out / "result.json")["remedies"]
        self.assertGreater(len(remedies), 0)
        for remedy, flags in zip(remedies, report.commands, strict=True):
            self.assertIn(remedy["text"], report.text)
            self.assertEqual(shlex.split(flags)[1::2], remedy["set"])
        self.shell(f"gridbrace run default --case case.yaml --out mended {report.commands[0]}")


if __name__ == "__main__":
    unittest.main()
