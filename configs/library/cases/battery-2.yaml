# Grid-forming storages with a backup time.
format: gridbrace-case/1
name: battery-2
horizon: {steps: 24, step_minutes: 60}
network: ../networks/case85.m
ignore_network_units: true
grid:
  bus: 1
  max_buy_mw: 3.233
  max_sell_mw: 3.233
  buy_price: [4.95, -14.95, -34.96, -35.0, -39.93, -49.78, -54.95, -55.0, -55.07, -60.06, -63.26, -68.04, -70.9, -80.03, -85.01, -80.04, -69.44, -60.04, -54.94, 15.54, 28.54, 30.47, 32.31, 25.84]
  sell_price: [-5.05, -24.95, -44.96, -45.0, -49.93, -59.78, -64.95, -65.0, -65.07, -70.06, -73.26, -78.04, -80.9, -90.03, -95.01, -90.04, -79.44, -70.04, -64.94, 5.54, 18.54, 20.47, 22.31, 15.84]
loads:
  commerce:
    buses: [80, 40, 55, 45, 57, 37, 31, 19, 44, 28, 51]
    profile: [0.192, 0.187, 0.171, 0.167, 0.174, 0.181, 0.192, 0.284, 0.401, 0.439, 0.45, 0.462, 0.45, 0.395, 0.294, 0.222, 0.193, 0.188, 0.196, 0.199, 0.211, 0.213, 0.196, 0.18]
  households:
    buses: rest
    profile: [0.233, 0.181, 0.147, 0.14, 0.142, 0.145, 0.179, 0.261, 0.36, 0.437, 0.463, 0.48, 0.511, 0.494, 0.441, 0.417, 0.407, 0.418, 0.467, 0.506, 0.485, 0.432, 0.417, 0.35]
generators:
  G1: {bus: 32, min_mw: 0.209, max_mw: 0.704, cost_per_mwh: 79.717}
  G2: {bus: 60, min_mw: 0.259, max_mw: 1.004, cost_per_mwh: 89.203}
  G3: {bus: 8, min_mw: 0.212, max_mw: 0.861, cost_per_mwh: 73.25}
storages:
  B1: {bus: 75, max_charge_mw: 0.401, max_discharge_mw: 0.401, rating_mva: 0.461, capacity_mwh: 1.052, efficiency: 0.9, initial_mwh: 0.526, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B2: {bus: 15, max_charge_mw: 0.421, max_discharge_mw: 0.421, rating_mva: 0.484, capacity_mwh: 0.763, efficiency: 0.9, initial_mwh: 0.382, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B3: {bus: 61, max_charge_mw: 0.256, max_discharge_mw: 0.256, rating_mva: 0.294, capacity_mwh: 0.545, efficiency: 0.9, initial_mwh: 0.272, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B4: {bus: 33, max_charge_mw: 0.414, max_discharge_mw: 0.414, rating_mva: 0.476, capacity_mwh: 1.077, efficiency: 0.9, initial_mwh: 0.538, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B5: {bus: 18, max_charge_mw: 0.296, max_discharge_mw: 0.296, rating_mva: 0.34, capacity_mwh: 0.652, efficiency: 0.9, initial_mwh: 0.326, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B6: {bus: 40, max_charge_mw: 0.344, max_discharge_mw: 0.344, rating_mva: 0.396, capacity_mwh: 0.67, efficiency: 0.9, initial_mwh: 0.335, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
renewables:
  R1:
    bus: 75
    peak_mw: 0.106
    rating_mva: 0.119
    profile: [0.0, 0.0, 0.0, 0.0, 0.004, 0.025, 0.07, 0.136, 0.208, 0.282, 0.348, 0.409, 0.462, 0.481, 0.46, 0.396, 0.298, 0.181, 0.081, 0.024, 0.002, 0.0, 0.0, 0.0]
  R2:
    bus: 50
    peak_mw: 0.16
    rating_mva: 0.179
    profile: [0.0, 0.0, 0.0, 0.0, 0.004, 0.025, 0.07, 0.136, 0.208, 0.282, 0.348, 0.409, 0.462, 0.481, 0.46, 0.396, 0.298, 0.181, 0.081, 0.024, 0.002, 0.0, 0.0, 0.0]
  R3:
    bus: 62
    peak_mw: 0.167
    rating_mva: 0.187
    profile: [0.386, 0.374, 0.372, 0.382, 0.404, 0.434, 0.452, 0.5, 0.531, 0.547, 0.533, 0.469, 0.404, 0.343, 0.354, 0.392, 0.469, 0.446, 0.399, 0.321, 0.278, 0.267, 0.278, 0.273]
  R4:
    bus: 30
    peak_mw: 0.107
    rating_mva: 0.12
    profile: [0.0, 0.0, 0.0, 0.0, 0.004, 0.025, 0.07, 0.136, 0.208, 0.282, 0.348, 0.409, 0.462, 0.481, 0.46, 0.396, 0.298, 0.181, 0.081, 0.024, 0.002, 0.0, 0.0, 0.0]
  R5:
    bus: 28
    peak_mw: 0.123
    rating_mva: 0.138
    profile: [0.0, 0.0, 0.0, 0.0, 0.004, 0.025, 0.07, 0.136, 0.208, 0.282, 0.348, 0.409, 0.462, 0.481, 0.46, 0.396, 0.298, 0.181, 0.081, 0.024, 0.002, 0.0, 0.0, 0.0]
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_9_57:
      lines:
      - [9, 57]
    line_58_60:
      lines:
      - [58, 60]
