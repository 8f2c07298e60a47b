// Our side of ./dev bench flow. Each command prints JSON.
#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <ctime>
#include <fstream>
#include <thread>

#include "case/case_reader.hpp"
#include "network/network_reader.hpp"
#include "physics.hpp"
#include "plain_flow.hpp"
#include "solver.hpp"
#include "survey.hpp"

namespace gridbrace::acpf {
namespace {

using Arguments = std::vector<std::string>;

/// The shortest of several runs, since whatever disturbs a run only ever slows it. One thread is
/// timed by its processor time, which other programs distort less.
double best_seconds(int runs, auto&& work, size_t threads = 1) {
  const auto now = [threads] {
    const auto wall = std::chrono::steady_clock::now().time_since_epoch();
    return threads == 1 ? static_cast<double>(std::clock()) / CLOCKS_PER_SEC
                        : std::chrono::duration<double>(wall).count();
  };
  double best = INFINITY;
  for (int run = 0; run < runs; ++run) {
    const double start = now();
    work();
    best = std::min(best, now() - start);
  }
  return best;
}

/// A file's case, or for a number a generated feeder with that many buses.
Case case_named(const std::string& name) {
  InputFiles files;
  return name.find_first_not_of("0123456789") == std::string::npos
             ? rig::feeder(std::stoi(name), 1)
             : read_case(name, {}, files).data;
}

/// network FILE: the network as it was read, for the peers to build their models from.
void print_network(const Arguments& arguments) {
  InputFiles files;
  const Network network = read_network(arguments.at(0), files);
  const auto rows = [](const auto& records, auto&& row) {
    std::string text;
    for (const auto& record : records) {
      text += (text.empty() ? "[" : ",[") + row(record) + "]";
    }
    return text;
  };
  fmt::print(
      R"({{"base_mva": {}, "buses": [{}], "branches": [{}], "sources": [{}]}})", network.base_mva,
      rows(network.buses,
           [](const Bus& b) {
             return fmt::format("{},{},{},{}", b.load_mw, b.load_mvar, b.shunt_mw, b.shunt_mvar);
           }),
      rows(network.branches,
           [](const Branch& b) {
             return fmt::format("{},{},{},{},{},{},{},{:d}", b.from, b.to, b.r_pu, b.x_pu,
                                b.b_from_pu + b.b_to_pu, b.tap, b.shift_deg, b.in_service);
           }),
      rows(network.sources, [](const Source& s) {
        return fmt::format("{},{},{},{},{},{}", s.bus, static_cast<int>(s.control), s.p_mw,
                           s.q_mvar, s.vm_pu, s.va_deg);
      }));
}

/// series FILE LOADS VOLTAGES THREADS RUNS: both arrays are complex doubles by flow, then bus.
/// The time covers the way from the loads in MVA to the voltages, both in memory.
void time_series(const Arguments& arguments) {
  InputFiles files;
  const Network network = read_network(arguments.at(0), files);
  const SuppliedPart part = supplied_parts(network).at(0);
  const Circuit& circuit = part.circuit;
  const size_t buses = network.buses.size();
  std::ifstream input(arguments.at(1), std::ios::binary | std::ios::ate);
  if (!input) {
    throw std::runtime_error("cannot read " + arguments[1]);
  }
  std::vector<Complex> loads_mva(static_cast<size_t>(input.tellg()) / sizeof(Complex));
  const auto bytes = static_cast<std::streamsize>(loads_mva.size() * sizeof(Complex));
  input.seekg(0).read(reinterpret_cast<char*>(loads_mva.data()), bytes);
  std::vector<Complex> voltages(loads_mva.size());
  const size_t flows = loads_mva.size() / buses;

  struct Worker {
    std::unique_ptr<LaneFlow> lanes = LaneFlow::create();
    Solver solver;
    Block block;
    explicit Worker(const Circuit& solved) : solver(solved, lanes.get()) { block.fit(solved); }
  };
  std::deque<Worker> workers;
  for (int thread = 0; thread < std::stoi(arguments.at(3)); ++thread) {
    workers.emplace_back(circuit);
  }
  std::atomic<size_t> next;
  const auto work = [&](Worker& worker) {
    Block& block = worker.block;
    const double per_mva = 1 / network.base_mva;
    for (size_t first = 0; (first = next.fetch_add(lane_count)) < flows;) {
      block.count = std::min(lane_count, flows - first);
      for (size_t node = 0; node < circuit.size(); ++node) {
        const Complex* loads = &loads_mva[first * buses + circuit.nodes[node].bus];
        for (size_t lane = 0; lane < block.count; ++lane) {
          block.injection[node].set(lane, part.generation[node] - loads[lane * buses] * per_mva);
        }
      }
      worker.solver.solve(block);
      for (size_t node = 0; node < circuit.size(); ++node) {
        Complex* found = &voltages[first * buses + circuit.nodes[node].bus];
        for (size_t lane = 0; lane < block.count; ++lane) {
          found[lane * buses] = block.converged[lane] ? block.voltage[node][lane] : NAN;
        }
      }
    }
  };
  const double seconds = best_seconds(
      std::stoi(arguments.at(4)),
      [&] {
        next = 0;
        std::vector<std::jthread> threads;
        for (size_t thread = 1; thread < workers.size(); ++thread) {
          threads.emplace_back(work, std::ref(workers[thread]));
        }
        work(workers[0]);
      },
      workers.size());
  std::ofstream(arguments.at(2), std::ios::binary)
      .write(reinterpret_cast<const char*>(voltages.data()), bytes);
  fmt::print(R"({{"seconds": {}, "instruction_set": "{}"}})", seconds,
             workers[0].lanes->instruction_set());
}

/// islands CASE: seconds per flow through the oracle, with the main grid and without.
void time_islands(const Arguments& arguments) {
  Case data = case_named(arguments.at(0));
  const size_t buses = data.network.buses.size();
  rig::Random random(1);
  // Some generator runs at every point, so that no island is merely dead.
  const Batch drawn = rig::random_points(data, 32 + 40000 / buses, 0.7, random);
  Batch batch;
  for (size_t index = 0; index < drawn.size(); ++index) {
    if (std::ranges::count(drawn.points()[index].first(data.generators.size()), 1.0) > 0) {
      batch.add_step(drawn.points().step(index), drawn.points()[index]);
    }
  }
  const auto seconds_per_flow = [&](bool island) {
    data.outages = {{"only", island}};
    Oracle oracle(data);
    std::vector<double> values(batch.size() * oracle.study().constraint_count());
    return best_seconds(15, [&] { oracle.evaluate(batch.points(), values); }) /
           static_cast<double>(batch.size() * data.deviations.size());
  };
  fmt::print(R"({{"buses": {}, "connected": {}, "islanded": {}}})", buses, seconds_per_flow(false),
             seconds_per_flow(true));
}

/// oracle CASE BATCH: seconds per point with all its scenarios, at mixed steps and commitments.
void time_oracle(const Arguments& arguments) {
  const Case data = case_named(arguments.at(0));
  const size_t size = std::stoul(arguments.at(1));
  constexpr size_t selected = 30;
  Oracle oracle(data);
  Oracle on_klu(data, Path::klu);
  const size_t constraints = oracle.study().constraint_count();
  rig::Random random(1);
  std::vector<Batch> batches(std::max<size_t>(1, 500 / size));
  for (Batch& batch : batches) {
    const Batch drawn = rig::random_points(data, size, 0.6, random);
    for (size_t index = 0; index < size; ++index) {
      batch.add_step(drawn.points().step(index), drawn.points()[index]);
      for (size_t i = 0; i < selected; ++i) {
        batch.select(random.below(constraints));
      }
    }
  }
  std::vector<double> values(size * constraints);
  std::vector<double> rows(size * selected * oracle.study().layout.width);
  const auto per_point = [&](int runs, auto&& call) {
    return best_seconds(runs, [&] { std::ranges::for_each(batches, call); }) /
           static_cast<double>(batches.size() * size);
  };
  fmt::print(
      R"({{"values": {}, "gradients": {}, "values_on_klu": {}}})",
      per_point(9, [&](const Batch& batch) { oracle.evaluate(batch.points(), values); }),
      per_point(9, [&](const Batch& b) { oracle.gradients(b.points(), b.selection(), rows); }),
      per_point(1, [&](const Batch& batch) { on_klu.evaluate(batch.points(), values); }));
}

/// survey CASE POINTS SEED
void run_survey(const Arguments& arguments) {
  Oracle oracle(case_named(arguments.at(0)));
  rig::Random random(std::stoul(arguments.at(2)));
  const Batch batch =
      rig::random_points(oracle.study().data, std::stoul(arguments.at(1)), 0.6, random);
  const rig::Survey survey = rig::survey(oracle.study(), batch.points());
  const rig::GradientCheck check = rig::check_gradients(oracle, batch.points(), 20, random);
  fmt::print(R"({{"flows": {}, "left_to_klu": {}, "unsolved": {}, "disagreements": {}, )"
             R"("missed": {}, "worst_difference": {}, "slopes": {}, "slopes_at_corners": {}, )"
             R"("worst_slope_error": {}}})",
             survey.flows, survey.left_to_klu, survey.unsolved, survey.disagreements, survey.missed,
             survey.worst_difference, check.compared, check.at_corners,
             std::min(check.worst, 1e99));
}

}  // namespace
}  // namespace gridbrace::acpf

int main(int count, char** words) try {
  using namespace gridbrace::acpf;
  for (const auto& [name, command] : {std::pair{"network", &print_network},
                                      {"series", &time_series},
                                      {"islands", &time_islands},
                                      {"oracle", &time_oracle},
                                      {"survey", &run_survey}}) {
    if (count > 2 && std::string_view(words[1]) == name) {
      command(Arguments(words + 2, words + count));
      return 0;
    }
  }
  fmt::print(stderr, "This program serves ./dev bench flow; run that instead.\n");
  return 2;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}
