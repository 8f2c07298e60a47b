# A medium-voltage grid with many small storages and plants.
format: gridbrace-case/1
name: simbench_mv-1
network: ../networks/1-MV-rural--2-sw.json
ignore_network_units: true
profiles: ../networks/1-MV-rural--2-sw.csv
horizon: {steps: 24, step_minutes: 60, start: '2016-06-21 00:00'}
grid:
  bus: 0
  voltage_pu: 1.025
  max_buy_mw: 50.0
  max_sell_mw: 50.0
  buy_price: {file: simbench_prices.csv, column: price}
  sell_price: {file: simbench_prices.csv, column: price, offset: -25}
loads:
  bus2: {buses: [2], profile: bus2}
  bus4: {buses: [4], profile: bus4}
  bus5: {buses: [5], profile: bus5}
  bus6: {buses: [6], profile: bus6}
  bus7: {buses: [7], profile: bus7}
  bus8: {buses: [8], profile: bus8}
  bus9: {buses: [9], profile: bus9}
  bus10: {buses: [10], profile: bus10}
  bus11: {buses: [11], profile: bus11}
  bus12: {buses: [12], profile: bus12}
  bus13: {buses: [13], profile: bus13}
  bus15: {buses: [15], profile: bus15}
  bus16: {buses: [16], profile: bus16}
  bus17: {buses: [17], profile: bus17}
  bus18: {buses: [18], profile: bus18}
  bus19: {buses: [19], profile: bus19}
  bus20: {buses: [20], profile: bus20}
  bus21: {buses: [21], profile: bus21}
  bus22: {buses: [22], profile: bus22}
  bus23: {buses: [23], profile: bus23}
  bus24: {buses: [24], profile: bus24}
  bus25: {buses: [25], profile: bus25}
  bus26: {buses: [26], profile: bus26}
  bus27: {buses: [27], profile: bus27}
  bus28: {buses: [28], profile: bus28}
  bus29: {buses: [29], profile: bus29}
  bus30: {buses: [30], profile: bus30}
  bus31: {buses: [31], profile: bus31}
  bus32: {buses: [32], profile: bus32}
  bus33: {buses: [33], profile: bus33}
  bus34: {buses: [34], profile: bus34}
  bus35: {buses: [35], profile: bus35}
  bus36: {buses: [36], profile: bus36}
  bus37: {buses: [37], profile: bus37}
  bus38: {buses: [38], profile: bus38}
  bus39: {buses: [39], profile: bus39}
  bus40: {buses: [40], profile: bus40}
  bus41: {buses: [41], profile: bus41}
  bus42: {buses: [42], profile: bus42}
  bus43: {buses: [43], profile: bus43}
  bus44: {buses: [44], profile: bus44}
  bus45: {buses: [45], profile: bus45}
  bus46: {buses: [46], profile: bus46}
  bus47: {buses: [47], profile: bus47}
  bus48: {buses: [48], profile: bus48}
  bus49: {buses: [49], profile: bus49}
  bus50: {buses: [50], profile: bus50}
  bus51: {buses: [51], profile: bus51}
  bus52: {buses: [52], profile: bus52}
  bus53: {buses: [53], profile: bus53}
  bus54: {buses: [54], profile: bus54}
  bus55: {buses: [55], profile: bus55}
  bus56: {buses: [56], profile: bus56}
  bus57: {buses: [57], profile: bus57}
  bus58: {buses: [58], profile: bus58}
  bus59: {buses: [59], profile: bus59}
  bus60: {buses: [60], profile: bus60}
  bus61: {buses: [61], profile: bus61}
  bus62: {buses: [62], profile: bus62}
  bus63: {buses: [63], profile: bus63}
  bus64: {buses: [64], profile: bus64}
  bus65: {buses: [65], profile: bus65}
  bus66: {buses: [66], profile: bus66}
  bus67: {buses: [67], profile: bus67}
  bus68: {buses: [68], profile: bus68}
  bus70: {buses: [70], profile: bus70}
  bus71: {buses: [71], profile: bus71}
  bus72: {buses: [72], profile: bus72}
  bus73: {buses: [73], profile: bus73}
  bus74: {buses: [74], profile: bus74}
  bus75: {buses: [75], profile: bus75}
  bus76: {buses: [76], profile: bus76}
  bus77: {buses: [77], profile: bus77}
  bus78: {buses: [78], profile: bus78}
  bus79: {buses: [79], profile: bus79}
  bus80: {buses: [80], profile: bus80}
  bus81: {buses: [81], profile: bus81}
  bus82: {buses: [82], profile: bus82}
  bus83: {buses: [83], profile: bus83}
  bus84: {buses: [84], profile: bus84}
  bus85: {buses: [85], profile: bus85}
  bus86: {buses: [86], profile: bus86}
  bus87: {buses: [87], profile: bus87}
  bus88: {buses: [88], profile: bus88}
  bus89: {buses: [89], profile: bus89}
  bus90: {buses: [90], profile: bus90}
  bus91: {buses: [91], profile: bus91}
  bus92: {buses: [92], profile: bus92}
  bus93: {buses: [93], profile: bus93}
  bus94: {buses: [94], profile: bus94}
  bus95: {buses: [95], profile: bus95}
  bus96: {buses: [96], profile: bus96}
