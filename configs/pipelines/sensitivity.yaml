# The paper's sensitivity method: a plane per violated constraint, until an answer is feasible.
format: gridbrace-pipeline/1
case: ../cases/baran33/complete.yaml
seed: 1
milp: {plugin: glpk, gap: 0.001, max_nodes: 5000}
oracle: {plugin: acpf}
learner: {plugin: sensitivity}
sampler: {plugin: perturbation}
stop: {max_iterations: 50}
