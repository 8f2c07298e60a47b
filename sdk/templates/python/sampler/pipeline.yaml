# This sampler repairs the economic schedule by itself. Without a learner, one round is all.
format: gridbrace-pipeline/1
extends: economic
case: baran33/simplified  # a shipped case, or the path of your own
sampler: {plugin: python, object: "my_plugin:MyPlugin"}  # its options go beside "object"
