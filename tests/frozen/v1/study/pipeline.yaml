# With rolling.yaml, every key of the format.
format: gridbrace-pipeline/1
name: every key
case: case.yaml
seed: 3
milp: {plugin: glpk, gap: 0.0001}
oracle: [{plugin: acpf}]
learner: {plugin: commitment_cuts}
sampler: commitment_search
search: {strategy: neighbourhoods, effort: 1}
stop: {max_iterations: 30, stall_iterations: 10, max_samples: 100000, max_seconds: 600, gap: 0,
       first_feasible: false}
