"""Small cases that invite a physically impossible schedule. The right values are arithmetic."""

import unittest

from program import HERE, WithProgram

DIESEL_AT_MINIMUM = [{"diesel.on": 1, "diesel.mw": 0.5}]
GRID_CODE = "case.renewables.pv.frequency_droop=[[0.2, 1], [2.7, 0]]"


def case(name):
    return HERE / f"inputs/{name}.yaml"


def kinds(findings):
    return {finding["kind"] for finding in findings}


def changes(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


class Faults(WithProgram):
    def status(self, name, *assignments):
        return self.schedule(case(name), *changes(*assignments))[0]["status"]

    def output_mw(self, unit):
        (row,) = (row for row in self.table("units.csv") if row["unit"] == unit)
        return float(row["p_mw"])

    def test_an_engine_cannot_absorb_power(self):
        audit = self.check(case("engine_absorbs"), DIESEL_AT_MINIMUM, "--units", "units.csv")
        self.assertAlmostEqual(self.output_mw("diesel"), -1.5)
        self.assertEqual(kinds(audit["violations"]), {"minimum output"})
        self.assertAlmostEqual(audit["worst"], 1.5 / 2)
        self.assertEqual(self.status("engine_absorbs"), "infeasible")
        self.assertEqual(
            self.status("engine_absorbs", "case.renewables.pv.curtailable=true"), "feasible"
        )

    def test_a_frequency_droop_relieves_the_engine(self):
        # The plant is down to 1 MW at 1.7 Hz, where droop has taken 0.75 * 1.7 MW off the diesel.
        result, summary = self.schedule(case("engine_absorbs"), *changes(GRID_CODE))
        self.assertEqual(result["status"], "feasible")
        self.assertAlmostEqual(result["cost"], 90 * 1.275 - 40 * 2.775, delta=0.05)
        (warning,) = result["warnings"]
        self.assertEqual((warning["kind"], warning["steps"]), ("frequency", [0]))
        self.assertAlmostEqual(warning["value"], 1.7, delta=1e-3)
        self.assertIn(warning["message"], summary)
        self.assertIn("1.7 Hz above nominal", (self.folder / "out/report.html").read_text())

        limited = changes(GRID_CODE, "case.limits.max_df_hz=2")
        audit = self.check(case("engine_absorbs"), "out/schedule.csv", *limited)
        self.assertEqual((audit["feasible"], audit["warnings"]), (True, []))

    def test_an_unavailable_unit_holds_no_island(self):
        idling = [{"diesel.on": 1, "diesel.mw": 0}]
        audit = self.check(case("unavailable_unit"), idling, "--units", "units.csv")
        self.assertIn("undervoltage", kinds(audit["violations"]))
        self.assertEqual(self.output_mw("diesel"), 0)
        self.assertEqual(self.status("unavailable_unit"), "infeasible")
        unlimited = "case.generators.diesel.max_output_mw=null"
        self.assertEqual(self.status("unavailable_unit", unlimited), "feasible")
        self.assertEqual(
            self.status("unavailable_unit", unlimited, "case.generators.diesel.available=0"),
            "infeasible",
        )

    def test_a_large_rating_does_not_raise_max_mw(self):
        keys = "bus: 2, min_mw: 0, max_mw: 0.8, rating_mva: 2, cost_per_mwh: 90"
        small = f"case.generators.diesel={{{keys}}}"
        audit = self.check(case("unavailable_unit"), DIESEL_AT_MINIMUM, *changes(small))
        self.assertEqual(kinds(audit["violations"]), {"maximum output"})
        self.assertAlmostEqual(audit["worst"], 0.2 / 2)
        self.assertEqual(self.status("unavailable_unit", small), "infeasible")

    def test_droop_beyond_max_output_mw_draws_a_warning(self):
        derated = changes("case.generators.diesel.max_output_mw=0.6")
        (warning,) = self.check(case("unavailable_unit"), DIESEL_AT_MINIMUM, *derated)["warnings"]
        self.assertEqual((warning["kind"], warning["element"]), ("max_output_mw", "diesel"))
        self.assertAlmostEqual(warning["value"], 1)

    def test_an_empty_battery_gives_nothing(self):
        audit = self.check(case("empty_battery"), [{"bat.mw": 0}])
        self.assertEqual(kinds(audit["violations"]), {"backup energy"})
        self.assertAlmostEqual(audit["worst"], 0.25)
        self.assertEqual(self.status("empty_battery"), "infeasible")
        for remedy in ("initial_mwh=0.25", "backup_minutes=0"):
            self.assertEqual(
                self.status("empty_battery", f"case.storages.bat.{remedy}"), "feasible"
            )

    def test_a_full_battery_draws_a_warning_or_needs_room(self):
        def audit(*keys):
            plant = "case.renewables.pv={bus: 2, peak_mw: 1.5, rating_mva: 2, profile: 1}"
            assignments = changes(plant, *(f"case.storages.bat.{key}" for key in keys))
            return self.check(case("empty_battery"), [{"bat.mw": 0}], *assignments)

        full = audit("initial_mwh=1")
        self.assertEqual((full["feasible"], kinds(full["warnings"])), (True, {"full storage"}))
        self.assertEqual(audit("initial_mwh=0.5")["warnings"], [])
        self.assertEqual(audit("initial_mwh=1", "absorb_minutes=0")["warnings"], [])
        crowded = audit("initial_mwh=0.9", "absorb_minutes=20")
        self.assertEqual(kinds(crowded["violations"]), {"room to charge"})
        self.assertAlmostEqual(crowded["worst"], 0.5 * 0.9 / 3 - 0.1)

    def test_a_shunt_load_is_bought_and_protected(self):
        audit = self.check(case("shunt_load"), [{}])
        self.assertEqual(kinds(audit["violations"]), {"max_buy_mw", "undervoltage"})
        self.assertAlmostEqual(audit["cost"], 50)
        self.assertEqual(self.status("shunt_load"), "infeasible")
        self.assertEqual(self.status("shunt_load", "case.grid.max_buy_mw=5"), "infeasible")

    def test_a_blackout_fails_in_any_voltage_band(self):
        audit = self.check(case("blackout_in_band"), [{}])
        self.assertEqual([one["element"] for one in audit["violations"]], ["bus 2"])
        self.assertEqual(self.status("blackout_in_band"), "infeasible")

    def test_an_import_in_a_scenario_draws_a_warning_or_meets_a_rating(self):
        result, _ = self.schedule(case("import_in_scenarios"))
        self.assertEqual(result["status"], "feasible")
        (warning,) = result["warnings"]
        self.assertEqual((warning["kind"], warning["scenario"]), ("max_buy_mw", "shortage/trip"))
        self.assertAlmostEqual(warning["value"], 1.5 + 0.002 * (1.5**2 + 0.15**2), delta=1e-4)
        summary = self.call("check", case("import_in_scenarios"), "out/schedule.csv").stdout
        self.assertIn(warning["message"], summary)

        rated = "case.grid.rating_mva=0.2"
        audit = self.check(case("import_in_scenarios"), "out/schedule.csv", *changes(rated))
        self.assertEqual(kinds(audit["violations"]), {"grid connection"})
        self.assertEqual(self.status("import_in_scenarios", rated), "infeasible")

    def test_an_export_in_a_scenario_draws_a_warning(self):
        selling = changes("case.grid.max_sell_mw=1", "case.scenarios.deviations.shortage.load=0.1")
        audit = self.check(
            case("import_in_scenarios"), [{"diesel.on": 1, "diesel.mw": 1.8}], *selling
        )
        (warning,) = (one for one in audit["warnings"] if one["kind"] == "max_sell_mw")
        self.assertAlmostEqual(warning["value"], 1.7 - 0.002 * 1.7**2, delta=1e-4)

    def test_tables_are_refused_where_they_cannot_be_right(self):
        self.check(case("shunt_load"), [{}])
        for options, cause in [
            (["--units", "given.csv"], "is an input"),
            (["--units", "both.csv", "--branches", "./both.csv"], "also the file of --units"),
            (["--branches", "b.csv", "--set", "oracle=[]"], "no oracle of the pipeline tells"),
        ]:
            done = self.call("check", case("shunt_load"), "given.csv", *options, statuses=[2])
            self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    unittest.main()
