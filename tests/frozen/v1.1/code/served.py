"""Limits the import to 1 MW. It adds up the import from what 1.1 tells of the loads."""

from gridbrace_oracle import Point, serve


def excess_mw(point: Point) -> dict[str, float]:
    load_mw = sum(point.bus_load_mva(bus, vm_pu=1).real for bus in range(len(point.case.buses)))
    return {"import": load_mw - point.mw("pump") - point.mw("engine") - 1}


serve(excess_mw, constraints=["import"], knows_load_detail=True, knows_additions=["injections"])
