function mpc = small
mpc.version = '2';
mpc.baseMVA = 10;
%% bus data
mpc.bus = [
  10 3 0 0   0 0 1 1 0 20 1 1.1 0.9;
  20 1 100 50 0 0 1 1 0 20 1 1.1 0.9; % kW
  30 2 200 100 0 0.1 1 1 0 20 1 1.1 0.9;
];
mpc.gen = [10 0 0 Inf -Inf 1.02 10 1 Inf 0; 30, 1, 0, 1, -1, 1, 10, 1, 2, 0];
mpc.branch = [
  10 20 0.1 0.2 0 5 0 0 0 0 1;
  20 30 0.3 0.4 0 0 0 0 1.02 30 1;
  30 20 0.5 0.6 0 0 0 0 0 0 0;
];
mpc.bus_name = {'a'; 'b'; 'c'};
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV, ZONE, VMAX, VMIN] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
mpc.bus(2:end, QD) = mpc.bus(2:end, PD) .* sin(acos(0.85));
