# Grid-forming storages with a backup time.
format: gridbrace-case/1
name: battery-1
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
    buses: [42, 79, 56, 80, 74, 51, 22, 19, 71, 61, 38]
    profile: [0.153, 0.131, 0.121, 0.124, 0.149, 0.167, 0.201, 0.288, 0.47, 0.572, 0.58, 0.597, 0.549, 0.459, 0.431, 0.476, 0.501, 0.509, 0.42, 0.292, 0.239, 0.209, 0.19, 0.178]
  households:
    buses: rest
    profile: [0.164, 0.121, 0.111, 0.108, 0.11, 0.132, 0.253, 0.363, 0.375, 0.346, 0.326, 0.332, 0.367, 0.364, 0.324, 0.294, 0.295, 0.361, 0.467, 0.525, 0.472, 0.396, 0.328, 0.243]
generators:
  G1: {bus: 32, min_mw: 0.309, max_mw: 1.032, cost_per_mwh: 160.263}
  G2: {bus: 60, min_mw: 0.3, max_mw: 1.061, cost_per_mwh: 155.259}
  G3: {bus: 8, min_mw: 0.286, max_mw: 1.066, cost_per_mwh: 159.164}
storages:
  B1: {bus: 76, max_charge_mw: 0.314, max_discharge_mw: 0.314, rating_mva: 0.361, capacity_mwh: 0.908, efficiency: 0.9, initial_mwh: 0.454, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B2: {bus: 72, max_charge_mw: 0.346, max_discharge_mw: 0.346, rating_mva: 0.398, capacity_mwh: 0.715, efficiency: 0.9, initial_mwh: 0.358, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B3: {bus: 78, max_charge_mw: 0.42, max_discharge_mw: 0.42, rating_mva: 0.483, capacity_mwh: 0.854, efficiency: 0.9, initial_mwh: 0.427, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B4: {bus: 17, max_charge_mw: 0.306, max_discharge_mw: 0.306, rating_mva: 0.352, capacity_mwh: 0.853, efficiency: 0.9, initial_mwh: 0.426, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B5: {bus: 54, max_charge_mw: 0.398, max_discharge_mw: 0.398, rating_mva: 0.458, capacity_mwh: 0.84, efficiency: 0.9, initial_mwh: 0.42, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B6: {bus: 82, max_charge_mw: 0.26, max_discharge_mw: 0.26, rating_mva: 0.299, capacity_mwh: 0.535, efficiency: 0.9, initial_mwh: 0.268, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
renewables:
  R1:
    bus: 62
    peak_mw: 0.143
    rating_mva: 0.16
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R2:
    bus: 40
    peak_mw: 0.102
    rating_mva: 0.114
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R3:
    bus: 72
    peak_mw: 0.156
    rating_mva: 0.175
    profile: [0.077, 0.067, 0.061, 0.055, 0.05, 0.046, 0.042, 0.037, 0.033, 0.027, 0.024, 0.021, 0.018, 0.016, 0.014, 0.013, 0.014, 0.014, 0.015, 0.013, 0.012, 0.009, 0.007, 0.006]
  R4:
    bus: 74
    peak_mw: 0.11
    rating_mva: 0.123
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R5:
    bus: 18
    peak_mw: 0.143
    rating_mva: 0.16
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_31_32:
      lines:
      - [31, 32]
    line_29_30:
      lines:
      - [29, 30]
