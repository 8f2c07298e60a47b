"""Uses each function of the package in the folder of the study, and prints its figures as JSON."""

import json

import gridbrace
import pandas as pd

hours = pd.date_range("2024-06-01 08:00", periods=4, freq="h", tz="Europe/Vienna")
case = gridbrace.Case(extends="base.yaml", grid={"buy_price": pd.Series([40, 60, 30, 80], hours)})
limited = case.merged(grid={"max_buy_mw": 1})
result = gridbrace.run(limited, "default", {"stop.max_iterations": 9}, seed=2, threads=1)
result.save("saved")
audit = gridbrace.check(limited.save("limited"), result.schedule, monte_carlo=5)
proof = gridbrace.prove(limited, result, gap=0.001)
hopeless = gridbrace.run(limited, set={"case.generators.engine": None})
remedied = gridbrace.run(
    limited, set=[{"case.generators.engine": None}, *hopeless.remedies[0]["set"]]
)
study = gridbrace.experiment(pipelines=["default", "economic"], cases=[limited], jobs=1)
tables = {
    f"{type(owner).__name__}.{name}": getattr(owner, name).reset_index().columns.tolist()
    for owner, names in (
        (result, "schedule buses branches units marginal_costs binding_limits shedding iterations"),
        (audit, "violations survival"),
        (study, "runs summary gaps cost_over_time paired_tests"),
    )
    for name in names.split()
}
figures = {
    "costs": [result.cost, audit.cost, proof.cost, proof.lower_bound, *study.runs.cost],
    "verdicts": [result.status, hopeless.status, remedied.status, audit.feasible],
    "engine_mw": result.schedule["engine.mw"].tolist(),
    "tables": tables,
}
print(json.dumps(figures))
