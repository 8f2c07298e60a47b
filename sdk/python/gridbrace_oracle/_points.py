"""The decisions of one step or of all steps, by unit name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

from ._case import Case, no_such


@dataclass(frozen=True)
class Context:
    """What the host sends once."""

    case: Case
    options: Mapping[str, Any]
    columns: Sequence[str]
    readable: Mapping[str, int]  # the place of each column that the oracle may read


class Point:
    """The decisions of one step. `point["DG1.mw"]` reads any of `columns`."""

    def __init__(self, context: Context, step: int, values: Sequence[float]) -> None:
        self.case = context.case
        self.options = context.options
        self.columns = context.columns
        self.step = step
        self._readable = context.readable
        self._values = values

    def __getitem__(self, column: str) -> float:
        if column in self._readable:
            return float(self._values[self._readable[column]])
        if column in self.columns:
            raise KeyError(f"the oracle reads {column!r}, so add it to reads=[...]")
        raise KeyError(no_such("column", column, self.columns))

    def on(self, generator: str) -> bool:
        return self[f"{generator}.on"] > 0.5

    def mw(self, unit: str) -> float:
        """What a unit feeds in; negative for a storage that charges, and for a flexible load."""
        if unit in getattr(self.case, "injections", ()):  # release 1.0 sends none
            injection = self.case.injections[unit]
            return float(injection.mw_per_unit) * self[f"{unit}.{injection.quantity}"]
        if unit not in self.case.renewables:
            return self[f"{unit}.mw"]
        forecast_mw = float(self.case.renewables[unit].output_mw[self.step])
        curtailed = f"{unit}.curtailed_mw"
        return forecast_mw - (self[curtailed] if curtailed in self.columns else 0.0)

    def mwh(self, storage: str) -> float:
        """A storage's level after this step."""
        return self[f"{storage}.mwh"]

    @property
    def grid_mw(self) -> float:
        """The import from the main grid, without losses; negative when exporting."""
        return self["grid.mw"]

    @property
    def load_mw(self) -> float:
        """The forecast of all loads together."""
        return float(self.case.load_mw[self.step])

    def bus_load_mva(self, bus: int, vm_pu: float = 1.0) -> complex:
        """The forecast P + jQ of the loads at a bus index, at that voltage and without shunts."""
        case = self.case
        if not getattr(case, "individual_loads", ()):  # release 1.0 sends none
            profiles = (group.profile for group in case.loads if bus in group.buses)
            factor = next((float(profile[self.step]) for profile in profiles), 1.0)
            return complex(case.buses[bus].load_mw, case.buses[bus].load_mvar) * factor

        def zip_factor(impedance: float, current: float) -> float:
            return 1 + impedance * (vm_pu**2 - 1) + current * (vm_pu - 1)

        drawn = (
            complex(
                load.p_mw[self.step] * zip_factor(load.p_impedance_share, load.p_current_share),
                load.q_mvar[self.step] * zip_factor(load.q_impedance_share, load.q_current_share),
            )
            for load in case.individual_loads
            if load.bus == bus
        )
        return sum(drawn, 0j)

    def __repr__(self) -> str:
        values = {name: self[name] for name in self._readable}
        return f"Point(step={self.step}, {values})"


class Schedule(Sequence[Point]):
    """A point for each step."""

    def __init__(self, context: Context, rows: Sequence[Sequence[float]]) -> None:
        self.case = context.case
        self.options = context.options
        self._points = [Point(context, step, row) for step, row in enumerate(rows)]

    @overload
    def __getitem__(self, step: int) -> Point: ...
    @overload
    def __getitem__(self, step: slice) -> Sequence[Point]: ...
    def __getitem__(self, step: int | slice) -> Point | Sequence[Point]:
        return self._points[step]

    def __iter__(self) -> Iterator[Point]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)


def trial_values(context: Context, step: int) -> list[float]:
    """A mild point: every generator runs, and they share the net load as far as they can."""
    case = context.case
    net_load_mw = case.load_mw[step] - case.renewables_mw[step]
    capacity_mw = sum(unit.max_mw for unit in case.generators)
    share = min(1.0, net_load_mw / capacity_mw) if capacity_mw > 0 else 0.0
    values = {"grid.mw": net_load_mw}
    for unit in case.generators:
        power_mw = max(unit.min_mw, share * unit.max_mw)
        values |= {f"{unit.name}.on": 1.0, f"{unit.name}.mw": power_mw}
        values["grid.mw"] -= power_mw
    values |= {f"{unit.name}.mwh": unit.initial_mwh for unit in case.storages}
    return [values.get(column, 0.0) for column in context.columns]
