# This learner works from the MILP's answers alone, so the pipeline has no sampler.
format: gridbrace-pipeline/1
extends: economic
case: baran33/simplified  # a shipped case, or the path of your own
learner: {plugin: python, object: "my_plugin:MyPlugin"}  # its options go beside "object"
stop: {max_iterations: 20}
