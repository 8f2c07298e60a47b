# The power flow says whether the island has a steady state; this oracle, whether it gets there.
format: gridbrace-pipeline/1
extends: default
case: baran33/simplified
oracle:
  - {plugin: acpf}
  - {plugin: build/frequency.so, max_deviation_hz: 1.5, max_rocof_hz_per_s: 2}
