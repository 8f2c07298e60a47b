#include <fmt/core.h>

#include "network/matlab_script.hpp"
#include "network/network_file.hpp"
#include "readers/support.hpp"

using namespace gridbrace;
using namespace gridbrace::test;
using doctest::Approx;

namespace {

/// The small network with statements after it, from line 15.
Network with(const std::string& statements) {
  return parse_network(small_network + statements, "n.m").network;
}

Network edited(const std::string& from, const std::string& to) {
  return parse_network(replaced(small_network, from, to), "n.m").network;
}

Series evaluate(const std::string& expression) {
  return matlab::run_case_file("v = [5 6 7]; m = [1 2; 3 4];\nmpc.x = " + expression, "n.m", {"x"})
      .at("x")
      .value.values;
}

}  // namespace

TEST_CASE("expressions follow MATLAB's rules") {
  for (const auto& [expression, values] : std::vector<std::pair<std::string, Series>>{
           {"[1 -2, 3 - 1, 4-1 +2]", {1, -2, 2, 3, 2}},
           {"[-2^2 2^3^2 2^-1 1+2*3 (1+2)*3 8/4/2]", {-4, 64, 0.5, 7, 9, 1}},
           {"[12/sqrt(9) 1e3 .5 2. 1E-1]", {4, 1000, 0.5, 2, 0.1}},
           {"[v (2)]", {5, 6, 7, 2}},
           {"[v(2) v(end) m(end, 1) size(m, 2)]", {6, 7, 3, 2}},
           {"[1 ... why\n 2 % note\n 3 4]", {1, 2, 3, 4}},
           {"m'", {1, 3, 2, 4}},
           {"[m m(:, 1)]", {1, 2, 1, 3, 4, 3}},
           {"12./m + [0 10]", {12, 16, 4, 13}},
           {"7:-2:1+1", {7, 5, 3}},
           {"v(v > 5 & ~isinf(v))", {6, 7}},
           {"find(v == 6)", {2}}}) {
    const doctest::String shown(expression.c_str());
    INFO(shown);
    CHECK(evaluate(expression) == values);
  }
}

TEST_CASE("statements after the matrices convert ohms, kW and power factor") {
  const Network network = with(R"([PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, ...
  BUS_AREA, VM, VA, BASE_KV] = idx_bus;
Zbase = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
mpc.branch(:, [3 4]) = mpc.branch(:, 3:4) / Zbase;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
pf = 0.8;
mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));
%{
mpc.bus(:, QD) = 0;
%}
mpc.bus_name = {'a%'; 'it''s ]'
  'c'};
mpc.gencost(:, 5) = anything(1);
if pf > 1
  for i = 1:3, launch(i); end
elseif pf > 0.5
  mpc.branch(2, :) = [];
else
  mpc.baseMVA = 1;
end
mpc.branch(end + 1, :) = [10 30 1 1 0.2 Inf 0 0 1.05 30 0];
end)");
  CHECK(network.base_mva == 10);
  CHECK(network.buses[2].load_mw == 0.002);
  CHECK(network.buses[2].load_mvar * 1e3 == Approx(1.2));
  REQUIRE(network.branches.size() == 3);
  CHECK(network.branches[1].x_pu == Approx(0.06 / 40));
  const Branch& added = network.branches[2];
  CHECK(Series{added.b_to_pu, added.rating_mva, added.tap, added.shift_deg} ==
        Series{0.1, 0, 1.05, 30});
  CHECK_FALSE(added.in_service);
}

