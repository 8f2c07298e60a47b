"""The other power flow programs, each with every method of its own that solves a load series."""

import itertools
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

BASE_KV = 20.0  # the networks come in per unit, so any base serves
MAX_ITERATIONS = 200

# Takes loads in MVA (complex, by flow and bus) and a tolerance. Returns the voltages in the same
# shape and the seconds of the solving alone: no model set-up and no conversion of arrays.
Method = Callable[[np.ndarray, float], tuple[np.ndarray, float]]


def now(threads: int) -> float:
    """One thread is timed by its processor time, which other programs distort less."""
    return time.process_time() if threads == 1 else time.perf_counter()


class CannotModel(Exception):
    pass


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


def power_grid_model(network: Network, threads: int) -> Iterator[tuple[str, Method]]:
    import power_grid_model as pgm

    if len(network.sources) > 1:
        raise CannotModel("the pinned version has no generators that hold a voltage")
    ids = itertools.count()

    def table(kind: str, size: int, **columns) -> tuple[str, np.ndarray]:
        rows = pgm.initialize_array("input", kind, size)
        rows["id"] = list(itertools.islice(ids, size))
        for name, values in columns.items():
            rows[name] = values
        return kind, rows

    ohms = BASE_KV**2 / network.base_mva
    start, end, r, x, b, tap, shift, _ = network.branches[network.branches[:, 7] == 1].T
    loaded = network.loaded
    shunted = np.flatnonzero(network.buses[:, 2:].any(axis=1))
    g_shunt, b_shunt = network.buses[shunted, 2:].T / BASE_KV**2
    bus, _, _, _, vm_pu, va_deg = network.sources[0]
    ends = {"from_node": start, "to_node": end, "from_status": 1, "to_status": 1}
    section = {"r1": r * ohms, "x1": x * ohms, "g1": 0, "b1": b / ohms}
    setpoint = {"u_ref": vm_pu, "u_ref_angle": np.radians(va_deg)}
    model = pgm.PowerGridModel(
        dict(
            [
                table("node", len(network.buses), u_rated=BASE_KV * 1e3),
                table("generic_branch", len(r), k=tap, theta=np.radians(shift), **ends, **section),
                table("sym_load", len(loaded), node=loaded, status=1, type=0),
                table("shunt", len(shunted), node=shunted, status=1, g1=g_shunt, b1=b_shunt),
                table("source", 1, node=bus, status=1, sk=1e40, **setpoint),
            ]
        )
    )

    def method(name: str) -> Method:
        def solve(loads_mva: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
            watts = loads_mva[:, loaded] * 1e6
            update = {"p_specified": watts.real.copy("C"), "q_specified": watts.imag.copy("C")}
            began = now(threads)
            nodes = model.calculate_power_flow(
                calculation_method=name,
                error_tolerance=tolerance,
                max_iterations=MAX_ITERATIONS,
                update_data={"sym_load": update},
                threading=threads if threads > 1 else -1,
                output_component_types={"node": ["u_pu", "u_angle"]},
            )["node"]
            seconds = now(threads) - began
            return nodes["u_pu"] * np.exp(1j * nodes["u_angle"]), seconds

        return solve

    for name in ("iterative_current", "newton_raphson"):
        yield name, method(name)


def lightsim2grid(network: Network, threads: int) -> Iterator[tuple[str, Method]]:
    from lightsim2grid import lightsim2grid_cpp as core
    from lightsim2grid.network import init_from_matpower

    grid = init_from_matpower(network.as_matpower())
    load_buses = [load.bus_id for load in grid.get_loads()]
    flat = np.ones(len(network.buses), dtype=complex)
    nominal = grid.ac_pf(grid.dc_pf(flat, 1, 1e-6), 30, 1e-6)

    def method(kind: type, algorithm: str, chord: bool) -> Method:
        # A time series starts each flow from the last and has no threads, so each gets a stretch.
        batches = [kind(grid) for _ in range(threads if kind is core.TimeSeriesCPP else 1)]
        for batch in batches:
            batch.change_algorithm(getattr(core.AlgorithmType, algorithm))
            batch.nb_thread = threads // len(batches)
            if chord:
                config = batch.get_algo_config()
                scaling, _, *rest = config.int_params
                config.int_params = [scaling, int(core.RefactorPolicyType.Chord), *rest]
                batch.set_algo_config(config)

        def solve(loads_mva: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
            stretches = np.array_split(loads_mva[:, load_buses], len(batches))
            for batch, loads in zip(batches, stretches, strict=True):
                batch.clear()
                batch.modify_load_p(loads.real.copy("C"))
                batch.modify_load_q(loads.imag.copy("C"))
            with ThreadPoolExecutor(len(batches)) as pool:
                began = now(threads)
                list(pool.map(lambda b: b.compute(nominal, MAX_ITERATIONS, tolerance), batches))
                seconds = now(threads) - began
            return np.vstack([batch.get_voltages() for batch in batches]), seconds

        return solve

    for kind, (algorithm, chord) in itertools.product(
        (core.TimeSeriesCPP, core.InjectionSweepCPP),
        [
            ("NRSing_KLU", False),
            ("NRSing_KLU", True),
            ("FDPF_XB_KLU", False),
            ("FDPF_BX_KLU", False),
        ],
    ):
        name = f"{kind.__name__.removesuffix('CPP')} {algorithm}{' chord' if chord else ''}"
        yield name, method(kind, algorithm, chord)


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
