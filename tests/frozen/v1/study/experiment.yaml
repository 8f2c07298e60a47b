format: gridbrace-experiment/1
name: every key
pipelines: [{pipeline: pipeline.yaml, label: ours, set: {search.effort: 0.5}}]
cases: [base.yaml]
repeats: 1
sweep: {case.grid.max_buy_mw: [1.2]}
watch: [profiles.csv]
