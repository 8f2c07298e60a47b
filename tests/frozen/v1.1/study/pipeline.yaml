# Every key that 1.1 adds to the format.
format: gridbrace-pipeline/1
extends: default
case: case.yaml
stop: {proved_gap: 0.01}
remedies: true
export: {samples: true, constraints: largest}
