"""An oracle that solves each step's unbalanced three-phase flow in OpenDSS.

It limits each phase's voltage and current, and each bus's voltage unbalance, with the main grid
connected and the forecasts as given. The circuit's loads follow the case's total, and flexible
loads are added as units. The circuit's buses are named by the numbers of the case's network.

Options: `circuit`, the OpenDSS file; `max_unbalance`, of negative over positive sequence;
`single_phase`, the phase (a, b or c) of each unit that is not on all three.
"""

import math
from pathlib import Path

from gridbrace_oracle import BadInput, Constraint, Point, Record, serve
from opendssdirect import dss  # type: ignore[import-untyped]

PHASES = "abc"
NO_SOLUTION = Constraint("no solution", "the three-phase flow", indicator=True)


def add_unit(point: Point, number: int, unit: Record) -> None:
    bus = point.case.buses[unit.bus]
    phase = point.options.get("single_phase", {}).get(unit.name)
    if phase is None:
        connection = f"bus1={bus.id} phases=3 kv={bus.base_kv}"
    elif phase in list(PHASES):
        node = PHASES.index(phase) + 1
        connection = f"bus1={bus.id}.{node} phases=1 kv={bus.base_kv / math.sqrt(3)}"
    else:
        raise BadInput(f"single_phase puts {unit.name} on {phase!r}. Choose a, b or c.")
    kw = 1000 * point.mw(unit.name)
    is_injection = unit.name in point.case.injections
    kvar = kw * unit.mvar_per_unit / unit.mw_per_unit if is_injection else 0
    power = f"kw={kw} kvar={kvar} vminpu=0.7 vmaxpu=1.3"
    dss.Text.Command(f"New Generator.unit{number} {connection} {power}")


def solve(point: Point) -> bool:
    """Builds the circuit anew, since a warm start would let earlier points change the values."""
    case = point.case
    circuit = Path(point.options.get("circuit", "feeder.dss"))
    if not circuit.is_file():
        raise BadInput(f"there is no file {circuit}. Correct the option circuit.")
    dss.Text.Command(f'Redirect "{circuit.resolve()}"')
    dss.Vsources.PU(case.grid.voltage_pu)
    units = [*case.generators, *case.storages, *case.renewables, *case.injections]
    for number, unit in enumerate(units):
        if str(case.buses[unit.bus].id) not in dss.Circuit.AllBusNames():
            raise BadInput(f"{circuit} lacks the bus of {unit.name}. Name buses by their numbers.")
        add_unit(point, number, unit)
    dss.Solution.LoadMult(point.load_mw / sum(bus.load_mw for bus in case.buses))
    dss.Solution.Solve()
    return bool(dss.Solution.Converged())


def limits(point: Point) -> dict[Constraint, float]:
    converged = solve(point)
    values = {}
    for node, voltage_pu in zip(dss.Circuit.AllNodeNames(), dss.Circuit.AllBusMagPu(), strict=True):
        bus, phase = node.split(".")
        element = f"bus {bus} phase {PHASES[int(phase) - 1]}"
        values[Constraint("phase undervoltage", element)] = point.case.min_voltage_pu - voltage_pu
        values[Constraint("phase overvoltage", element)] = voltage_pu - point.case.max_voltage_pu
    for bus in dss.Circuit.AllBusNames():
        dss.Circuit.SetActiveBus(bus)
        if dss.Bus.NumNodes() == len(PHASES):
            _, positive, negative = dss.Bus.SeqVoltages()
            excess = negative / max(positive, 1e-9) - point.options.get("max_unbalance", 0.02)
            values[Constraint("unbalance", f"bus {bus}")] = excess
    for line in dss.Lines.AllNames():
        dss.Lines.Name(line)
        amperes = dss.CktElement.CurrentsMagAng()[::2]
        values[Constraint("phase current", f"line {line}")] = (
            max(amperes) / dss.Lines.NormAmps() - 1
        )
    if not converged:  # the other values then mean nothing
        return dict.fromkeys(values, -1.0) | {NO_SOLUTION: 1.0}
    return values | {NO_SOLUTION: -1.0}


if __name__ == "__main__":
    serve(
        limits,
        reads=["*.mw", "*.curtailed_mw"],
        seconds_per_point=0.002,
        knows_additions=["injections", "cyclic_levels"],  # it reads no storage level
    )
