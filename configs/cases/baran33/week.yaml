format: gridbrace-case/1
extends: simplified.yaml
name: baran33-week
horizon: {steps: 168}
profiles: week.csv

storages:
  ST1: {max_starts: 7}
reserve: {min_mw: 0}
