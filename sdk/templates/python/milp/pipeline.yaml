# The default method on this backend.
format: gridbrace-pipeline/1
extends: default
case: baran33/simplified  # a shipped case, or the path of your own
milp: {plugin: python, object: "my_plugin:MyPlugin"}  # its options go beside "object"