TEST_CASE("a statement that could change the data and is not understood is refused") {
  for (const char* statement :
       {"mpc = scale_load(2, mpc);", "for i = 1:3\nend", "other_script", "eval('mpc.bus = 0');",
        "x = evalc('mpc.bus = 0');", "mpc.bus(:, 3) = mystery(2);", "mpc.bus(:, 3) *= 2;",
        "k = mystery; mpc.bus(:, 3) = k;", "mpc.bus(4, 3) = mpc.bus(9, 3);", "mpc.bus(7) = 1;",
        "mpc.bus(:, 3) = [1 2];", "mpc.bus(:, 3) = sqrt(-1);", "mpc.('bus') = 1;",
        "[mpc, x] = f(mpc);", "mpc.bus = mpc.bus * mpc.bus;", "x = zeros(1e6, 1e6);",
        "if mystery, mpc.baseMVA = 1; end", "mpc.baseMVA = 100i;", "x = {1; mpc.baseMVA = 1;"}) {
    INFO(doctest::String(statement));
    check_refused([&] { return with(statement); }, {"n.m:15: "});
  }
  check_refused([] { return with("mpc.baseMVA = " + repeated("(", 100000)); }, {"64 levels"});
}

TEST_CASE("faulty matrices are refused at their row") {
  check_refused([] { return edited("20 1 1 0.5 0", "20 1 1 0.5"); }, {"n.m:6: ", "12 values"});
  check_refused([] { return edited("20 1 1 0.5", "20 1 NaN 0.5"); }, {"n.m:6: ", "Pd"});
  check_refused([] { return edited("30 1 2", "20 1 2"); }, {"n.m:7: ", "twice"});
  check_refused([] { return edited("30 20 0.05", "31 20 0.05"); }, {"n.m:13: ", "bus 31"});
  check_refused([] { return edited("0.03 0.04", "0 0"); }, {"n.m:12: ", "no impedance"});
  check_refused([] { return edited("'2'", "'1'"); }, {"n.m:2: ", "version 2"});
  check_refused([] { return edited("mpc.branch", "mpc.lines"); }, {"mpc.branch"});
  check_refused([] { return edited("1;\n];\n", "1;\n"); }, {"ends too early"});
  check_refused([] { return with("mpc.bus = ones(200001, 13);"); }, {"200000 buses"});
}

TEST_CASE("NaN and infinity are refused in each MATPOWER column that is used") {
  const std::vector<std::pair<std::string, std::vector<int>>> used{
      {"bus", {1, 2, 3, 4, 5, 6, 8, 9, 10}},
      {"gen", {1, 2, 3, 6, 8}},
      {"branch", {1, 2, 3, 4, 5, 6, 9, 10, 11}}};
  for (const std::string value : {"NaN", "Inf", "-Inf"}) {
    check_refused([&] { return with("mpc.baseMVA = " + value); }, {"baseMVA"});
    for (const auto& [matrix, columns] : used) {
      for (const int column : columns) {
        const std::string statement = fmt::format("mpc.{}(1, {}) = {}", matrix, column, value);
        if (statement != "mpc.branch(1, 6) = Inf") {  // a line without a limit
          check_refused([&] { return with(statement); }, {fmt::format("(column {})", column)});
        }
      }
    }
  }
  check_refused([] { return with("mpc.bus(:, 3) = 1e308"); }, {"n.m:5: ", "Pd", "limit"});
}

TEST_CASE("bus types and status decide what each generator controls") {
  const Network network = with(R"(mpc.bus(:, 2) = [3; 2; 4];
mpc.gen = [10 0 0 0 0 1 1 0; 20 1 0 0 0 1.01 1 1; 20 2 0 0 0 1.03 1 1; 30 1 0 0 0 1 1 1];)");
  CHECK(network.labels[2].bus == -1);
  CHECK(network.branches.size() == 1);
  REQUIRE(network.sources.size() == 2);
  CHECK(network.sources[0].control == SourceControl::reference);
  CHECK(network.sources[0].vm_pu == 1.03);
  CHECK(with("mpc.gen(2, :) = [20 1 2 0 0 1 1 1 0 0];").sources[1].control ==
        SourceControl::fixed_power);
  CHECK(edited("30 20 0.05", "20 30 0.05").branches[2].name == "20-30#2");
  CHECK(edited("mpc", "net").buses.size() == 3);
}
