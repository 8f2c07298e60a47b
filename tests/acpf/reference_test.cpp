// Results that other programs computed: a Python prototype of the physics, MATPOWER, pandapower.
#include <doctest/doctest.h>

#include <filesystem>
#include <map>
#include <sstream>

#include "case/case_reader.hpp"
#include "case/schedule_reader.hpp"
#include "network/network_reader.hpp"
#include "physics.hpp"
#include "plain_flow.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::acpf {
namespace {

/// The rows of a CSV file below its header.
std::vector<std::vector<std::string>> read_rows(const std::string& path) {
  auto rows = test::csv_rows(test::read_file(path));
  rows.erase(rows.begin());
  return rows;
}

struct Audit {
  InputFiles files;
  Oracle oracle;
  std::vector<double> schedule;

  Audit(const std::string& case_path, const std::string& schedule_path)
      : oracle(read_case(case_path, {}, files).data),
        schedule(read_schedule(schedule_path, oracle.study().data, files)) {}

  std::span<const double> point(int step) { return oracle.study().layout.step(schedule, step); }

  double worst(int step) {
    Batch batch;
    batch.add_step(step, point(step));
    std::vector<double> values(oracle.study().constraint_count());
    oracle.evaluate(batch.points(), values);
    return std::ranges::max(values);
  }
};

TEST_CASE("the stressed schedule has the expected voltages, frequencies and worst values") {
  const std::string stem = test::source_path("tests/acpf/prototype/stressed");
  Audit audit(test::baran33_path("complete"), stem + ".schedule.csv");
  const auto worst_rows = read_rows(stem + ".worst.csv");
  REQUIRE(worst_rows.size() == 24);
  for (const auto& row : worst_rows) {
    CHECK(std::abs(audit.worst(std::stoi(row[0])) - std::stod(row[1])) < 1e-8);
  }
  std::vector<Table> states;
  for (int step = 0; step < 24; ++step) {
    states.push_back(audit.oracle.grid_state(step, audit.point(step)));
  }
  for (const auto& row : read_rows(stem + ".state.csv")) {
    const TableView state(states[std::stoi(row[0])].raw());
    size_t scenario = 0;
    while (state.texts("deviation").at(scenario) != row[1] ||
           state.texts("outage").at(scenario) != row[2]) {
      ++scenario;
    }
    const size_t at = scenario * 33 + std::stoi(row[3]) - 1;
    CHECK(std::abs(state.numbers("vm_pu")[at] - std::stod(row[4])) < 1e-8);
    CHECK(std::abs(state.numbers("df_hz")[at] - std::stod(row[5])) < 1e-8);
  }
}

TEST_CASE("no case of the library has an obstacle, since each has a feasible schedule") {
  size_t cases = 0;
  for (const auto& file : std::filesystem::directory_iterator(test::build_path("library/cases"))) {
    if (file.path().extension() == ".yaml") {
      CAPTURE(file.path().string());
      InputFiles files;
      CHECK(Oracle(read_case(file.path(), {}, files).data).obstacles().empty());
      ++cases;
    }
  }
  CHECK(cases == 20);
}

TEST_CASE("plain flows have MATPOWER's lowest voltages") {
  // From runpf of MATPOWER 8.1. tests/readers/matpower_peer.py checks every bus.
  const std::map<std::string, double> lowest_pu{
      {"case14", 1.010000},  {"case18", 1.026771},       {"case33bw", 0.913090},
      {"case69", 0.909188},  {"case85", 0.873890},       {"case118", 0.943000},
      {"case141", 0.927862}, {"case533mt_hi", 0.958748}, {"case1354pegase", 0.981907}};
  for (const auto& expected : lowest_pu) {
    CAPTURE(expected.first);
    InputFiles files;
    Network network =
        read_network(test::package_path("matpower/data/" + expected.first + ".m"), files);
    network.labels.clear();  // so that the stored solution cannot help
    std::vector<double> vm_pu(network.buses.size());
    std::vector<double> va_deg(network.buses.size());
    REQUIRE(plain_flow(network, vm_pu, va_deg));
    CHECK(std::abs(std::ranges::min(vm_pu) - expected.second) < 5e-7);
  }
}

TEST_CASE("pandapower finds the same island voltages and no slack power") {
  InputFiles files;
  const Case data = read_case(test::baran33_path("complete"), {}, files).data;
  Oracle oracle(data);
  rig::Random random(4);
  const Batch batch = rig::random_points(data, 6, 0.6, random);
  std::ostringstream rows;
  rows.precision(17);
  for (size_t index = 0; index < batch.size(); ++index) {
    const int step = batch.points().step(index);
    Table table = oracle.grid_state(step, batch.points()[index]);
    const TableView state(table.raw());
    for (size_t at = 0; at < state.numbers("vm_pu").size(); ++at) {
      const size_t scenario = at / 33;
      const double vm_pu = state.numbers("vm_pu")[at];
      if (state.numbers("island")[at] > 0 && vm_pu > 0) {
        const Complex power = rig::injection_mva(
            data, data.outages[scenario % data.outages.size()],
            {step, scenario / data.outages.size(), batch.points()[index].data()},
            {static_cast<int>(at % 33), vm_pu, state.numbers("df_hz")[at], true, 0});
        rows << index * 100 + scenario << ',' << at % 33 << ',' << vm_pu << ','
             << state.numbers("va_deg")[at] << ',' << power.real() << ',' << power.imag() << '\n';
      }
    }
  }
  const test::Scratch scratch;
  const test::Outcome outcome =
      scratch.run({test::python_path(), test::source_path("tests/acpf/confirm_islands.py"),
                   scratch.write("states.csv", rows.str())});
  INFO(outcome.out, outcome.err);
  int states = 0;
  double voltage_error_pu = 1;
  double slack_mva = 1;
  std::istringstream(outcome.out) >> states >> voltage_error_pu >> slack_mva;
  CHECK(states >= 24);
  CHECK(voltage_error_pu < 1e-8);
  CHECK(slack_mva < 1e-7);
}

}  // namespace
}  // namespace gridbrace::acpf
