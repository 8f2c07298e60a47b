# No main grid, and any generator may fail.
format: gridbrace-case/1
name: offgrid-1
horizon: {steps: 48, step_minutes: 30}
network: ../networks/case69.m
ignore_network_units: true
loads:
  commerce:
    buses: [64, 50, 61, 12, 59, 48, 49, 65, 8]
    profile: [0.214, 0.207, 0.194, 0.184, 0.176, 0.173, 0.173, 0.182, 0.198, 0.213, 0.227, 0.239, 0.249, 0.274, 0.316, 0.388, 0.492, 0.573, 0.63, 0.661, 0.666, 0.673, 0.684, 0.677, 0.653, 0.617, 0.569, 0.538, 0.523, 0.526, 0.547, 0.561, 0.567, 0.568, 0.563, 0.532, 0.477, 0.417, 0.35, 0.309, 0.292, 0.28, 0.273, 0.265, 0.258, 0.252, 0.247, 0.245]
  households:
    buses: rest
    profile: [0.234, 0.218, 0.188, 0.168, 0.16, 0.154, 0.152, 0.152, 0.154, 0.162, 0.177, 0.22, 0.291, 0.358, 0.423, 0.462, 0.476, 0.481, 0.478, 0.474, 0.467, 0.464, 0.467, 0.482, 0.511, 0.522, 0.515, 0.495, 0.461, 0.433, 0.41, 0.392, 0.379, 0.381, 0.399, 0.433, 0.483, 0.532, 0.58, 0.6, 0.593, 0.579, 0.558, 0.529, 0.494, 0.445, 0.383, 0.352]
generators:
  G1: {bus: 61, min_mw: 0.294, max_mw: 1.832, cost_per_mwh: 94.819, start_cost: 53.106, no_load_cost_per_hour: 10.276, min_up_minutes: 120, min_down_minutes: 60, ramp_mw_per_hour: 1.651}
  G2: {bus: 12, min_mw: 0.43, max_mw: 1.534, cost_per_mwh: 95.517, start_cost: 45.794, no_load_cost_per_hour: 6.847, min_up_minutes: 60, min_down_minutes: 60, ramp_mw_per_hour: 0.811}
  G3: {bus: 49, min_mw: 0.306, max_mw: 1.526, cost_per_mwh: 76.198, start_cost: 31.922, no_load_cost_per_hour: 10.661, min_up_minutes: 60, min_down_minutes: 60, ramp_mw_per_hour: 2.117}
  G4: {bus: 7, min_mw: 0.24, max_mw: 1.456, cost_per_mwh: 75.321, start_cost: 20.127, no_load_cost_per_hour: 7.276, min_up_minutes: 60, min_down_minutes: 120, ramp_mw_per_hour: 0.797}
  G5: {bus: 49, min_mw: 0.3, max_mw: 1.561, cost_per_mwh: 102.117, start_cost: 22.055, no_load_cost_per_hour: 6.069, min_up_minutes: 180, min_down_minutes: 120, ramp_mw_per_hour: 1.322}
storages:
  B1: {bus: 61, max_charge_mw: 0.494, max_discharge_mw: 0.494, rating_mva: 0.568, capacity_mwh: 1.131, efficiency: 0.9, initial_mwh: 0.566, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B2: {bus: 67, max_charge_mw: 0.442, max_discharge_mw: 0.442, rating_mva: 0.508, capacity_mwh: 0.819, efficiency: 0.9, initial_mwh: 0.41, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
renewables:
  R1:
    bus: 64
    peak_mw: 0.639
    rating_mva: 0.716
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.006, 0.016, 0.038, 0.071, 0.104, 0.136, 0.167, 0.198, 0.22, 0.236, 0.242, 0.24, 0.233, 0.222, 0.205, 0.182, 0.153, 0.119, 0.083, 0.048, 0.023, 0.008, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    curtailable: true
  R2:
    bus: 61
    peak_mw: 1.061
    rating_mva: 1.188
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.006, 0.016, 0.038, 0.071, 0.104, 0.136, 0.167, 0.198, 0.22, 0.236, 0.242, 0.24, 0.233, 0.222, 0.205, 0.182, 0.153, 0.119, 0.083, 0.048, 0.023, 0.008, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    curtailable: true
  R3:
    bus: 37
    peak_mw: 1.012
    rating_mva: 1.133
    profile: [0.13, 0.128, 0.124, 0.121, 0.119, 0.116, 0.114, 0.112, 0.109, 0.107, 0.105, 0.103, 0.102, 0.102, 0.101, 0.102, 0.103, 0.102, 0.098, 0.093, 0.087, 0.083, 0.082, 0.079, 0.075, 0.073, 0.071, 0.069, 0.066, 0.063, 0.058, 0.052, 0.046, 0.045, 0.048, 0.053, 0.06, 0.065, 0.069, 0.074, 0.079, 0.082, 0.083, 0.084, 0.084, 0.083, 0.08, 0.079]
    curtailable: true
  R4:
    bus: 11
    peak_mw: 0.69
    rating_mva: 0.773
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.006, 0.016, 0.038, 0.071, 0.104, 0.136, 0.167, 0.198, 0.22, 0.236, 0.242, 0.24, 0.233, 0.222, 0.205, 0.182, 0.153, 0.119, 0.083, 0.048, 0.023, 0.008, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    curtailable: true
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    unit: {each: generator}
