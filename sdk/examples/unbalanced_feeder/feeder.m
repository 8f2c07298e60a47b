function mpc = feeder
% feeder.dss as a balanced flow sees it: each bus's loads summed, and the lines' positive sequence.
mpc.version = '2';
mpc.baseMVA = 1;

% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
  1 3 0.0 0.00 0 0 1 1 0 4.16 1 1.05 0.95;
  2 1 0.3 0.09 0 0 1 1 0 4.16 1 1.05 0.95;
  3 1 0.4 0.12 0 0 1 1 0 4.16 1 1.05 0.95;
  4 1 0.5 0.15 0 0 1 1 0 4.16 1 1.05 0.95;
  5 1 0.3 0.09 0 0 1 1 0 4.16 1 1.05 0.95;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  1 0 0 10 -10 1 1 1 10 0;
];

% from to r x b rateA rateB rateC ratio angle status
mpc.branch = [
  1 2 0.00658746 0.01040126 0 2.16 0 0 0 0 1;
  2 3 0.00658746 0.01040126 0 2.16 0 0 0 0 1;
  3 4 0.00658746 0.01040126 0 2.16 0 0 0 0 1;
  2 5 0.00329373 0.00520063 0 2.16 0 0 0 0 1;
];
