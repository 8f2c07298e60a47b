# The default method on a rolling horizon: plans two days at a time, and keeps the first of them.
format: gridbrace-pipeline/1
extends: default.yaml
case: ../cases/baran33/week.yaml
rolling: {window: 48h, stride: 24h}
