format: gridbrace-case/1
extends: base.yaml
grid: {rating_mva: 1.4}
renewables:
  roof: {bus: Farm, peak_mw: 0.4, profile: 0.5, rating_mva: 0.5}
scenarios:
  survival: {target: 0.8, load_error: 0.04, renewables_error: 0.1, time_correlation: 0.7,
             unit_correlation: 0.4, draws: 100}
