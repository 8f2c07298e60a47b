# Curtailment behind a weak connection, and negative prices.
format: gridbrace-case/1
name: solar-1
horizon: {steps: 24, step_minutes: 60}
network: ../networks/case33bw.m
ignore_network_units: true
grid:
  bus: 1
  max_buy_mw: 5.117
  max_sell_mw: 0.341
  buy_price: [4.95, -14.95, -34.96, -35.0, -39.93, -49.78, -54.95, -55.0, -55.07, -60.06, -63.26, -68.04, -70.9, -80.03, -85.01, -80.04, -69.44, -60.04, -54.94, 15.54, 28.54, 30.47, 32.31, 25.84]
  sell_price: [-5.05, -24.95, -44.96, -45.0, -49.93, -59.78, -64.95, -65.0, -65.07, -70.06, -73.26, -78.04, -80.9, -90.03, -95.01, -90.04, -79.44, -70.04, -64.94, 5.54, 18.54, 20.47, 22.31, 15.84]
loads:
  commerce:
    buses: [9, 13, 20, 7, 24, 18]
    profile: [0.239, 0.234, 0.214, 0.209, 0.217, 0.226, 0.239, 0.354, 0.502, 0.549, 0.563, 0.577, 0.563, 0.493, 0.368, 0.277, 0.241, 0.235, 0.245, 0.249, 0.264, 0.266, 0.245, 0.225]
  households:
    buses: rest
    profile: [0.291, 0.226, 0.184, 0.176, 0.177, 0.181, 0.224, 0.327, 0.45, 0.547, 0.579, 0.601, 0.639, 0.618, 0.552, 0.521, 0.508, 0.523, 0.584, 0.633, 0.607, 0.54, 0.521, 0.437]
generators:
  G1: {bus: 30, min_mw: 0.304, max_mw: 1.9, cost_per_mwh: 83.085}
  G2: {bus: 8, min_mw: 0.352, max_mw: 1.523, cost_per_mwh: 70.248}
  G3: {bus: 24, min_mw: 0.453, max_mw: 2.095, cost_per_mwh: 99.333}
  G4: {bus: 4, min_mw: 0.447, max_mw: 1.514, cost_per_mwh: 82.327}
storages:
  B1: {bus: 25, max_charge_mw: 0.455, max_discharge_mw: 0.455, rating_mva: 0.523, capacity_mwh: 1.158, efficiency: 0.9, initial_mwh: 0.579}
  B2: {bus: 24, max_charge_mw: 0.638, max_discharge_mw: 0.638, rating_mva: 0.734, capacity_mwh: 1.742, efficiency: 0.9, initial_mwh: 0.871}
renewables:
  R1:
    bus: 25
    peak_mw: 1.694
    rating_mva: 1.897
    profile: [0.0, 0.0, 0.0, 0.0, 0.004, 0.025, 0.07, 0.136, 0.208, 0.282, 0.348, 0.409, 0.462, 0.481, 0.46, 0.396, 0.298, 0.181, 0.081, 0.024, 0.002, 0.0, 0.0, 0.0]
    curtailable: true
  R2:
    bus: 8
    peak_mw: 1.282
    rating_mva: 1.436
    profile: [0.0, 0.0, 0.0, 0.0, 0.004, 0.025, 0.07, 0.136, 0.208, 0.282, 0.348, 0.409, 0.462, 0.481, 0.46, 0.396, 0.298, 0.181, 0.081, 0.024, 0.002, 0.0, 0.0, 0.0]
    curtailable: true
  R3:
    bus: 27
    peak_mw: 2.099
    rating_mva: 2.351
    profile: [0.386, 0.374, 0.372, 0.382, 0.404, 0.434, 0.452, 0.5, 0.531, 0.547, 0.533, 0.469, 0.404, 0.343, 0.354, 0.392, 0.469, 0.446, 0.399, 0.321, 0.278, 0.267, 0.278, 0.273]
    curtailable: true
  R4:
    bus: 30
    peak_mw: 1.388
    rating_mva: 1.555
    profile: [0.0, 0.0, 0.0, 0.0, 0.004, 0.025, 0.07, 0.136, 0.208, 0.282, 0.348, 0.409, 0.462, 0.481, 0.46, 0.396, 0.298, 0.181, 0.081, 0.024, 0.002, 0.0, 0.0, 0.0]
    curtailable: true
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_27_28:
      lines:
      - [27, 28]
    line_26_27:
      lines:
      - [26, 27]
