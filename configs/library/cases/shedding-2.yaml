# Any unit may fail together with the main grid, and loads may be shed.
format: gridbrace-case/1
name: shedding-2
horizon: {steps: 24, step_minutes: 60}
network: ../networks/case141.m
ignore_network_units: true
grid:
  bus: 1
  max_buy_mw: 15.809
  max_sell_mw: 15.809
  buy_price: [66.88, 64.08, 62.9, 61.37, 61.95, 66.53, 80.98, 104.07, 118.07, 116.23, 113.25, 108.69, 103.33, 97.63, 94.86, 95.45, 100.01, 111.82, 126.46, 107.06, 94.34, 79.43, 74.92, 68.79]
  sell_price: [56.88, 54.08, 52.9, 51.37, 51.95, 56.53, 70.98, 94.07, 108.07, 106.23, 103.25, 98.69, 93.33, 87.63, 84.86, 85.45, 90.01, 101.82, 116.46, 97.06, 84.34, 69.43, 64.92, 58.79]
loads:
  commerce:
    buses: [65, 79, 58, 96, 116, 82, 98, 109, 59, 26, 49, 20, 61, 73, 110, 64]
    profile: [0.191, 0.164, 0.151, 0.155, 0.186, 0.208, 0.251, 0.36, 0.588, 0.715, 0.725, 0.746, 0.686, 0.573, 0.539, 0.594, 0.627, 0.637, 0.525, 0.364, 0.298, 0.261, 0.237, 0.222]
  households:
    buses: rest
    profile: [0.205, 0.151, 0.139, 0.135, 0.137, 0.164, 0.316, 0.454, 0.468, 0.432, 0.408, 0.415, 0.459, 0.454, 0.405, 0.368, 0.369, 0.452, 0.583, 0.657, 0.59, 0.495, 0.409, 0.303]
    sheddable: true
    priority: 1
generators:
  G1: {bus: 15, min_mw: 0.481, max_mw: 1.794, cost_per_mwh: 179.182}
  G2: {bus: 55, min_mw: 0.584, max_mw: 2.176, cost_per_mwh: 134.431}
  G3: {bus: 44, min_mw: 0.613, max_mw: 2.529, cost_per_mwh: 149.744}
  G4: {bus: 92, min_mw: 0.314, max_mw: 1.873, cost_per_mwh: 141.917}
  G5: {bus: 7, min_mw: 0.373, max_mw: 2.319, cost_per_mwh: 136.696}
  G6: {bus: 80, min_mw: 0.511, max_mw: 2.378, cost_per_mwh: 172.016}
storages:
  B1: {bus: 109, max_charge_mw: 2.372, max_discharge_mw: 2.372, rating_mva: 2.728, capacity_mwh: 3.745, efficiency: 0.9, initial_mwh: 1.872}
  B2: {bus: 98, max_charge_mw: 2.194, max_discharge_mw: 2.194, rating_mva: 2.523, capacity_mwh: 5.908, efficiency: 0.9, initial_mwh: 2.954}
renewables:
  R1:
    bus: 26
    peak_mw: 1.039
    rating_mva: 1.164
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R2:
    bus: 66
    peak_mw: 0.766
    rating_mva: 0.858
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.003, 0.018, 0.04, 0.058, 0.065, 0.056, 0.037, 0.016, 0.003, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
  R3:
    bus: 84
    peak_mw: 0.815
    rating_mva: 0.913
    profile: [0.077, 0.067, 0.061, 0.055, 0.05, 0.046, 0.042, 0.037, 0.033, 0.027, 0.024, 0.021, 0.018, 0.016, 0.014, 0.013, 0.014, 0.014, 0.015, 0.013, 0.012, 0.009, 0.007, 0.006]
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true, shedding: true}
    unit: {grid: true, each: unit, shedding: true}
