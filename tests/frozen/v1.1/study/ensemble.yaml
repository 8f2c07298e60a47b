format: gridbrace-case/1
extends: random.yaml
scenarios:
  survival: {target: 0.6, ensemble: ensemble.csv, load_error: null, renewables_error: null,
             time_correlation: null, unit_correlation: null, draws: null}
