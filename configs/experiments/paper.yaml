# The study of Spiegel and Strasser (IEEE Access 9, 2021), Tables 3 and 4, with our default beside
# their two methods. docs/experiments.md compares the results.
format: gridbrace-experiment/1
pipelines:
  - {pipeline: tree, label: tree-20-rounds}
  # Until five rounds in a row bring no cheaper schedule. The 20 rounds remain as a cap.
  - {pipeline: tree, label: tree-stall-5, set: {stop.stall_iterations: 5}}
  - sensitivity
  - default
cases:
  - ../cases/baran33/simplified.yaml
  - ../cases/baran33/operational.yaml
  - ../cases/baran33/complete.yaml
repeats: 32
