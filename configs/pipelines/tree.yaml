# The paper's tree method: local search around each MILP answer, then a decision tree per step.
format: gridbrace-pipeline/1
case: ../cases/baran33/complete.yaml
seed: 1
# GLPK needs minutes to prove these models optimal, so each round gets a short search.
milp: {plugin: glpk, gap: 0.001, max_nodes: 50, branching: driebeck_tomlin}
search: {strategy: neighbourhoods, effort: 0.3}
oracle: {plugin: acpf}
learner:
  plugin: cart
  # The paper's last feature, read as the step's reserve. Add min_reserve for the other reading.
  features: [status, reserve, capacity, power, discharge, charge, level, curtailment]
  encoding: leaves  # admits the same schedules as Algorithm 1 (splits), and solves more reliably
sampler:
  plugin: local_search
  window: 30  # the paper has 10, which ends farther from the best cost on the complete case
stop: {max_iterations: 20}  # the paper's other rule is stall_iterations: 5
