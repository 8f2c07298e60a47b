"""The resolved case, with its fields as attributes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any


def no_such(what: str, name: object, known: Iterable[str]) -> str:
    return f"there is no {what} {name!r}, only: {', '.join(known) or 'none'}"


class Record:
    """A unit, a bus or a branch, say. Read a field as `unit.max_mw` or `branch["from"]`."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        vars(self).update(fields)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(no_such("field", name, vars(self)))

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({vars(self)!r})"


class Records:
    """Records in the case's order, found by index or by name."""

    def __init__(self, items: Iterable[Mapping[str, Any]]) -> None:
        self._records = [Record(item) for item in items]
        self._by_name = {item.name: item for item in self._records if "name" in vars(item)}

    def __getitem__(self, key: int | str) -> Record:
        if not isinstance(key, str):
            return self._records[key]
        if key not in self._by_name:
            raise KeyError(no_such("name", key, self._by_name))
        return self._by_name[key]

    def __contains__(self, name: object) -> bool:
        return name in self._by_name

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def __len__(self) -> int:
        return len(self._records)

    def __repr__(self) -> str:
        return repr(self._records)


class Case(Record):
    """Defaults are filled in, a series has one value per step, and a `bus` indexes `buses`.

    It is the same object in every call, so `functools.cache` can keep a model built from it.
    """

    name: str
    steps: int
    step_hours: float
    min_voltage_pu: float
    max_voltage_pu: float
    load_mw: list[float]
    renewables_mw: list[float]
    grid: Record
    network: Record
    buses: Records
    branches: Records
    loads: Records  # with `buses`, only a summary if there are individual loads
    individual_loads: Records
    voltage_dependent_loads: Records
    step_times: Records
    generators: Records
    storages: Records
    renewables: Records
    injections: Records  # flexible loads and other kinds of unit
    deviations: Records
    outages: Records
    connections: Records
    parts: Records
    fuels: Records
    constraints: Records
    constraint_terms: Records

    def __init__(self, fields: Mapping[str, Any]) -> None:
        super().__init__({name: _wrapped(name, value) for name, value in fields.items()})


def _wrapped(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return Record(value)
    if Case.__annotations__.get(name) == "Records" or (
        isinstance(value, list) and value and isinstance(value[0], dict)
    ):
        return Records(value)
    return value
