# Start costs, minimum times and ramps tie the steps.
format: gridbrace-case/1
name: units-1
horizon: {steps: 24, step_minutes: 60}
network: ../networks/case85.m
ignore_network_units: true
grid:
  bus: 1
  max_buy_mw: 3.233
  max_sell_mw: 3.233
  buy_price: [66.88, 64.08, 62.9, 61.37, 61.95, 66.53, 80.98, 104.07, 118.07, 116.23, 113.25, 108.69, 103.33, 97.63, 94.86, 95.45, 100.01, 111.82, 126.46, 107.06, 94.34, 79.43, 74.92, 68.79]
  sell_price: [56.88, 54.08, 52.9, 51.37, 51.95, 56.53, 70.98, 94.07, 108.07, 106.23, 103.25, 98.69, 93.33, 87.63, 84.86, 85.45, 90.01, 101.82, 116.46, 97.06, 84.34, 69.43, 64.92, 58.79]
loads:
  commerce:
    buses: [85, 62, 53, 72, 66, 59, 57, 4, 11, 19, 80]
    profile: [0.153, 0.131, 0.121, 0.124, 0.149, 0.167, 0.201, 0.288, 0.47, 0.572, 0.58, 0.597, 0.549, 0.459, 0.431, 0.476, 0.501, 0.509, 0.42, 0.292, 0.239, 0.209, 0.19, 0.178]
  households:
    buses: rest
    profile: [0.164, 0.121, 0.111, 0.108, 0.11, 0.132, 0.253, 0.363, 0.375, 0.346, 0.326, 0.332, 0.367, 0.364, 0.324, 0.294, 0.295, 0.361, 0.467, 0.525, 0.472, 0.396, 0.328, 0.243]
generators:
  G1: {bus: 48, min_mw: 0.099, max_mw: 0.626, cost_per_mwh: 150.36, start_cost: 17.847, no_load_cost_per_hour: 3.028, min_up_minutes: 180, min_down_minutes: 60, ramp_mw_per_hour: 0.486}
  G2: {bus: 32, min_mw: 0.137, max_mw: 0.624, cost_per_mwh: 133.263, start_cost: 16.89, no_load_cost_per_hour: 3.028, min_up_minutes: 120, min_down_minutes: 120, ramp_mw_per_hour: 0.58}
  G3: {bus: 67, min_mw: 0.156, max_mw: 0.522, cost_per_mwh: 168.293, start_cost: 13.761, no_load_cost_per_hour: 3.525, min_up_minutes: 60, min_down_minutes: 120, ramp_mw_per_hour: 0.781}
  G4: {bus: 12, min_mw: 0.103, max_mw: 0.397, cost_per_mwh: 172.873, start_cost: 8.7, no_load_cost_per_hour: 2.284, min_up_minutes: 60, min_down_minutes: 60, ramp_mw_per_hour: 0.501}
  G5: {bus: 58, min_mw: 0.159, max_mw: 0.55, cost_per_mwh: 191.911, start_cost: 16.044, no_load_cost_per_hour: 3.351, min_up_minutes: 180, min_down_minutes: 120, ramp_mw_per_hour: 0.411}
  G6: {bus: 26, min_mw: 0.12, max_mw: 0.647, cost_per_mwh: 137.707, start_cost: 18.827, no_load_cost_per_hour: 4.791, min_up_minutes: 120, min_down_minutes: 120, ramp_mw_per_hour: 0.759}
  G7: {bus: 7, min_mw: 0.106, max_mw: 0.394, cost_per_mwh: 179.672, start_cost: 5.193, no_load_cost_per_hour: 2.721, min_up_minutes: 180, min_down_minutes: 60, ramp_mw_per_hour: 0.522}
  G8: {bus: 18, min_mw: 0.079, max_mw: 0.484, cost_per_mwh: 189.029, start_cost: 12.086, no_load_cost_per_hour: 3.452, min_up_minutes: 120, min_down_minutes: 60, ramp_mw_per_hour: 0.444}
storages:
  B1: {bus: 61, max_charge_mw: 0.366, max_discharge_mw: 0.366, rating_mva: 0.421, capacity_mwh: 1.055, efficiency: 0.9, initial_mwh: 0.528}
  B2: {bus: 72, max_charge_mw: 0.306, max_discharge_mw: 0.306, rating_mva: 0.352, capacity_mwh: 0.569, efficiency: 0.9, initial_mwh: 0.284}
renewables:
  R1:
    bus: 38
    peak_mw: 0.189
    rating_mva: 0.212
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R2:
    bus: 76
    peak_mw: 0.182
    rating_mva: 0.204
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R3:
    bus: 43
    peak_mw: 0.182
    rating_mva: 0.204
    profile: [0.077, 0.067, 0.061, 0.055, 0.05, 0.046, 0.042, 0.037, 0.033, 0.027, 0.024, 0.021, 0.018, 0.016, 0.014, 0.013, 0.014, 0.014, 0.015, 0.013, 0.012, 0.009, 0.007, 0.006]
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_57_58:
      lines:
      - [57, 58]
    line_32_33:
      lines:
      - [32, 33]
