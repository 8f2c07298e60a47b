# A made-up day. The grid is always cheaper than the engine, and a balanced flow sees no need for it.
format: gridbrace-case/1
name: unbalanced-feeder
horizon: {steps: 12, step_minutes: 120}
network: feeder.m

grid:
  bus: 1
  max_buy_mw: 3
  max_sell_mw: 3
  buy_price: [42, 38, 45, 70, 66, 55, 50, 58, 82, 88, 72, 52]
  sell_price: 20

loads:
  village: {buses: rest, profile: [0.4, 0.35, 0.4, 0.7, 0.75, 0.75, 0.7, 0.75, 0.95, 1, 0.85, 0.55]}

# The oracle runs all units at unity power factor, so the balanced flow is told the same.
generators:
  engine: {bus: 4, min_mw: 0.1, max_mw: 1, cost_per_mwh: 140, max_mvar: 0}

storages:
  battery:
    bus: 3
    max_charge_mw: 0.2
    max_discharge_mw: 0.2
    rating_mva: 0.25
    capacity_mwh: 0.6
    efficiency: 0.9
    initial_mwh: 0.3
    voltage_droop: [[0.9, 0], [1.1, 0]]

renewables:
  roofs:
    bus: 5
    peak_mw: 0.15
    rating_mva: 0.16
    profile: [0, 0, 0, 0.15, 0.55, 0.9, 0.95, 0.6, 0.2, 0, 0, 0]
    voltage_droop: [[0.9, 0], [1.1, 0]]