generators:
  diesel0: {bus: 2, min_mw: 0.6691, max_mw: 3.3457, rating_mva: 4.1822, cost_per_mwh: 180, voltage_droop: [[0.98, 1], [1.06, -1]]}
  diesel1: {bus: 2, min_mw: 0.6691, max_mw: 3.3457, rating_mva: 4.1822, cost_per_mwh: 200, voltage_droop: [[0.98, 1], [1.06, -1]]}
storages:
  st0: {bus: 4, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st1: {bus: 5, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st2: {bus: 6, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st3: {bus: 7, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st4: {bus: 19, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st5: {bus: 20, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st6: {bus: 21, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st7: {bus: 22, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st8: {bus: 25, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st9: {bus: 27, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st10: {bus: 28, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st11: {bus: 29, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st12: {bus: 30, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st13: {bus: 40, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st14: {bus: 41, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st15: {bus: 43, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st16: {bus: 44, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st17: {bus: 45, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st18: {bus: 46, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st19: {bus: 47, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st20: {bus: 48, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st21: {bus: 58, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st22: {bus: 59, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st23: {bus: 63, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st24: {bus: 68, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st25: {bus: 70, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st26: {bus: 75, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st27: {bus: 76, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st28: {bus: 77, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st29: {bus: 87, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st30: {bus: 88, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st31: {bus: 89, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st32: {bus: 90, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st33: {bus: 91, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st34: {bus: 92, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st35: {bus: 96, max_charge_mw: 0.206, max_discharge_mw: 0.206, rating_mva: 0.206, capacity_mwh: 0.4119, efficiency: 0.9, initial_mwh: 0.20595}
  st36: {bus: 8, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st37: {bus: 9, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st38: {bus: 10, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st39: {bus: 11, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st40: {bus: 13, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st41: {bus: 16, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st42: {bus: 18, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st43: {bus: 23, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st44: {bus: 24, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st45: {bus: 26, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st46: {bus: 31, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st47: {bus: 32, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st48: {bus: 33, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st49: {bus: 34, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st50: {bus: 35, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st51: {bus: 36, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st52: {bus: 37, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st53: {bus: 38, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st54: {bus: 39, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st55: {bus: 42, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st56: {bus: 49, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st57: {bus: 50, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st58: {bus: 51, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st59: {bus: 57, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st60: {bus: 62, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st61: {bus: 64, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st62: {bus: 67, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st63: {bus: 71, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st64: {bus: 78, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st65: {bus: 79, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st66: {bus: 81, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st67: {bus: 84, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st68: {bus: 85, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st69: {bus: 86, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st70: {bus: 93, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st71: {bus: 94, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st72: {bus: 95, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1863, efficiency: 0.9, initial_mwh: 0.09315}
  st73: {bus: 12, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1859, efficiency: 0.9, initial_mwh: 0.09295}
  st74: {bus: 17, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1859, efficiency: 0.9, initial_mwh: 0.09295}
  st75: {bus: 72, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1859, efficiency: 0.9, initial_mwh: 0.09295}
  st76: {bus: 74, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1859, efficiency: 0.9, initial_mwh: 0.09295}
  st77: {bus: 80, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1859, efficiency: 0.9, initial_mwh: 0.09295}
  st78: {bus: 82, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1859, efficiency: 0.9, initial_mwh: 0.09295}
  st79: {bus: 83, max_charge_mw: 0.093, max_discharge_mw: 0.093, rating_mva: 0.093, capacity_mwh: 0.1859, efficiency: 0.9, initial_mwh: 0.09295}
  st80: {bus: 52, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st81: {bus: 53, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st82: {bus: 54, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st83: {bus: 55, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st84: {bus: 56, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st85: {bus: 60, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st86: {bus: 61, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st87: {bus: 65, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st88: {bus: 66, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
  st89: {bus: 73, max_charge_mw: 0.2252, max_discharge_mw: 0.2252, rating_mva: 0.2252, capacity_mwh: 0.4503, efficiency: 0.9, initial_mwh: 0.22515}
renewables:
  sgen0: {bus: 2, peak_mw: 2.0, rating_mva: 2.10526, profile: sgen0, curtailable: true}
  sgen1: {bus: 4, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen1, curtailable: true}
  sgen2: {bus: 5, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen2, curtailable: true}
  sgen3: {bus: 6, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen3, curtailable: true}
  sgen4: {bus: 7, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen4, curtailable: true}
  sgen5: {bus: 8, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen5, curtailable: true}
  sgen6: {bus: 9, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen6, curtailable: true}
  sgen7: {bus: 10, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen7, curtailable: true}
  sgen8: {bus: 11, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen8, curtailable: true}
  sgen9: {bus: 12, peak_mw: 0.2523, rating_mva: 0.26558, profile: sgen9, curtailable: true}
  sgen10: {bus: 13, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen10, curtailable: true}
  sgen11: {bus: 16, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen11, curtailable: true}
  sgen12: {bus: 17, peak_mw: 0.2523, rating_mva: 0.26558, profile: sgen12, curtailable: true}
  sgen13: {bus: 18, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen13, curtailable: true}
  sgen14: {bus: 19, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen14, curtailable: true}
  sgen15: {bus: 20, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen15, curtailable: true}
  sgen16: {bus: 21, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen16, curtailable: true}
  sgen17: {bus: 22, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen17, curtailable: true}
  sgen18: {bus: 23, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen18, curtailable: true}
  sgen19: {bus: 24, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen19, curtailable: true}
  sgen20: {bus: 25, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen20, curtailable: true}
  sgen21: {bus: 26, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen21, curtailable: true}
  sgen22: {bus: 27, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen22, curtailable: true}
  sgen23: {bus: 28, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen23, curtailable: true}
  sgen24: {bus: 29, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen24, curtailable: true}
  sgen25: {bus: 30, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen25, curtailable: true}
  sgen26: {bus: 31, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen26, curtailable: true}
  sgen27: {bus: 32, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen27, curtailable: true}
  sgen28: {bus: 33, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen28, curtailable: true}
  sgen29: {bus: 34, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen29, curtailable: true}
  sgen30: {bus: 35, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen30, curtailable: true}
  sgen31: {bus: 36, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen31, curtailable: true}
  sgen32: {bus: 37, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen32, curtailable: true}
  sgen33: {bus: 38, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen33, curtailable: true}
  sgen34: {bus: 39, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen34, curtailable: true}
  sgen35: {bus: 40, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen35, curtailable: true}
  sgen36: {bus: 41, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen36, curtailable: true}
  sgen37: {bus: 42, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen37, curtailable: true}
  sgen38: {bus: 43, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen38, curtailable: true}
  sgen39: {bus: 44, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen39, curtailable: true}
  sgen40: {bus: 45, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen40, curtailable: true}
  sgen41: {bus: 46, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen41, curtailable: true}
  sgen42: {bus: 47, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen42, curtailable: true}
  sgen43: {bus: 48, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen43, curtailable: true}
  sgen44: {bus: 49, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen44, curtailable: true}
  sgen45: {bus: 50, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen45, curtailable: true}
  sgen46: {bus: 51, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen46, curtailable: true}
  sgen47: {bus: 52, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen47, curtailable: true}
  sgen48: {bus: 53, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen48, curtailable: true}
  sgen49: {bus: 54, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen49, curtailable: true}
  sgen50: {bus: 55, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen50, curtailable: true}
  sgen51: {bus: 56, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen51, curtailable: true}
  sgen52: {bus: 57, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen52, curtailable: true}
  sgen53: {bus: 58, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen53, curtailable: true}
  sgen54: {bus: 59, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen54, curtailable: true}
  sgen55: {bus: 60, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen55, curtailable: true}
  sgen56: {bus: 61, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen56, curtailable: true}
  sgen57: {bus: 62, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen57, curtailable: true}
  sgen58: {bus: 63, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen58, curtailable: true}
  sgen59: {bus: 64, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen59, curtailable: true}
  sgen60: {bus: 65, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen60, curtailable: true}
  sgen61: {bus: 66, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen61, curtailable: true}
  sgen62: {bus: 67, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen62, curtailable: true}
  sgen63: {bus: 68, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen63, curtailable: true}
  sgen64: {bus: 70, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen64, curtailable: true}
  sgen65: {bus: 71, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen65, curtailable: true}
  sgen66: {bus: 72, peak_mw: 0.2523, rating_mva: 0.26558, profile: sgen66, curtailable: true}
  sgen67: {bus: 73, peak_mw: 0.1722, rating_mva: 0.18126, profile: sgen67, curtailable: true}
  sgen68: {bus: 74, peak_mw: 0.2523, rating_mva: 0.26558, profile: sgen68, curtailable: true}
  sgen69: {bus: 75, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen69, curtailable: true}
  sgen70: {bus: 76, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen70, curtailable: true}
  sgen71: {bus: 77, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen71, curtailable: true}
  sgen72: {bus: 78, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen72, curtailable: true}
  sgen73: {bus: 79, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen73, curtailable: true}
  sgen74: {bus: 80, peak_mw: 0.2523, rating_mva: 0.26558, profile: sgen74, curtailable: true}
  sgen75: {bus: 81, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen75, curtailable: true}
  sgen76: {bus: 82, peak_mw: 0.2523, rating_mva: 0.26558, profile: sgen76, curtailable: true}
  sgen77: {bus: 83, peak_mw: 0.2523, rating_mva: 0.26558, profile: sgen77, curtailable: true}
  sgen78: {bus: 84, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen78, curtailable: true}
  sgen79: {bus: 85, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen79, curtailable: true}
  sgen80: {bus: 86, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen80, curtailable: true}
  sgen81: {bus: 87, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen81, curtailable: true}
  sgen82: {bus: 88, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen82, curtailable: true}
  sgen83: {bus: 89, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen83, curtailable: true}
  sgen84: {bus: 90, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen84, curtailable: true}
  sgen85: {bus: 91, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen85, curtailable: true}
  sgen86: {bus: 92, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen86, curtailable: true}
  sgen87: {bus: 93, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen87, curtailable: true}
  sgen88: {bus: 94, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen88, curtailable: true}
  sgen89: {bus: 95, peak_mw: 0.2335, rating_mva: 0.24579, profile: sgen89, curtailable: true}
  sgen90: {bus: 96, peak_mw: 0.4682, rating_mva: 0.49284, profile: sgen90, curtailable: true}
  sgen91: {bus: 14, peak_mw: 4.0, rating_mva: 4.21053, profile: sgen91, curtailable: true}
  sgen92: {bus: 15, peak_mw: 1.7, rating_mva: 1.78947, profile: sgen92, curtailable: true}
  sgen93: {bus: 49, peak_mw: 4.9, rating_mva: 5.15789, profile: sgen93, curtailable: true}
  sgen94: {bus: 59, peak_mw: 0.31, rating_mva: 0.32632, profile: sgen94, curtailable: true}
  sgen95: {bus: 61, peak_mw: 0.35, rating_mva: 0.36842, profile: sgen95, curtailable: true}
  sgen96: {bus: 69, peak_mw: 1.8, rating_mva: 1.89474, profile: sgen96, curtailable: true}
  sgen97: {bus: 26, peak_mw: 2.0, rating_mva: 2.10526, profile: sgen97, curtailable: true}
  sgen98: {bus: 28, peak_mw: 0.195, rating_mva: 0.20526, profile: sgen98, curtailable: true}
  sgen99: {bus: 41, peak_mw: 0.125, rating_mva: 0.13158, profile: sgen99, curtailable: true}
  sgen100: {bus: 44, peak_mw: 0.385, rating_mva: 0.40526, profile: sgen100, curtailable: true}
  sgen101: {bus: 46, peak_mw: 0.28, rating_mva: 0.29474, profile: sgen101, curtailable: true}
limits:
  voltage_pu: [0.9, 1.1]
  max_df_hz: 1
  island_min_output: true
scenarios:
  outages: {none: {}, main_grid: {grid: true}}
