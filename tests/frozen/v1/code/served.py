"""Limits the import to 1 MW, through the Python package."""

from gridbrace_oracle import BadInput, Constraint, Point, serve


def limits(point: Point) -> dict[Constraint, float]:
    if point.case.generators["engine"].max_mw < point.mw("engine") * point.on("engine") - 1:
        raise BadInput("This is not the engine of the study.")
    return {Constraint("import", "main grid"): point.grid_mw - point.options["limit_mw"]}


serve(limits, seconds_per_point=0.001, version="1")
