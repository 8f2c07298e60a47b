format: gridbrace-experiment/1
pipelines: [economic]
cases: [random.yaml, units.yaml]
only_cases: [units]
