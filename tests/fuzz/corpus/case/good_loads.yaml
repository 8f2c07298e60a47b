horizon: {step_minutes: 60}
network_units: {renewables: {curtailable: true}, kinds: {}}
branch_ratings_mva: {"2-3#1": 4}
loads:
  all: {buses: rest, q_profile: [1, 2, 3], zip: [0.3, 0.2, 0.5]}
  picked: {loads: [2], p_mw: 1, power_factor: 0.9, sheddable: true}
  new: {bus: 3, p_mw: [1, 2, 3], q_mvar: 0.1, q_zip: [1, 0, 0]}
