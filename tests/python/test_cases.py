"""Cases in memory: dicts, pandas Series and pandapower networks."""

import io
import shutil
import unittest

import numpy as np
import pandapower
import pandapower.networks
import pandas as pd
from package import CASE, PROGRAM, ROOT, InScratch, gridbrace

Case = gridbrace.Case


def bare_case(price, **keys):
    grid = {"bus": 1, "max_buy_mw": 9, "max_sell_mw": 0, "buy_price": price, "sell_price": 0}
    network = ROOT / "configs/cases/baran33/baran33.m"
    return Case(network=network, grid=grid, limits={"voltage_pu": [0.8, 1.1]}, **keys)


class Series(InScratch):
    def prices_of(self, case):
        text = self.succeeds(*PROGRAM, "inspect", case.save("saved"))
        return pd.read_csv(io.StringIO(text)).buy_price.tolist()

    def test_stamps_give_the_horizon_even_across_a_clock_change(self):
        for zone in ("Europe/Berlin", "UTC", "-03:30", None):
            hours = pd.date_range("2024-10-27 00:00", periods=5, freq="h", tz=zone)
            price = pd.Series([10.125, 20, 30.5, 40, 1e-5], index=hours)
            with self.subTest(zone):
                schedule = gridbrace.run(bare_case(price)).schedule
                expected = hours if zone else hours.tz_localize("UTC")
                self.assertEqual(list(map(str, schedule.index)), list(map(str, expected)))
                np.testing.assert_allclose(schedule.cost / schedule["grid.mw"], price, atol=1e-9)

    def test_a_series_is_chosen_by_time_and_averaged(self):
        quarters = pd.date_range("2025-01-01", periods=96, freq="15min", tz="UTC")
        price = pd.Series(np.random.default_rng(1).uniform(0, 100, 96), index=quarters)
        start = pd.Timestamp("2025-01-01 06:00", tz="Europe/Paris")
        case = bare_case(price, horizon={"start": start, "steps": 3, "step_minutes": 60})
        np.testing.assert_allclose(self.prices_of(case), price.resample("h").mean().iloc[5:8])
        by_period = bare_case(price.tz_localize(None).to_period(), horizon={"step_minutes": 120})
        np.testing.assert_allclose(self.prices_of(by_period), price.resample("2h").mean())

    def test_values_without_stamps_are_taken_in_order(self):
        horizon = {"steps": np.int64(3), "step_minutes": 60}
        for price in ([1, 2, 3], (1, 2, 3), np.arange(1, 4), pd.Series([1, 2, 3], index=[7, 5, 6])):
            self.assertEqual(self.prices_of(bare_case(price, horizon=horizon)), [1, 2, 3])
        scaled = {"column": pd.Series([1.234, 2.345, 3.456]), "scale": 1000}
        self.assertEqual(self.prices_of(bare_case(scaled, horizon=horizon)), [1234, 2345, 3456])

    def test_profiles_may_be_a_frame(self):
        hours = pd.date_range("2025-01-01", periods=2, freq="h")
        case = bare_case("price", profiles=pd.DataFrame({"price": [5, 6]}, index=hours))
        self.assertEqual(self.prices_of(case), [5, 6])

    def test_a_series_takes_no_offset_from_the_one_it_replaces(self):
        price = pd.Series(range(100, 124), pd.date_range("2019-10-22", periods=24, freq="h"))
        case = Case(extends=CASE, grid={"buy_price": price})
        self.assertEqual(self.prices_of(case), price.tolist())
        by_setting = gridbrace.run(CASE, "economic", {"case.grid.buy_price": price})
        pd.testing.assert_frame_equal(by_setting.closest, gridbrace.run(case, "economic").closest)

    def test_one_moment_is_one_stamp_in_any_zone(self):
        price = pd.Series([5, 6], pd.date_range("2025-01-01", periods=2, freq="h", tz="Asia/Tokyo"))
        case = bare_case(price.to_frame()).merged(grid={"sell_price": price.tz_convert("UTC") - 1})
        self.assertEqual(self.prices_of(Case(extends=case)), [5, 6])
        on_that_day = bare_case(
            price, horizon={"start": "2025-01-01", "steps": 1, "step_minutes": 60}
        )
        self.assertEqual(self.prices_of(on_that_day), [5])

    def test_stamps_that_a_stored_horizon_cannot_use_draw_a_warning(self):
        price = pd.Series(range(24), pd.date_range("2025-01-01 12:00", periods=24, freq="h"))
        with self.assertLogs("gridbrace", "WARNING") as logs:
            gridbrace.run(Case(extends=CASE, grid={"buy_price": price}), "economic")
        self.assertIn("the stamps of grid.buy_price are not used", logs.output[0])

    def test_what_cannot_be_laid_on_the_horizon_is_refused(self):
        hours = pd.date_range("2025-01-01", periods=4, freq="h")
        price = pd.Series([1.0, 2, 3, 4], index=hours)
        longer = {"start": hours[0], "steps": 5, "step_minutes": 60}
        for case, message in (
            (bare_case(price.drop(hours[1])), "do not rise evenly"),
            (bare_case(price).merged(grid={"sell_price": price[1:]}), "different time stamps"),
            (bare_case(price.where(price != 3)), r"^grid\.buy_price\['2025-01-01T02:00:00'\]: "),
            (bare_case(price, horizon=longer), r"grid\.buy_price"),
            (bare_case(price, horizon={"step_minutes": 180}), "whole number of steps"),
        ):
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                gridbrace.run(case)


