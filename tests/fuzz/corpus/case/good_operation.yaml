name: n
currency: USD
horizon: {step_minutes: 60, start: 2024-03-31}
grid:
  connections: {N: {bus: 1, max_buy_mw: 5, max_sell_mw: 4, rating_mva: 6},
                M: {bus: 3, max_buy_mw: 1, max_sell_mw: 0, voltage_pu: 1.01, angle_deg: 1}}
  buy_price: 50
  sell_price: 0
  peak_price_per_mw: 9
  initial_peak_mw: 1
  peak_when: [1, 0, 1]
loads: {a: {buses: [2], sheddable: true, priority: 1}}
generators:
  G: {bus: 2, min_mw: 1, max_mw: 3, cost_per_mwh: 9, max_mvar: 1, droop_mw_per_hz: 2, start_cost: 1,
      no_load_cost_per_hour: 1, min_up_minutes: 90, min_down_minutes: 60, initial_state_minutes: 30,
      ramp_mw_per_hour: 2, min_starts: 1, min_output_mw: 0, max_output_mw: 3, available: [1, 1, 0]}
storages:
  S: {bus: 3, max_charge_mw: 1, max_discharge_mw: 1, rating_mva: 1, capacity_mwh: 2, efficiency: 0.9,
      initial_mwh: 1, final_mwh: [0.5, 2], grid_forming: true, backup_minutes: 30, absorb_minutes: 9,
      initially_charging: true, wear_cost_per_mwh: 1, self_discharge_per_hour: 0.01}
renewables:
  W: {bus: 3, peak_mw: 1, rating_mva: 1, profile: 0.5, curtailable: true, power_factor: 0.9,
      curtailment_cost_per_mwh: 1, frequency_droop: [[0.2, 1], [2.7, 0]]}
flexible_loads:
  F: {bus: 2, max_mw: 1, energy_mwh: 1, until: 2024-03-31 02:30, stops_in_outage: [a]}
limits: {max_df_hz: 1, island_min_output: true}
scenarios:
  outages: {a: {connections: [N], shedding: true}, b: {each: connection}}
  waived_steps: {a: [[0, 1], 1], "b:M": [2]}
  survival: {target: 0.9, draws: 50, load_error: 0.1, renewables_error: 0.2, time_correlation: 0.5,
             unit_correlation: 0.1}
