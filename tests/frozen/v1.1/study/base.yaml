format: gridbrace-case/1
horizon: {steps: 4, step_minutes: 60, start: 2024-06-01 08:00, timezone: Europe/Vienna}
network: village.json
ignore_network_units: true
grid: {bus: North, voltage_pu: network, max_buy_mw: 3, max_sell_mw: 3, rating_mva: 4, buy_price: 50,
       sell_price: 10}
loads:
  town: {buses: rest, profile: [1.05, 1.35, 1.5, 1.2]}
generators:
  engine: {bus: Mill, min_mw: 0.1, max_mw: 1.5, cost_per_mwh: 100}
