# The default method, with the power flow and this oracle. Both must hold.
format: gridbrace-pipeline/1
extends: default
case: baran33/simplified  # a shipped case, or the path of your own
oracle:
  - {plugin: acpf}
  - {plugin: python, object: "my_plugin:MyPlugin"}  # its options go beside "object"
