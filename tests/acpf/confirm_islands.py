"""Solves islands of pandapower's own 33-bus feeder with given injections and one bus voltage.

Reads rows of state,bus,vm_pu,va_deg,p_mw,q_mvar. Prints the number of states, then the largest
difference in complex voltage (pu) and the largest slack power (MVA) among them.
"""

import sys

import numpy as np
import pandapower as pp
import pandapower.networks


def main(path: str) -> None:
    rows = np.loadtxt(path, delimiter=",")
    net = pandapower.networks.case33bw()
    net.load["in_service"] = False
    pp.create_sgens(net, net.bus.index, p_mw=0.0)
    voltage_errors, slack_powers = [], []
    for state in np.unique(rows[:, 0]):
        _, numbers, vm_pu, va_deg, p_mw, q_mvar = rows[rows[:, 0] == state].T
        buses = numbers.astype(int)
        net.bus["in_service"] = net.bus.index.isin(buses)
        net.sgen.loc[buses, ["p_mw", "q_mvar"]] = np.column_stack([p_mw, q_mvar])
        net.ext_grid.loc[0, ["bus", "vm_pu", "va_degree"]] = buses[0], vm_pu[0], va_deg[0]
        pp.runpp(net, init="flat", tolerance_mva=1e-11, numba=False, lightsim2grid=False)
        found = net.res_bus.loc[buses]
        theirs = found.vm_pu.to_numpy() * np.exp(1j * np.radians(found.va_degree.to_numpy()))
        voltage_errors.append(np.abs(theirs - vm_pu * np.exp(1j * np.radians(va_deg))).max())
        slack_powers.append(np.hypot(net.res_ext_grid.p_mw[0], net.res_ext_grid.q_mvar[0]))
    print(len(slack_powers), np.max(voltage_errors), np.max(slack_powers))


if __name__ == "__main__":
    main(sys.argv[1])
