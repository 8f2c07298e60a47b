"""What a run stores for its report, and what `report DIR` does to a folder."""

import json
import shutil
import unittest

from folders import BARAN33, BUILD, InFolder, generator, grid, network, read_json, read_rows


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def causes_by_step(out, name):
    data = read_json(out / "report.json")
    (unit,) = (unit for unit in data["generators"] if unit["name"] == name)
    return {
        step: data["causes"][reason["cause"]]
        for reason in unit["reasons"]
        for step in reason["columns"]
    }


class Folders(InFolder):
    def test_a_moved_folder_is_redrawn_alike_without_its_case_or_any_plugin(self):
        moved = self.run_case(self.write_case()).rename(self.folder / "moved")
        drawn = contents(moved)
        for name in ("case.yaml", "net.m", "moved/report.html"):
            (self.folder / name).unlink()
        shutil.rmtree(moved / "figures")
        alone = shutil.copy(BUILD / "bin/gridbrace", self.folder)
        self.gridbrace("report", "moved", program=alone)
        self.assertIn("figures/dispatch.svg", drawn)
        self.assertEqual(contents(moved), drawn)

    def test_a_new_run_removes_stale_figures_and_keeps_the_users_files(self):
        figures = self.run_case(self.write_case()) / "figures"
        shutil.copy(figures / "storage.svg", figures / "storage-for-paper.svg")
        (figures / "feeder-7.svg").write_text("<svg/>")
        self.run_case(self.write_case(storages=None))
        self.assertFalse((figures / "storage.svg").exists())
        self.assertTrue((figures / "storage-for-paper.svg").exists())
        self.assertEqual((figures / "feeder-7.svg").read_text(), "<svg/>")

    def test_a_failure_to_draw_leaves_the_results_and_no_stale_report(self):
        case = self.write_case()
        out = self.run_case(case)
        shutil.rmtree(out / "figures")
        (out / "figures").write_text("in the way")
        done = self.gridbrace("run", "default", "--case", case, "--out", out, "--seed", 2)
        self.assertIn("no report was drawn", done.stderr)
        self.assertEqual(read_json(out / "result.json")["seed"], 2)
        self.assertFalse((out / "report.html").exists())
        self.gridbrace("check", case, out / "schedule.csv")

    def test_damaged_data_are_refused_and_the_report_stays(self):
        out = self.run_case(self.write_case())
        page = (out / "report.html").read_bytes()
        data = read_json(out / "report.json")
        for text, message in [
            ('{"format":\n', "report.json:2: this is not valid JSON"),
            (json.dumps({**data, "format": "gridbrace-report/2"}), "version of gridbrace"),
            (json.dumps({**data, "stride": 0}), '"stride"'),
            (json.dumps({**data, "dispatch": {"load_mw": ["x"]}}), '"dispatch.load_mw"'),
            (json.dumps({**data, "feeder": {**data["feeder"], "grid_bus": 5}}), "feeder.grid_bus"),
        ]:
            (out / "report.json").write_text(text)
            self.assertIn(message, self.gridbrace("report", out, status=2).stderr)
            self.assertEqual((out / "report.html").read_bytes(), page)
        self.assertIn("neither", self.gridbrace("report", ".", status=2).stderr)
        (out / "report.json").unlink()
        self.gridbrace("report", out)
        self.assertIn("has no report.json", (out / "report.html").read_text())
        self.assertFalse((out / "figures/dispatch.svg").exists())

    def test_a_stop_reason_of_a_later_release_is_shown_as_it_is(self):
        out = self.run_case(self.write_case(), "--set", "rolling={window: 2}")
        result = read_json(out / "result.json")
        result["stop_reason"] = "new_reason"
        result["windows"][0]["stop_reason"] = "other_reason"
        (out / "result.json").write_text(json.dumps(result))
        self.gridbrace("report", out)
        self.assertRegex((out / "report.html").read_text(), "(?s)new_reason.*other_reason")

    def test_a_long_horizon_with_many_scenarios_gives_a_bounded_report(self):
        steps = 1500
        case = self.write_case(
            horizon={"steps": steps, "step_minutes": 15},
            grid=grid([30 + step * 7 % 40 for step in range(steps)]),
            generators=None,
            storages=None,
            scenarios={"deviations": {f"d{i}": {"load": 1 + i / 1000} for i in range(210)}},
        )
        out = self.run_case(case, pipeline="economic")
        data = read_json(out / "report.json")
        self.assertEqual(len(data["dispatch"]["load_mw"]), steps // 3)
        self.assertEqual((data["scenario_count"], len(data["scenarios"])), (210, 200))
        drawn = [scenario["name"] for scenario in data["scenarios"] if scenario["drawn"]]
        self.assertEqual(len(drawn), 12)
        self.assertLess((out / "report.html").stat().st_size, 1_000_000)


class Reasons(InFolder):
    def test_check_confirms_what_would_break_without_each_generator(self):
        out = self.run_case(BARAN33)
        schedule = read_rows(out / "schedule.csv")
        for unit in read_json(out / "report.json")["generators"]:
            name = unit["name"]
            running = [step for step, row in enumerate(schedule) if row[f"{name}.on"] == "1"]
            self.assertEqual(sorted(causes_by_step(out, name)), running)
            # Steps are independent here, so one audit without the unit tries them all.
            rows = [{**row, f"{name}.on": "0", f"{name}.mw": "0"} for row in schedule]
            lines = [",".join(rows[0]), *(",".join(row.values()) for row in rows)]
            (self.folder / "off.csv").write_text("\n".join(lines))
            done = self.gridbrace("check", BARAN33, "off.csv", "--json", status=int(bool(running)))
            violations = json.loads(done.stdout)["violations"]
            for step, cause in causes_by_step(out, name).items():
                at_step = [one for one in violations if one["step"] == step]
                worst = max(at_step, key=lambda one: one["value"])
                kind = "loss of supply" if worst["value"] == 0.95 else worst["kind"]
                self.assertRegex(cause, rf"^{kind}.* \({worst['scenario'].split('/')[1]}\)$")

    def test_linear_constraints_and_prices_are_told_apart(self):
        case = self.write_case(
            horizon={"steps": 6, "step_minutes": 60},
            grid=grid([30, 30, 200, 30, 30, 30]),
            generators={"DG": generator(3, min_output_mw=[0.2, 0, 0, 0, 0, 0])},
            storages=None,
            reserve={"min_mw": [-9, -9, -9, -9, 0, -9]},
            scenarios=None,
        )
        self.assertEqual(
            causes_by_step(self.run_case(case), "DG"),
            {0: "min_output_mw", 2: "economic", 4: "min_reserve_mw"},
        )

    def test_a_minimum_time_is_the_cause_only_where_running_does_not_pay(self):
        unit = generator(3, min_up_minutes=180, max_output_mw=[0, 1.5, 1.5, 1.5])
        case = self.write_case(
            grid=grid([30, 300, 30, 30]), generators={"DG": unit}, storages=None, scenarios=None
        )
        self.assertEqual(
            causes_by_step(self.run_case(case), "DG"),
            {1: "economic", 2: "min_up_minutes", 3: "min_up_minutes"},
        )

    def test_without_a_grid_the_other_generators_make_up_first(self):
        case = self.write_case(
            net=network(3, [(1, 2), (2, 3)], load_mw=0.5),
            horizon={"steps": 2, "step_minutes": 60},
            grid=None,
            loads={"all": {"buses": "rest", "profile": [1, 1.8]}},
            generators={
                "cheap": generator(1, cost_per_mwh=50),
                "dear": generator(2, min_output_mw=[0.1, 0]),
            },
            storages=None,
            scenarios=None,
        )
        out = self.run_case(case)
        self.assertEqual(causes_by_step(out, "cheap"), {0: "economic", 1: "power shortfall"})

    def test_only_a_generators_own_part_makes_up_for_it(self):
        # The west has power to spare, from its connection and from a unit that is cheaper.
        west = {"bus": 1, "max_buy_mw": 5, "max_sell_mw": 0}
        case = self.write_case(
            net=network(5, [(1, 2), (2, 3), (4, 5)]),
            horizon={"steps": 2, "step_minutes": 60},
            grid={
                "buy_price": 50,
                "sell_price": 0,
                "connections": {"west": west, "east": west | {"bus": 5, "max_buy_mw": 0.1}},
            },
            generators={
                "western": generator(2, cost_per_mwh=60, min_output_mw=0.1),
                "cheap": generator(4, cost_per_mwh=10),
                "dear": generator(4, min_output_mw=[0.1, 0]),
            },
            storages=None,
            scenarios=None,
        )
        out = self.run_case(case)
        self.assertEqual(causes_by_step(out, "cheap"), {0: "economic", 1: "max_buy_mw"})


if __name__ == "__main__":
    unittest.main()
