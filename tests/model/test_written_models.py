"""The LP and MPS files of `milp.write_models`, read by the readers of HiGHS and CBC."""

import re
import subprocess
import unittest

import highspy
from small_grids import WithSmallCases, generator, small_case, storage

LONG = "a name that goes on " * 8


def every_kind_of_row(*names):
    """The names are those of generators."""
    curve = [[0.2, 20], [0.6, 40], [1, 80]]
    rules = {"start_cost": 3, "min_up_minutes": 120, "ramp_mw_per_hour": 0.5}
    generators = {name: generator(0.2, 1, cost_curve=curve, **rules) for name in names}
    generators["D"] = generator(0.1, 1, fuel="diesel", fuel_per_mwh=200, max_starts=1)
    return small_case(
        [1, 2.5, 0.5, 3],
        [30, 120, 20, 150],
        grid={"sell_price": [35, 90, 10, 90], "peak_price_per_mw": 15},
        generators=generators,
        storages={"S": storage(0.5, 1, efficiency=0.9, initial_mwh=0.5, max_starts=2)},
        renewables={
            "PV": {"bus": 2, "peak_mw": 1, "rating_mva": 1, "profile": 0.4, "curtailable": True}
        },
        flexible_loads={"EV": {"bus": 2, "max_mw": 0.5, "energy_mwh": 1}},
        fuels={"diesel": {"price": 0.3, "stock": 300}},
        reserve={"min_mw": -2},
        constraints={"cap": "sum(grid.buy_mw) <= 4", "band": "0.5 <= D.mw + grid.buy_mw <= 2.5"},
    )


class WrittenModels(WithSmallCases):
    def written(self, case, file_format, *options):
        """The result, and the file of the solve of the whole model."""
        options += ("--set", f"milp.write_models={file_format}")
        options += ("--set", f"milp.model_format={file_format}")
        result = self.solve(case, "--set", "search.strategy=backend", *options)
        return result, self.folder / file_format / f"model-000001.{file_format}"

    def read(self, path):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0)
        self.assertEqual(highs.readModel(str(path)), highspy.HighsStatus.kOk)
        return highs

    def assert_all_named(self, model):
        for names in (model.row_names_, model.col_names_):
            self.assertEqual(len(set(names)), len(names))
            for name in names:
                self.assertRegex(name, r"^[a-z][A-Za-z0-9_.()]{0,99}$")
                self.assertNotRegex(name, r"^[rx]\d")

    def test_peers_find_the_runs_optimum_whatever_the_units_are_called(self):
        names = ("G 1", "G-1", "G_1", "3e5", "Süd+Ost", LONG + "A" + LONG, LONG + "B" + LONG)
        case = every_kind_of_row(*(name.strip() for name in names))
        for file_format in ("lp", "mps"):
            result, path = self.written(case, file_format)
            highs = self.read(path)
            self.assert_all_named(highs.getLp())
            highs.run()
            self.assertAlmostEqual(highs.getObjectiveValue(), result["cost"], places=4)
            said = subprocess.run(["cbc", path, "solve"], capture_output=True, text=True).stdout
            self.assertNotRegex(said, "(?i)invalid|illegal|duplicate")
            cost = re.search(r"Objective value:\s+(\S+)", said)[1]
            self.assertAlmostEqual(float(cost), result["cost"], places=4)

    def test_each_name_is_on_its_own_row_and_column(self):
        result, path = self.written(every_kind_of_row("G"), "lp")
        highs = self.read(path)
        model = highs.getLp()

        def row(name):
            index = model.row_names_.index(name)
            _, columns, values = highs.getRowEntries(index)
            terms = {model.col_names_[j]: a for j, a in zip(columns, values, strict=True)}
            return model.row_lower_[index], terms

        self.assertEqual(
            row("generators.G.min_mw(2)"),
            (0, {"generators.G.mw(2)": 1, "generators.G.on(2)": -0.2}),
        )
        self.assertEqual(
            row("flexible_loads.EV.energy_mwh"),
            (1, {f"injections.EV.mw({step})": 1 for step in range(4)}),
        )
        net_load_mw, terms = row("balance(1)")
        self.assertAlmostEqual(net_load_mw, 2.5 - 0.4)
        self.assertEqual((terms["grid.buy_mw(1)"], terms["storages.S.charge_mw(1)"]), (1, -1))
        highs.run()
        self.assertAlmostEqual(highs.getObjectiveValue(), result["cost"], places=4)

    def test_lessons_and_conflicts_are_named_too(self):
        # With one generator, presolving would turn each row of a lesson into a bound.
        running = generator(0.1, 3, cost_per_mwh=90, rating_mva=4, min_output_mw=0.1)
        units = {"G": running, "H": running}
        case = small_case([1, 2], [50, 50], generators=units, grid={"rating_mva": 1.5})
        run = ("run", "sensitivity", "--case", self.write(case), "--out", "out")
        self.call(*run, "--set", "milp.write_models=taught", statuses=(0,))
        case["constraints"] = {"more": "G.mw >= 2", "less": "sum(G.mw) <= 1"}
        self.solve(case, "--set", "milp.write_models=conflict")
        for folder, wanted in (("taught", r"lesson1\.row\d+\(1\)"), ("conflict", r"\.shortfall")):
            names = []
            for path in (self.folder / folder).iterdir():
                model = self.read(path).getLp()
                if "x0" not in model.col_names_:  # which a proof's master problem has
                    self.assert_all_named(model)
                    names += model.row_names_ + model.col_names_
            self.assertRegex(" ".join(names), wanted)


if __name__ == "__main__":
    unittest.main()
