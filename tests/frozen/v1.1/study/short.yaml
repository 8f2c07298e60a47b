# It has no feasible schedule.
format: gridbrace-case/1
extends: base.yaml
grid: {rating_mva: 1.2}
generators: null
