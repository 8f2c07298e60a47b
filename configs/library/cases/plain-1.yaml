# Generators and storages that no rule ties across steps.
format: gridbrace-case/1
name: plain-1
horizon: {steps: 24, step_minutes: 60}
network: ../networks/case69.m
ignore_network_units: true
grid:
  bus: 1
  max_buy_mw: 5.244
  max_sell_mw: 5.244
  buy_price: [66.88, 64.08, 62.9, 61.37, 61.95, 66.53, 80.98, 104.07, 118.07, 116.23, 113.25, 108.69, 103.33, 97.63, 94.86, 95.45, 100.01, 111.82, 126.46, 107.06, 94.34, 79.43, 74.92, 68.79]
  sell_price: [56.88, 54.08, 52.9, 51.37, 51.95, 56.53, 70.98, 94.07, 108.07, 106.23, 103.25, 98.69, 93.33, 87.63, 84.86, 85.45, 90.01, 101.82, 116.46, 97.06, 84.34, 69.43, 64.92, 58.79]
loads:
  commerce:
    buses: [49, 61, 40, 50, 27, 21, 8, 68, 7]
    profile: [0.191, 0.164, 0.151, 0.155, 0.186, 0.208, 0.251, 0.36, 0.588, 0.715, 0.725, 0.746, 0.686, 0.573, 0.539, 0.594, 0.627, 0.637, 0.525, 0.364, 0.298, 0.261, 0.237, 0.222]
  households:
    buses: rest
    profile: [0.205, 0.151, 0.139, 0.135, 0.137, 0.164, 0.316, 0.454, 0.468, 0.432, 0.408, 0.415, 0.459, 0.454, 0.405, 0.368, 0.369, 0.452, 0.583, 0.657, 0.59, 0.495, 0.409, 0.303]
generators:
  G1: {bus: 61, min_mw: 0.161, max_mw: 0.902, cost_per_mwh: 170.353}
  G2: {bus: 12, min_mw: 0.237, max_mw: 0.943, cost_per_mwh: 192.063}
  G3: {bus: 8, min_mw: 0.372, max_mw: 1.388, cost_per_mwh: 158.169}
  G4: {bus: 49, min_mw: 0.179, max_mw: 0.916, cost_per_mwh: 155.098}
  G5: {bus: 21, min_mw: 0.291, max_mw: 1.049, cost_per_mwh: 136.209}
  G6: {bus: 61, min_mw: 0.253, max_mw: 1.301, cost_per_mwh: 153.811}
storages:
  B1: {bus: 8, max_charge_mw: 0.708, max_discharge_mw: 0.708, rating_mva: 0.814, capacity_mwh: 1.367, efficiency: 0.9, initial_mwh: 0.684}
  B2: {bus: 17, max_charge_mw: 0.571, max_discharge_mw: 0.571, rating_mva: 0.657, capacity_mwh: 1.114, efficiency: 0.9, initial_mwh: 0.557}
renewables:
  R1:
    bus: 61
    peak_mw: 0.27
    rating_mva: 0.302
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R2:
    bus: 21
    peak_mw: 0.292
    rating_mva: 0.327
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R3:
    bus: 43
    peak_mw: 0.247
    rating_mva: 0.277
    profile: [0.077, 0.067, 0.061, 0.055, 0.05, 0.046, 0.042, 0.037, 0.033, 0.027, 0.024, 0.021, 0.018, 0.016, 0.014, 0.013, 0.014, 0.014, 0.015, 0.013, 0.012, 0.009, 0.007, 0.006]
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_6_7:
      lines:
      - [6, 7]
    line_5_6:
      lines:
      - [5, 6]
