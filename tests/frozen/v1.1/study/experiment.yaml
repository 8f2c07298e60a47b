format: gridbrace-experiment/1
pipelines: [{pipeline: default, set: {stop.proved_gap: 0.01}}, economic]
cases: [{case: random.yaml, best_schedule: audits/random.csv, lower_bound: 215}]
