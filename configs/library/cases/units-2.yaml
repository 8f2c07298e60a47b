# Start costs, minimum times and ramps tie the steps.
format: gridbrace-case/1
name: units-2
horizon: {steps: 24, step_minutes: 60}
network: ../networks/case85.m
ignore_network_units: true
grid:
  bus: 1
  max_buy_mw: 3.233
  max_sell_mw: 3.233
  buy_price: [44.79, 40.88, 39.64, 36.84, 38.69, 41.2, 51.99, 61.43, 66.3, 65.0, 60.49, 57.72, 51.35, 48.67, 48.99, 48.66, 51.24, 56.93, 65.0, 70.47, 57.95, 51.34, 46.16, 42.15]
  sell_price: [34.79, 30.88, 29.64, 26.84, 28.69, 31.2, 41.99, 51.43, 56.3, 55.0, 50.49, 47.72, 41.35, 38.67, 38.99, 38.66, 41.24, 46.93, 55.0, 60.47, 47.95, 41.34, 36.16, 32.15]
loads:
  commerce:
    buses: [26, 39, 21, 74, 22, 82, 6, 44, 46, 59, 61]
    profile: [0.171, 0.15, 0.138, 0.139, 0.165, 0.187, 0.203, 0.269, 0.435, 0.527, 0.534, 0.551, 0.513, 0.437, 0.412, 0.446, 0.456, 0.448, 0.36, 0.254, 0.227, 0.215, 0.204, 0.196]
  households:
    buses: rest
    profile: [0.187, 0.138, 0.124, 0.121, 0.124, 0.148, 0.261, 0.364, 0.386, 0.382, 0.371, 0.374, 0.42, 0.409, 0.356, 0.318, 0.298, 0.327, 0.407, 0.483, 0.472, 0.438, 0.381, 0.282]
generators:
  G1: {bus: 48, min_mw: 0.103, max_mw: 0.601, cost_per_mwh: 93.873, start_cost: 9.037, no_load_cost_per_hour: 2.726, min_up_minutes: 180, min_down_minutes: 60, ramp_mw_per_hour: 0.465}
  G2: {bus: 32, min_mw: 0.079, max_mw: 0.519, cost_per_mwh: 78.584, start_cost: 9.693, no_load_cost_per_hour: 1.815, min_up_minutes: 60, min_down_minutes: 120, ramp_mw_per_hour: 0.463}
  G3: {bus: 67, min_mw: 0.084, max_mw: 0.51, cost_per_mwh: 100.445, start_cost: 9.239, no_load_cost_per_hour: 3.277, min_up_minutes: 120, min_down_minutes: 60, ramp_mw_per_hour: 0.611}
  G4: {bus: 12, min_mw: 0.146, max_mw: 0.553, cost_per_mwh: 85.617, start_cost: 5.695, no_load_cost_per_hour: 2.299, min_up_minutes: 60, min_down_minutes: 120, ramp_mw_per_hour: 0.823}
  G5: {bus: 58, min_mw: 0.122, max_mw: 0.504, cost_per_mwh: 75.009, start_cost: 5.762, no_load_cost_per_hour: 2.13, min_up_minutes: 180, min_down_minutes: 120, ramp_mw_per_hour: 0.713}
  G6: {bus: 26, min_mw: 0.118, max_mw: 0.468, cost_per_mwh: 77.068, start_cost: 7.827, no_load_cost_per_hour: 1.459, min_up_minutes: 120, min_down_minutes: 60, ramp_mw_per_hour: 0.586}
  G7: {bus: 7, min_mw: 0.158, max_mw: 0.554, cost_per_mwh: 78.356, start_cost: 9.135, no_load_cost_per_hour: 1.921, min_up_minutes: 60, min_down_minutes: 60, ramp_mw_per_hour: 0.383}
  G8: {bus: 18, min_mw: 0.123, max_mw: 0.614, cost_per_mwh: 80.615, start_cost: 15.834, no_load_cost_per_hour: 3.299, min_up_minutes: 60, min_down_minutes: 60, ramp_mw_per_hour: 0.729}
storages:
  B1: {bus: 43, max_charge_mw: 0.293, max_discharge_mw: 0.293, rating_mva: 0.337, capacity_mwh: 0.503, efficiency: 0.9, initial_mwh: 0.252}
  B2: {bus: 72, max_charge_mw: 0.315, max_discharge_mw: 0.315, rating_mva: 0.362, capacity_mwh: 0.889, efficiency: 0.9, initial_mwh: 0.444}
renewables:
  R1:
    bus: 82
    peak_mw: 0.172
    rating_mva: 0.193
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.022, 0.087, 0.152, 0.213, 0.243, 0.239, 0.216, 0.17, 0.101, 0.03, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R2:
    bus: 62
    peak_mw: 0.22
    rating_mva: 0.246
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.022, 0.087, 0.152, 0.213, 0.243, 0.239, 0.216, 0.17, 0.101, 0.03, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R3:
    bus: 28
    peak_mw: 0.236
    rating_mva: 0.264
    profile: [0.13, 0.123, 0.118, 0.113, 0.108, 0.104, 0.102, 0.101, 0.104, 0.096, 0.084, 0.081, 0.073, 0.071, 0.065, 0.055, 0.044, 0.05, 0.063, 0.071, 0.082, 0.084, 0.084, 0.079]
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_30_31:
      lines:
      - [30, 31]
    line_27_28:
      lines:
      - [27, 28]
