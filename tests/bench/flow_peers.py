"""The other power flow programs, each with every method of its own that solves a load series."""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

BASE_KV = 20.0  # the networks come in per unit, so any base serves

# Takes loads in MVA (complex, by flow and bus) and a tolerance. Returns the voltages in the same
# shape and the seconds of the solving alone: no model set-up and no conversion of arrays.
Method = Callable[[np.ndarray, float], tuple[np.ndarray, float]]


def now(threads: int) -> float:
    """One thread is timed by its processor time, which other programs distort less."""
    return time.process_time() if threads == 1 else time.perf_counter()


@dataclass
class Network:
    base_mva: float
    buses: np.ndarray  # load MW, load Mvar, shunt MW, shunt Mvar
    branches: np.ndarray  # from, to, r, x, b, tap, shift in degrees, in service
    sources: np.ndarray  # bus, control, MW, Mvar, voltage, angle in degrees

    @property
    def loads_mva(self) -> np.ndarray:
        return self.buses[:, 0] + 1j * self.buses[:, 1]

    @property
    def loaded(self) -> np.ndarray:
        return np.flatnonzero(self.loads_mva)

    def as_matpower(self) -> dict:
        bus = np.zeros((len(self.buses), 13))
        bus[:, 0] = np.arange(len(bus)) + 1
        bus[:, 2:6] = self.buses
        bus[:, [1, 6, 7, 9, 10, 11, 12]] = 1, 1, 1, BASE_KV, 1, 2, 0
        at = self.sources[:, 0].astype(int)
        bus[at, 1] = self.sources[:, 1] + 1
        gen = np.zeros((len(at), 21))
        gen[:, 0] = at + 1
        gen[:, [1, 2, 5]] = self.sources[:, 2:5]
        gen[:, [3, 4, 6, 7, 8, 9]] = 1e6, -1e6, self.base_mva, 1, 1e6, -1e6
        closed = self.branches[self.branches[:, 7] == 1]
        branch = np.zeros((len(closed), 13))
        branch[:, :2] = closed[:, :2] + 1
        branch[:, [2, 3, 4, 8, 9, 10]] = closed[:, 2:]
        branch[(closed[:, 5] == 1) & (closed[:, 6] == 0), 8] = 0
        return {"version": "2", "baseMVA": self.base_mva, "bus": bus, "gen": gen, "branch": branch}


def pandapower(network: Network, _threads: int) -> Iterator[tuple[str, Method]]:
    import pandapower as pp
    from pandapower.converter.pypower import from_ppc

    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        net = from_ppc(network.as_matpower())
    load_buses = net.bus.index.get_indexer(net.load.bus)

    def solve(loads_mva: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
        # As in its time series module, the matrices and the last voltages are reused.
        options = {"tolerance_mva": tolerance, "numba": True, "lightsim2grid": False}
        pp.runpp(net, **options)
        voltages, seconds = [], 0.0
        for loads in loads_mva[:, load_buses]:
            net.load["p_mw"], net.load["q_mvar"] = loads.real, loads.imag
            began = now(1)
            pp.runpp(net, recycle={"bus_pq": True, "trafo": False, "gen": False}, **options)
            seconds += now(1) - began
            voltages.append(net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree)))
        return np.array(voltages), seconds

    yield "runpp with numba and recycle", solve
