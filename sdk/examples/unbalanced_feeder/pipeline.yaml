# The default method, with OpenDSS asked about each step that passes the balanced flow.
format: gridbrace-pipeline/1
case: case.yaml
milp: {plugin: glpk}
oracle:
  - plugin: acpf
  - plugin: process
    command: [python3, three_phase.py]
    options:
      circuit: feeder.dss
      max_unbalance: 0.02
      single_phase: {roofs: b}
learner: {plugin: commitment_cuts}
sampler: {plugin: commitment_search}
search: {strategy: neighbourhoods}
