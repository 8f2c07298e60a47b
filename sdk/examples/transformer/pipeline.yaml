# The microgrid hangs on a small transformer, on a hot day. Its oil remembers earlier hours, so a
# short overload is allowed and a long one is not.
format: gridbrace-pipeline/1
extends: default
case: baran33/simplified
oracle:
  - {plugin: acpf}
  - {plugin: build/transformer.so, rating_mva: 0.8, ambient_c: [30]}
