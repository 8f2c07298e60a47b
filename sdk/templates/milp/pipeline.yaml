# The paper's sensitivity method on this backend.
format: gridbrace-pipeline/1
case: case.yaml
milp: {plugin: build/my_plugin.so}  # its options go beside "plugin"
oracle: {plugin: acpf}
learner: {plugin: sensitivity}
sampler: {plugin: perturbation}
stop: {max_iterations: 20}
