"""Violations in the user's units, the time in schedules, and run --json."""

import json
import unittest

from feeder import ISLANDING, WithFeeder, feeder, generator

AUTUMN = {"steps": 3, "step_minutes": 60, "start": "2022-10-30 01:00", "timezone": "Europe/Paris"}
BATTERY = {
    "bus": 2,
    "max_charge_mw": 1,
    "max_discharge_mw": 1,
    "rating_mva": 2,
    "capacity_mwh": 2,
    "efficiency": 1,
    "initial_mwh": 0.5,
}


class Violations(WithFeeder):
    def texts(self, grid, columns=None):
        audit = json.loads(self.check(grid, columns, "--json").stdout)
        return [violation["text"] for violation in audit["violations"]]

    def test_a_branch_is_told_by_its_loading_and_the_worst_step_first(self):
        grid = feeder([1.5, 3.27, 0.5, 1.0002], ratings_mva=(0, 1), impedance_pu=1e-7j)
        self.assertEqual(
            self.texts(grid),
            [
                f"line 2-3 at {percent}% of its rating, at 0{step}:00 (step {step}) "
                "in scenario nominal/none"
                for percent, step in ((327, 1), (150, 0), (100.02, 3))
            ],
        )
        self.assertIn(
            "nominal/none; violated from 00:00 to 02:00 and from 03:00 to 04:00 (steps 0 to 1, 3)",
            self.check(grid).stdout,
        )

    def test_a_dead_bus_has_no_supply_and_its_worst_step_has_the_most_load(self):
        grid = feeder([1, 2, 1.5], scenarios={"outages": ISLANDING})
        texts = self.texts(grid)
        self.assertEqual(
            texts[0], "no supply at bus 3, at 01:00 (step 1) in scenario nominal/main_grid"
        )
        self.assertEqual(len(texts), 3)

    def test_a_voltage_is_told_against_its_limit(self):
        # Over a resistance r, v (1 - v) = r p, so 0.9 pu at r p = 0.09.
        grid = feeder([0.9], loads_mw=(0, 1), ratings_mva=(0,), impedance_pu=0.1 + 0j)
        (text,) = self.texts(grid)
        self.assertIn("undervoltage of 0.9 pu (limit 0.95 pu) at bus 2, at 00:00", text)

    def test_an_island_is_told_in_hz_and_mw(self):
        # The island lacks 1.2 MW, which a droop of 0.5 MW/Hz makes up at -2.4 Hz.
        grid = feeder(
            [1.2],
            impedance_pu=1e-7j,
            generators={"G": generator(1)},
            limits={"max_df_hz": 1},
            scenarios={"outages": ISLANDING},
        )
        findings = [text.split(", at ")[0] for text in self.texts(grid, {"G.on": [1], "G.mw": [0]})]
        self.assertEqual(
            findings[0], "a frequency 2.4 Hz below nominal (limit 1 Hz) in the island of bus 1"
        )
        self.assertCountEqual(
            findings[1:],
            ["generator G at 120% of its rating", "generator G at 1.2 MW (max_mw is 1 MW)"],
        )

    def test_linear_limits_are_told_with_their_keys(self):
        grid = feeder([12, 1], generators={"G": generator(2, min_mw=1)}, storages={"B": BATTERY})
        texts = self.texts(grid, {"G.on": [0, 1], "G.mw": [0, 0.25], "B.mw": [0, 1.5]})
        self.assertEqual(
            texts,
            [
                "an import of 12 MW (max_buy_mw is 10 MW), at 00:00 (step 0)",
                "storage B ending 1.5 MWh off its final_mwh of 0.5 MWh, at 01:00 (step 1)",
                "storage B giving 1 MWh more than it holds, at 01:00 (step 1)",
                "generator G at 0.25 MW (min_mw is 1 MW), at 01:00 (step 1)",
                "storage B discharging 1.5 MW (max_discharge_mw is 1 MW), at 01:00 (step 1)",
            ],
        )

    def test_a_horizon_over_two_dates_names_the_date(self):
        horizon = {"steps": 2, "step_minutes": 60, "start": "2024-01-31 23:00"}
        grid = feeder([2, 3], ratings_mva=(0, 1), horizon=horizon)
        self.assertIn("at 2024-02-01 00:00 (step 1)", self.texts(grid)[0])
        self.assertIn("from 2024-01-31 23:00 to 2024-02-01 01:00", self.check(grid).stdout)


class Times(WithFeeder):
    def warnings(self, times, **sections):
        return self.check(feeder([1, 1, 1], **sections), {"time": times}).stderr

    def test_the_time_is_the_last_column_and_tells_the_repeated_hour_apart(self):
        grid = feeder([1, 1, 1], horizon=AUTUMN)
        self.run_case(grid, statuses=[0])
        for name in "out/schedule.csv", "out/economic.csv":
            rows = self.table(name)
            self.assertEqual(list(rows[0]), ["step", "grid.mw", "cost", "time"])
            self.assertEqual(
                [row["time"] for row in rows],
                ["2022-10-30 01:00+02:00", "2022-10-30 02:00+02:00", "2022-10-30 02:00+01:00"],
            )
        self.assertEqual(self.call("check", "case.yaml", "out/schedule.csv").stderr, "")

    def test_check_warns_of_another_day_but_audits(self):
        self.run_case(feeder([1, 1, 1], horizon=AUTUMN))
        other_day = ("--set", "case.horizon.start=2022-10-31 01:00")
        done = self.call("check", "case.yaml", "out/schedule.csv", *other_day, statuses=[0])
        self.assertIn("schedule.csv:2: the schedule's times are not the case's", done.stderr)

    def test_the_same_times_may_be_spelt_otherwise(self):
        for times in (
            ["30.10.2022 01:00", "30.10.2022 02:00", "30.10.2022 02:00"],
            ["2022-10-29T23:00:00Z", "2022-10-30T00:00:00Z", "2022-10-30T01:00:00Z"],
            ["1:00", "2:00", "2:00"],
        ):
            self.assertEqual(self.warnings(times, horizon=AUTUMN), "")
        self.assertEqual(self.warnings(["0:00:00", "1:00:00", "2:00:00"]), "")
        self.assertIn("step 1 is at", self.warnings(["00:00", "00:15", "00:30"]))
        self.assertIn("step 0 is at", self.warnings(["noon", "dusk", "night"]))


class Json(WithFeeder):
    def test_run_prints_result_json_and_nothing_else(self):
        for load_mw, status in (1, 0), (11, 1):
            done = self.run_case(feeder([load_mw]), statuses=[status])
            self.assertEqual(done.stdout, (self.folder / "out/result.json").read_text())


if __name__ == "__main__":
    unittest.main()
