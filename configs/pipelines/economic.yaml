# The cheapest schedule under the linear constraints alone, then audited against the grid.
format: gridbrace-pipeline/1
case: ../cases/baran33/complete.yaml
seed: 1
milp: {plugin: glpk}
oracle: {plugin: acpf}
search: {strategy: neighbourhoods}
