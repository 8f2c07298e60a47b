"""Reports as a browser shows them."""

import csv
import html
import json
import shutil
import statistics
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

from browser import Browser
from folders import (
    BARAN33,
    BUILD,
    InFolder,
    generator,
    grid,
    network,
    read_json,
    read_rows,
    storage,
)
from html_tables import number

PHONE, DESKTOP = 360, 1280
MARKUP = "<img src=x onerror=alert(1)>&amp</text></svg><script>alert(1)</script>"


class Pages(InFolder):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def ask(self, function, *arguments):
        return self.browser.evaluate(f"{function}(...{json.dumps(arguments)})")

    def texts(self, selector):
        return self.browser.evaluate(
            f"[...document.querySelectorAll({json.dumps(selector)})].map(e => e.textContent)"
        )

    def facts(self):
        return dict(zip(self.texts("dt"), self.texts("dd"), strict=True))

    def show(self, out):
        """Opens a report, and checks what must hold for every one."""
        page = out / "report.html"
        self.browser.open(page)
        self.browser.evaluate(Path(__file__).with_name("inspect.js").read_text())
        for width in (PHONE, DESKTOP):
            self.browser.resize(width)
            self.assertEqual(self.ask("layoutFaults"), [], f"at {width} pixels")
        requests = self.browser.seen("Network.requestWillBeSent")
        self.assertEqual([one["request"]["url"] for one in requests], [page.as_uri()])
        self.assertEqual(self.browser.seen("Log.entryAdded"), [])
        self.assertEqual(self.texts("script, img, link, iframe, object, [onerror]"), [])
        files = sorted((out / "figures").glob("*"))
        self.assertEqual(
            sorted(self.texts("figcaption code")), [f"figures/{f.name}" for f in files]
        )
        for file in files:
            self.assertEqual(ElementTree.parse(file).getroot().tag[-4:], "}svg")

    def assert_close(self, shown, true, tolerance):
        for one, other in zip(shown, true, strict=True):
            self.assertAlmostEqual(one, other, delta=tolerance)

    def test_a_run_shows_the_numbers_of_its_results(self):
        out = self.run_case(BARAN33)
        self.show(out)
        self.assertEqual(self.texts(".verdict strong"), ["Feasible"])
        self.assertEqual(
            ", ".join(self.texts("h2")),
            "Outages, Setpoints, Schedule, Marginal costs, Scenarios, Feeder, Why generators run, "
            "Research: how the search went",
        )
        result = read_json(out / "result.json")
        self.assert_close(
            [number(self.facts()[name]) for name in ("Cost", "Price of resilience")],
            [result["cost"], result["cost"] - result["economic_cost"]],
            0.0051,
        )

        schedule = read_rows(out / "schedule.csv")
        middles = [step + 0.5 for step in range(24)]
        for layer, column, sign in [
            ("DG1", "DG1.mw", 1),
            ("Grid import", "grid.mw", 1),
            ("Storage charging", "ST1.mw", -1),
        ]:
            true = [max(0, sign * float(row[column])) for row in schedule]
            self.assert_close(self.ask("thicknessOf", "dispatch", layer, middles), true, 0.015)
        series = csv.DictReader(self.gridbrace("inspect", BARAN33).stdout.splitlines())
        prices = [float(row["buy_price"]) for row in series]
        shown = self.ask("extentOf", "dispatch", "Buying price", "y")
        self.assert_close(shown, [min(prices), max(prices)], 0.6)
        levels = [float(row["ST1.mwh"]) for row in schedule]
        shown = self.ask("extentOf", "storage", "ST1", "y")
        self.assert_close(shown, [min(levels), max(levels)], 0.01)
        shown = self.ask("extentOf", "convergence", "Best cost", "y")
        self.assert_close(shown[:1], [result["cost"]], 6)

        self.gridbrace("check", BARAN33, out / "schedule.csv", "--state", "state.csv")
        states = read_rows(self.folder / "state.csv")
        for row in self.ask("tableWith", "Scenario"):
            name = row["Scenario"]
            true = [float(s["vm_pu"]) for s in states if f"{s['deviation']}/{s['outage']}" == name]
            shown = [number(row[head]) for head in ("Lowest U (pu)", "Highest U (pu)")]
            self.assert_close(shown, [min(true), max(true)], 6e-5)
            shown = self.ask("extentOf", "voltage", f"{name}: Lowest", "y")
            self.assert_close(shown[:1], [min(true)], 0.0012)

        self.gridbrace("check", BARAN33, out / "schedule.csv", "--units", "units.csv")
        units = [row for row in read_rows(self.folder / "units.csv") if row["island"] != "0"]
        outputs = {row["Unit"]: row for row in self.ask("tableWith", "Unit")}
        for name in ("DG1", "ST1"):
            # A unit that is off gives nothing of either kind.
            rows = [row for row in units if row["unit"] == name and float(row["loading"]) > 0]
            true = [function(float(row["p_mw"]) for row in rows) for function in (min, max)]
            shown = [number(outputs[name][head]) for head in ("Lowest (MW)", "Highest (MW)")]
            self.assert_close(shown, true, 6e-5)
        highest_mw, rating_mva = (
            number(outputs["DG1"][h]) for h in ("Highest (MW)", "Upper limit (MW)")
        )
        shown = self.ask("extentOf", "islands", "DG1: Highest", "y")
        self.assert_close(shown[1:], [100 * highest_mw / rating_mva], 1.5)

        done = self.gridbrace("check", BARAN33, out / "economic.csv", "--json", status=1)
        for sums in json.loads(done.stdout)["by_scenario"].values():
            self.assertIn(f"n = {sums['count']}", self.texts("#violations .wide text"))
        self.assertIn("economic.csv by kind", self.texts("h2.part ~ details #violations text"))
        feeder = self.texts("[id^=feeder] .wide text")
        self.assertLessEqual({"Island 1: 27 buses", "Island 1: 33 buses", "DG1"}, set(feeder))

    def test_hostile_names_stay_text(self):
        long_name = "W" * 900 + "发电机"
        case = self.write_case(
            name=f"{MARKUP}\"'\x07\x1b\u202e{long_name}",
            currency="<b>$",
            generators={MARKUP: generator(3), "=1+2": generator(4), long_name: generator(5)},
            storages={"@SUM(A1)": storage(4)},
            scenarios={
                "deviations": {"-2+3": {}, long_name: {"load": 1.1}},
                "outages": {"+cmd|x": {}, f"]]>{MARKUP}--><!--": {"grid": True}},
            },
        )
        out = self.run_case(case)
        self.show(out)
        self.assertTrue(self.texts("h1")[0].startswith(f"{MARKUP}\"'\ufffd\ufffd\ufffd"))
        self.assertIn("=1+2", self.texts("#commitment text"))
        self.assertIn("<b>$", self.facts()["Cost"])

        self.gridbrace("check", case, out / "schedule.csv", "--state", "state.csv")
        (self.folder / "series.csv").write_text(self.gridbrace("inspect", case).stdout)
        for path in self.folder.rglob("*.csv"):
            for row in csv.reader(path.read_text().splitlines()):
                for cell in row:
                    self.assertNotRegex(cell, r"^([=+@]|-(?![\d.]+(e-?\d+)?$))", path.name)

    def test_a_run_without_a_feasible_schedule_leads_with_its_diagnosis(self):
        out = self.run_case(self.write_case(generators={"DG": generator(3, max_mw=0.2)}), status=1)
        self.show(out)
        self.assertEqual(self.texts(".verdict + h3"), ["What is wrong"])
        self.assertEqual(self.texts("h3 + ul li"), read_json(out / "result.json")["diagnosis"])
        self.assertNotIn("Cost", self.facts())

    def test_a_mesh_is_drawn_with_an_oracle_that_tells_no_grid_state(self):
        side = 12
        lines = [(bus, bus + 1) for bus in range(1, side * side) if bus % side != 0]
        lines += [(bus, bus + side) for bus in range(1, side * side - side + 1)]
        case = self.write_case(net=network(side * side, lines, load_mw=0.005))
        oracle = BUILD / "tests/plugins/unruly.so"
        self.show(self.run_case(case, "--set", f"oracle.plugin={oracle}", pipeline="economic"))
        self.assertEqual(self.texts("#voltage"), [])
        self.assertIn("Island 1: 144 buses", self.texts("[id^=feeder] .wide text"))

    def test_an_operators_features_show(self):
        solar = {"bus": 5, "peak_mw": 2, "rating_mva": 2.5, "profile": [0, 0, 0, 1]}
        case = self.write_case(
            grid=grid([30, 400, 60, 50]),
            loads={"comfort": {"buses": [3, 5], "profile": 1, "sheddable": True, "priority": 1}},
            generators={"DG": generator(3, start_cost=7, no_load_cost_per_hour=3)},
            storages={"ST": storage(4, grid_forming=True, wear_cost_per_mwh=2)},
            renewables={"PV": {**solar, "curtailable": True, "curtailment_cost_per_mwh": 1}},
            scenarios={
                "outages": {
                    "storm": {"grid": True, "generators": ["DG"], "shedding": True, "last_step": 1},
                    "rerouted": {"lines": [[3, 4]], "close": [[4, 5]]},
                }
            },
        )
        out = self.run_case(case)
        self.show(out)
        costs = {r["Cost (EUR)"]: number(r["Schedule"]) for r in self.ask("tableWith", "Schedule")}
        total = costs.pop("Total")
        self.assertEqual(
            list(costs),
            ["Generator energy", "Starts", "No-load", "Storage wear", "Curtailment", "Grid"],
        )
        self.assertEqual(costs["Starts"], 7)
        cost = read_json(out / "result.json")["cost"]
        self.assert_close([total, sum(costs.values())], [cost, cost], 0.03)
        curtailed = float(read_rows(out / "schedule.csv")[3]["PV.curtailed_mw"])
        self.assert_close(
            self.ask("thicknessOf", "dispatch", "Curtailed", [3.5]), [curtailed], 0.02
        )
        (shed,) = self.ask("tableWith", "Load group")
        self.assertEqual((shed["Outage"], shed["Load group"]), ("storm", "comfort"))
        self.assert_close(
            self.ask("extentOf", "frequency", "nominal/storm: Island", "x"), [0, 2], 0.02
        )
        self.assertLessEqual(
            {"Closed tie", "Grid-forming storage", "Load can be shed", "DG out"},
            set(self.texts("[id^=feeder] .wide :is(text, title)")),
        )

    def test_several_connections_and_unconnected_parts_show(self):
        limits = {"max_buy_mw": 0.3, "max_sell_mw": 5}
        buses = {"west": 1, "middle": 3, "east": 5}
        case = self.write_case(
            net=network(5, [(1, 2), (2, 3), (4, 5)]),
            grid={
                "buy_price": 50,
                "sell_price": 40,
                "connections": {name: {"bus": bus, **limits} for name, bus in buses.items()},
            },
            generators={"DG": generator(4, min_output_mw=1)},
            storages=None,
            scenarios={"outages": {"lost": {"connections": ["middle", "east"]}}},
        )
        out = self.run_case(case)
        self.show(out)
        for layer, mw in [("Grid import", 0.4), ("Grid export", 0.6)]:
            self.assert_close(self.ask("thicknessOf", "dispatch", layer, [0.5]), [mw], 0.01)
        feeder = self.texts("[id^=feeder] .wide :is(text, title)")
        self.assertEqual(feeder.count("Grid lost"), 2)
        self.assertEqual([text for text in feeder if ": 2 buses" in text], ["Island 1: 2 buses"])
        (warning,) = read_json(out / "result.json")["warnings"]
        self.assertEqual((warning["kind"], warning["element"]), ("max_buy_mw", "west"))
        self.assertEqual(self.texts("h3 + ul li"), [warning["message"]])

    def test_many_small_units_beside_a_large_import_stay_readable(self):
        buses, steps = 60, 26
        small = {"max_charge_mw": 0.001, "max_discharge_mw": 0.001, "rating_mva": 0.002}
        sun = [max(0, 1 - abs(step - 16) / 20) for step in range(steps)]
        plant = {"peak_mw": 0.001, "rating_mva": 0.002, "profile": sun, "curtailable": True}
        case = self.write_case(
            net=network(buses, [(bus // 2, bus) for bus in range(2, buses + 1)], load_mw=0.06),
            horizon={"steps": steps, "step_minutes": 60, "start": "2024-06-01 08:00"},
            grid=grid([-5 if step == 16 else 30 + 10 * (step % 3) for step in range(steps)]),
            generators=None,
            storages={
                f"MV1.101 Storage {i}": storage(
                    2 + i % 59, **small, capacity_mwh=0.004, initial_mwh=0
                )
                for i in range(90)
            },
            renewables={f"MV1.101 SGen {i}": {"bus": 2 + i % 59, **plant} for i in range(100)},
            scenarios=None,
        )
        out = self.run_case(case, "--set", "case.grid.sell_price=-10", pipeline="economic")
        self.show(out)
        self.assertLess((out / "report.html").stat().st_size, 1_000_000)
        self.assertEqual(
            self.texts("main > .scroll thead th"),
            [
                "Time",
                "Sum of 90 storages kW",
                "Sum of 90 storages level kWh",
                "Sum of 100 plants curtail kW",
                "Grid import kW",
            ],
        )
        self.assertGreater(self.ask("heightOf", "dispatch", "Storage discharging, enlarged"), 30)
        self.assertLess(self.ask("heightOf", "dispatch", "Storage discharging"), 10)
        self.assertEqual(self.texts("#dispatch .wide .x-tick")[:2], ["9", "12"])
        self.browser.resize(PHONE)
        self.assertEqual(self.ask("cornersAfterScrolling"), [["Time", "2 Jun, 09:00"]] * 3)

    def test_a_report_is_whole_inside_an_iframes_srcdoc(self):
        out = self.run_case(self.write_case())
        page = self.folder / "notebook.html"
        markup = html.escape((out / "report.html").read_text())
        page.write_text(f'<meta charset="utf-8"><iframe width="700" srcdoc="{markup}"></iframe>')
        figures = len(list((out / "figures").iterdir()))
        shutil.rmtree(out)
        self.browser.open(page)
        script = Path(__file__).with_name("inspect.js").read_text()
        found = self.browser.evaluate(
            f"(document => {{ {script}; return [layoutFaults(), shownDrawings().length]; }})"
            "(frames[0].document)"
        )
        self.assertEqual(found, [[], figures])
        requests = self.browser.seen("Network.requestWillBeSent")
        self.assertEqual([one["request"]["url"] for one in requests], [page.as_uri()])

    def test_a_rolling_run_lists_its_windows(self):
        self.show(self.run_case(self.write_case(), "--set", "rolling={window: 3, stride: 2}"))
        self.assertEqual([row["First step"] for row in self.ask("tableWith", "Window")], ["0", "2"])

    def test_an_experiment_shows_the_statistics_of_its_runs(self):
        self.write_case().rename(self.folder / "=<i>.yaml")
        experiment = {
            "format": "gridbrace-experiment/1",
            "pipelines": ["economic", "tree"],
            "cases": ["=<i>.yaml"],
            "repeats": 3,
            "sweep": {"stop.max_iterations": [2]},
        }
        (self.folder / "study.yaml").write_text(json.dumps(experiment))
        self.gridbrace("experiment", "study.yaml", "--out", "study")
        out = self.folder / "study"
        self.show(out)
        self.assertEqual(self.texts("i"), [])
        costs = [float(r["cost"]) for r in read_rows(out / "runs.csv") if r["pipeline"] == "tree"]
        economic, tree = self.ask("tableWith", "Success")
        self.assertEqual((economic["Success"], tree["Success"]), ("0%", "100%"))
        self.assert_close(
            [number(tree[head]) for head in ("Mean", "Std. dev.", "Minimum", "Maximum")],
            [statistics.mean(costs), statistics.stdev(costs), min(costs), max(costs)],
            0.0051,
        )
        shown = self.ask("extentOf", "costs-1", tree["Pipeline"], "x")
        self.assert_close(shown, [min(costs), max(costs)], 0.2)
        shown = self.ask("extentOf", "bands-1", tree["Pipeline"], "y")
        self.assert_close(shown[:1], [statistics.median(costs)], 1)
        links = self.browser.evaluate("[...document.querySelectorAll('td a')].map(a => a.href)")
        self.assertEqual(set(links), {path.as_uri() for path in out.glob("runs/*/report.html")})
        self.assertEqual(len(links), 6)


if __name__ == "__main__":
    if shutil.which("chromium") is None:
        print("SKIPPED: chromium is not installed")
        sys.exit()
    unittest.main()
