# No main grid, and any generator may fail.
format: gridbrace-case/1
name: offgrid-2
horizon: {steps: 48, step_minutes: 30}
network: ../networks/case69.m
ignore_network_units: true
loads:
  commerce:
    buses: [21, 18, 50, 61, 11, 54, 64, 43, 48]
    profile: [0.239, 0.238, 0.235, 0.229, 0.219, 0.213, 0.21, 0.211, 0.215, 0.219, 0.224, 0.229, 0.236, 0.268, 0.326, 0.391, 0.465, 0.513, 0.537, 0.553, 0.559, 0.566, 0.574, 0.574, 0.567, 0.546, 0.511, 0.462, 0.399, 0.345, 0.3, 0.268, 0.25, 0.239, 0.237, 0.238, 0.243, 0.246, 0.248, 0.252, 0.26, 0.265, 0.266, 0.261, 0.25, 0.24, 0.23, 0.225]
  households:
    buses: rest
    profile: [0.291, 0.275, 0.242, 0.215, 0.194, 0.182, 0.178, 0.176, 0.177, 0.178, 0.18, 0.192, 0.213, 0.249, 0.301, 0.358, 0.42, 0.474, 0.523, 0.555, 0.571, 0.584, 0.595, 0.61, 0.629, 0.634, 0.623, 0.601, 0.568, 0.544, 0.528, 0.518, 0.511, 0.512, 0.519, 0.538, 0.569, 0.596, 0.621, 0.626, 0.613, 0.59, 0.556, 0.535, 0.526, 0.5, 0.458, 0.437]
generators:
  G1: {bus: 61, min_mw: 0.234, max_mw: 1.235, cost_per_mwh: 82.005, start_cost: 29.806, no_load_cost_per_hour: 8.202, min_up_minutes: 180, min_down_minutes: 120, ramp_mw_per_hour: 1.668}
  G2: {bus: 12, min_mw: 0.363, max_mw: 1.563, cost_per_mwh: 87.929, start_cost: 32.126, no_load_cost_per_hour: 12.489, min_up_minutes: 60, min_down_minutes: 120, ramp_mw_per_hour: 1.855}
  G3: {bus: 49, min_mw: 0.336, max_mw: 1.779, cost_per_mwh: 95.865, start_cost: 30.865, no_load_cost_per_hour: 8.636, min_up_minutes: 60, min_down_minutes: 60, ramp_mw_per_hour: 2.208}
  G4: {bus: 7, min_mw: 0.387, max_mw: 1.442, cost_per_mwh: 68.628, start_cost: 27.344, no_load_cost_per_hour: 4.341, min_up_minutes: 60, min_down_minutes: 60, ramp_mw_per_hour: 1.462}
  G5: {bus: 61, min_mw: 0.366, max_mw: 1.255, cost_per_mwh: 71.7, start_cost: 31.432, no_load_cost_per_hour: 8.528, min_up_minutes: 120, min_down_minutes: 120, ramp_mw_per_hour: 1.103}
storages:
  B1: {bus: 61, max_charge_mw: 0.559, max_discharge_mw: 0.559, rating_mva: 0.643, capacity_mwh: 1.134, efficiency: 0.9, initial_mwh: 0.567, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
  B2: {bus: 51, max_charge_mw: 0.495, max_discharge_mw: 0.495, rating_mva: 0.569, capacity_mwh: 1.078, efficiency: 0.9, initial_mwh: 0.539, grid_forming: true, backup_minutes: 60, wear_cost_per_mwh: 3}
renewables:
  R1:
    bus: 12
    peak_mw: 1.091
    rating_mva: 1.222
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.001, 0.003, 0.009, 0.02, 0.036, 0.059, 0.087, 0.119, 0.154, 0.19, 0.226, 0.263, 0.298, 0.332, 0.363, 0.394, 0.422, 0.448, 0.466, 0.476, 0.475, 0.465, 0.444, 0.412, 0.372, 0.322, 0.269, 0.21, 0.156, 0.106, 0.067, 0.038, 0.018, 0.007, 0.001, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    curtailable: true
  R2:
    bus: 61
    peak_mw: 0.828
    rating_mva: 0.927
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.001, 0.003, 0.009, 0.02, 0.036, 0.059, 0.087, 0.119, 0.154, 0.19, 0.226, 0.263, 0.298, 0.332, 0.363, 0.394, 0.422, 0.448, 0.466, 0.476, 0.475, 0.465, 0.444, 0.412, 0.372, 0.322, 0.269, 0.21, 0.156, 0.106, 0.067, 0.038, 0.018, 0.007, 0.001, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    curtailable: true
  R3:
    bus: 49
    peak_mw: 0.879
    rating_mva: 0.984
    profile: [0.386, 0.383, 0.377, 0.373, 0.373, 0.375, 0.379, 0.387, 0.398, 0.412, 0.427, 0.438, 0.447, 0.464, 0.488, 0.508, 0.523, 0.535, 0.543, 0.543, 0.536, 0.517, 0.485, 0.452, 0.42, 0.389, 0.359, 0.346, 0.351, 0.364, 0.383, 0.411, 0.45, 0.463, 0.452, 0.434, 0.41, 0.379, 0.341, 0.311, 0.289, 0.275, 0.27, 0.27, 0.275, 0.277, 0.275, 0.273]
    curtailable: true
  R4:
    bus: 11
    peak_mw: 0.862
    rating_mva: 0.965
    profile: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.001, 0.003, 0.009, 0.02, 0.036, 0.059, 0.087, 0.119, 0.154, 0.19, 0.226, 0.263, 0.298, 0.332, 0.363, 0.394, 0.422, 0.448, 0.466, 0.476, 0.475, 0.465, 0.444, 0.412, 0.372, 0.322, 0.269, 0.21, 0.156, 0.106, 0.067, 0.038, 0.018, 0.007, 0.001, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    curtailable: true
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    unit: {each: generator}