class Dicts(InScratch):
    def test_an_error_names_its_keys(self):
        for out in (None, "out"):
            with self.assertRaises(ValueError) as raised:
                gridbrace.run({"extends": CASE, "generators": {"DG1": {"bus": 99}}}, out=out)
            self.assertRegex(
                str(raised.exception), r"^case\['generators'\]\['DG1'\]\['bus'\]: .*99"
            )

    def test_paths_start_at_the_working_directory(self):
        shutil.copytree(ROOT / "configs/cases/baran33", "own")
        price = {"file": "own/profiles.csv", "column": "price"}
        case = bare_case(price, horizon={"steps": 2, "step_minutes": 60})
        self.assertTrue(gridbrace.run(case.merged(network="own/baran33.m")).feasible)
        self.assertTrue(gridbrace.run({"extends": "own/simplified.yaml"}).feasible)

    def test_any_name_survives(self):
        names = ["1", "null", "no", "-x", "a: b #c", "q\\", "Süd 🔋"]
        unit = {"bus": 2, "min_mw": 0, "max_mw": 0.1, "cost_per_mwh": 1}
        case = bare_case(50, horizon={"steps": 1, "step_minutes": 60})
        result = gridbrace.run(case.merged(generators=dict.fromkeys(names, unit)))
        self.assertEqual(result.units.unit.tolist()[: len(names)], names)
        np.testing.assert_allclose(
            result.schedule[[f"{name}.mw" for name in names]], 0.1, rtol=0.01
        )

    def test_merging_leaves_the_original(self):
        case = Case(a={"b": 1, "c": {"d": 2}})
        merged = case.merged(a={"b": None})
        merged["a"]["c"]["d"] = 3
        self.assertEqual((case, merged), ({"a": {"b": 1, "c": {"d": 2}}}, {"a": {"c": {"d": 3}}}))


class Networks(InScratch):
    def test_a_live_network_gives_the_case_of_init(self):
        net = pandapower.networks.simple_mv_open_ring_net()
        pandapower.to_json(net, "feeder.json")
        self.succeeds(*PROGRAM, "init", "feeder.json", "--out", "made")
        case = Case.from_pandapower(net)
        net.load.p_mw *= 2  # which the case no longer sees
        expected = gridbrace.run("made/case.yaml").schedule
        pd.testing.assert_frame_equal(gridbrace.run(case).schedule, expected)

    def test_the_voltages_are_pandapowers(self):
        net = pandapower.networks.simple_mv_open_ring_net()
        hours = pd.date_range("2025-03-01 06:00", periods=2, freq="30min", tz="Asia/Tokyo")
        case = Case.from_pandapower(net, grid={"buy_price": pd.Series([50, 60], index=hours)})
        result = gridbrace.run(case.merged(generators=None, scenarios=None, loads=None))
        self.assertEqual(list(result.schedule.index), list(hours))
        pandapower.runpp(net, tolerance_mva=1e-10)
        voltages = result.buses.loc[hours[1]].set_index("bus").vm_pu
        np.testing.assert_allclose(voltages[net.bus.index], net.res_bus.vm_pu, atol=1e-6)

    def test_placeholders_follow_the_clock_of_a_horizon_that_comes_later(self):
        def loads_of(case):
            text = self.succeeds(*PROGRAM, "inspect", case.save("saved"))
            return pd.read_csv(io.StringIO(text)).load_mw.to_numpy()

        net = pandapower.networks.simple_mv_open_ring_net()
        starter = Case.from_pandapower(net)
        self.assertIn("placeholder", starter.starter_text)
        stamps = pd.date_range("2025-03-29 12:00", periods=96, freq="30min", tz="Europe/Berlin")
        grid = {"buy_price": pd.Series(50, index=stamps)}
        for case in (starter.merged(grid=grid), Case.from_pandapower(net, grid=grid)):
            np.testing.assert_allclose(loads_of(case), loads_of(starter)[stamps.hour])

    def test_a_network_is_not_taken_for_a_case(self):
        with self.assertRaisesRegex(ValueError, "from_pandapower"):
            gridbrace.run(pandapower.create_empty_network())
        with self.assertRaisesRegex(ValueError, "needs a pandapower network"):
            Case.from_pandapower("feeder.json")


if __name__ == "__main__":
    unittest.main()
