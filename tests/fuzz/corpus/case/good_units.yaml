horizon: {step_minutes: 60}
generators:
  G: {bus: 2, min_mw: 1, max_mw: 3, cost_per_mwh: 9, initially_on: true, initial_mw: 2, max_starts: 1}
storages:
  S: {bus: 3, max_charge_mw: 1, max_discharge_mw: 1, rating_mva: 1, capacity_mwh: 2, efficiency: 0.9,
      initial_mwh: 1, grid_forming: true, voltage_droop: [[0.9, 1], [1.1, -1]]}
scenarios:
  outages:
    a: {each: [line, unit], except: {storages: [S]}, last_step: 1}
