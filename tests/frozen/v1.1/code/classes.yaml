format: gridbrace-pipeline/1
case: base.yaml
milp: classes:Scipy
oracle: {plugin: python, object: "classes:Limit", max_mw: 1}
learner: {plugin: python, object: "classes.py:Regression"}
sampler: classes:Shifts
search: {strategy: backend}
stop: {max_iterations: 5, proved_gap: 0.001}
