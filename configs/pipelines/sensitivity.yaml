# The paper's sensitivity method: a plane per violated constraint, until an answer is feasible.
format: gridbrace-pipeline/1
case: ../cases/baran33/complete.yaml
seed: 1
milp: {plugin: glpk, window_steps: 3, window_passes: 2, gap: 0.0002, max_nodes: 50}
search: {strategy: backend}
oracle: {plugin: acpf}
learner: {plugin: sensitivity}
sampler: {plugin: perturbation}
stop: {max_iterations: 50}
