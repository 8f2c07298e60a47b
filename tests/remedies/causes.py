"""Ways to break a feasible random microgrid, each with the kinds of remedy that undo it."""

import copy
import sys
from dataclasses import dataclass
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "microgrids"))
from microgrid import Microgrid, rounded  # noqa: E402


@dataclass
class Broken:
    grid: Microgrid
    mended: Microgrid  # by those kinds alone; where that is not feasible, the seed proves nothing
    kinds: set[str]  # one remedy must have exactly these, or be simpler


def peak_mw(grid):
    return sum(load.real for load in grid.loads_mva.values())


def without_generators(grid, names):
    smaller = copy.deepcopy(grid)
    for name in names:
        del smaller.case["generators"][name]
    for name, outage in grid.outages.items():
        if set(outage.get("generators", ())) & set(names):
            del smaller.outages[name]
    return smaller


def by_size(grid):
    generators = grid.case["generators"]
    return sorted(generators, key=lambda name: generators[name]["max_mw"])


def unrated(grid):
    free = copy.deepcopy(grid)
    for line in free.lines:
        line.rating_mva = 0
    for connection in free.connections.values():
        connection.pop("rating_mva", None)
    return free


def grid_fed(grid):
    """Without generators and outages, so that all power must be bought."""
    fed = unrated(without_generators(grid, by_size(grid)))
    fed.case["scenarios"]["outages"] = {"none": {}}
    fed.case["limits"]["voltage_pu"] = [0.85, 1.15]
    fed.case.pop("reserve", None)
    for connection in fed.connections.values():
        connection["max_buy_mw"] = rounded(3 * peak_mw(grid))
    return fed


def changed(grid, change):
    other = copy.deepcopy(grid)
    change(other)
    return other


def generation(grid, _random):
    return Broken(without_generators(grid, by_size(grid)[1:]), grid, {"generation"})


def shedding(grid, _random):
    """One generator is left, which an island can do with if it sheds."""
    mended = unrated(without_generators(grid, by_size(grid)[:-1]))
    mended.case["scenarios"]["outages"] = {"none": {}, "storm": {"grid": True, "shedding": True}}
    mended.case.pop("reserve", None)
    mended.case["limits"]["voltage_pu"] = [0.88, 1.12]
    for name, group in mended.case["loads"].items():
        group["sheddable"] = name != "shops"

    def forbid(broken):
        broken.outages["storm"]["shedding"] = False
        for group in broken.case["loads"].values():
            group["sheddable"] = False

    return Broken(changed(mended, forbid), mended, {"shedding"})


def curtailment(grid, random):
    mw = rounded(2.5 * peak_mw(grid))
    profile = [round(random.uniform(0, 1), 2) for _ in range(grid.steps)]
    plant = {"bus": 1, "peak_mw": mw, "rating_mva": rounded(1.3 * mw), "profile": profile}
    plant["voltage_droop"] = [[1, 0]]

    def with_plant(is_curtailable):
        unit = {"farm": plant | {"curtailable": is_curtailable}}
        return changed(grid, lambda other: other.case["renewables"].update(unit))

    return Broken(with_plant(False), with_plant(True), {"curtailment"})


def branch_rating(grid, random):
    def derate(broken):
        line = random.choice([line for line in broken.lines if line.in_service])
        line.rating_mva = rounded(line.rating_mva * random.uniform(0.05, 0.3))

    return Broken(changed(grid, derate), grid, {"branch rating"})


def limited_connections(key, kind):
    def cause(grid, random):
        mended = grid_fed(grid)
        limit = rounded(peak_mw(grid) * random.uniform(0.1, 0.3))

        def limit_first(broken):
            for connection in list(broken.connections.values())[:1]:
                connection[key] = limit

        return Broken(changed(mended, limit_first), mended, {kind})

    return cause


def unit_rating(grid, random):
    def derate(broken):
        for unit in broken.case["generators"].values():
            unit["rating_mva"] = rounded(unit["max_mw"] * random.uniform(0.3, 0.45))

    return Broken(changed(grid, derate), grid, {"unit rating"})


def voltage_band(grid, random):
    def narrow(broken):
        broken.case["limits"]["voltage_pu"][0] = round(random.uniform(0.99, 0.998), 3)

    return Broken(changed(grid, narrow), grid, {"voltage band"})


def frequency_band(grid, random):
    def narrow(broken):
        broken.case["limits"]["max_df_hz"] = round(random.uniform(0.005, 0.03), 3)

    return Broken(changed(grid, narrow), grid, {"frequency band"})


def outage_hours(grid, random):
    """The generators are serviced in two steps apart, when no island can be held."""
    serviced = random.sample(range(0, grid.steps, 2), 2)
    broken = unrated(grid)
    broken.case["scenarios"]["outages"] = {"none": {}, "storm": {"grid": True}}
    broken.case["limits"]["voltage_pu"] = [0.88, 1.12]
    broken.case.pop("reserve", None)
    for connection in broken.connections.values():
        connection["max_buy_mw"] = rounded(3 * peak_mw(grid))
    for unit in broken.case["generators"].values():
        unit["available"] = [int(step not in serviced) for step in range(grid.steps)]
    return Broken(broken, changed(broken, lambda other: other.outages.pop("storm")), {"outage"})


def two_causes(grid, random):
    """A plant that overloads its inverter, and a voltage band that the main grid itself leaves."""

    def add_plant(other, rating_share):
        mw = rounded(0.02 * peak_mw(grid))
        unit = {"bus": 1, "peak_mw": mw, "rating_mva": rounded(rating_share * mw), "profile": 1}
        other.case["renewables"]["roof"] = unit | {"voltage_droop": [[1, 0]]}

    def spoil(broken):
        add_plant(broken, random.uniform(0.3, 0.7))
        broken.case["limits"]["voltage_pu"][1] = 0.999
        broken.case["limits"]["voltage_pu"][0] = min(broken.case["limits"]["voltage_pu"][0], 0.99)

    mended = changed(grid, lambda other: add_plant(other, 1.3))
    return Broken(changed(grid, spoil), mended, {"voltage band", "curtailment"})


CAUSES = {
    "generation": generation,
    "shedding": shedding,
    "curtailment": curtailment,
    "branch_rating": branch_rating,
    "import_limit": limited_connections("max_buy_mw", "import limit"),
    "connection_rating": limited_connections("rating_mva", "connection rating"),
    "unit_rating": unit_rating,
    "voltage_band": voltage_band,
    "frequency_band": frequency_band,
    "outage_hours": outage_hours,
    "two_causes": two_causes,
}
