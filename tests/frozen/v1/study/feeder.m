function mpc = feeder
% A made-up feeder of four buses, with two cables from 2 to 3 and an open tie from 3 to 4.
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 11 1 1.1 0.9; 2 1 0.6 0.2 0 0 1 1 0 11 1 1.1 0.9
           3 1 0.5 0.1 0 0 1 1 0 11 1 1.1 0.9; 4 1 0.4 0.1 0 0 1 1 0 11 1 1.1 0.9];
mpc.gen = [1 0 0 5 -5 1 10 1 5 0];
mpc.branch = [1 2 0.02 0.04 0 4 0 0 0 0 1; 2 3 0.05 0.05 0 2 0 0 0 0 1; 2 3 0.05 0.05 0 2 0 0 0 0 1
              2 4 0.04 0.03 0 2 0 0 0 0 1; 3 4 0.06 0.04 0 2 0 0 0 0 0];
