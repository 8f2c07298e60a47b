# The paper's tree method: local search around each MILP answer, then a decision tree per step.
format: gridbrace-pipeline/1
case: ../cases/baran33/complete.yaml
seed: 1
milp: {plugin: glpk, gap: 0.001, max_nodes: 1000}
oracle: {plugin: acpf}
learner: {plugin: cart}
sampler: {plugin: local_search}
stop: {max_iterations: 20}  # the paper's other rule is stall_iterations: 5
