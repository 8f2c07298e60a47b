format: gridbrace-case/1
extends: base.yaml
ignore_network_units: null
loads: null
network_profiles: {year: 2016, timezone: "+01:00"}
network_units:
  generators: {cost_per_mwh: 90}
  storages: {efficiency: 0.95}
  renewables: {curtailable: true}
  kinds:
    CHP: {cost_per_mwh: 45}
    tidal: {section: renewables}
