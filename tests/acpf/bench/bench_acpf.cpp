// Our side of ./dev bench flow. Each command prints JSON.
#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <ctime>
#include <deque>
#include <fstream>
#include <thread>

#include "network/network_reader.hpp"
#include "plain_flow.hpp"
#include "solver.hpp"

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
    Solver solver;
    Block block;
    explicit Worker(const Circuit& solved) : solver(solved) { block.fit(solved); }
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
  fmt::print(R"({{"seconds": {}, "instruction_set": "{}"}})", seconds, "KLU");
}

}  // namespace
}  // namespace gridbrace::acpf

int main(int count, char** words) try {
  using namespace gridbrace::acpf;
  for (const auto& [name, command] : {
           std::pair{"network", &print_network},
           {"series", &time_series},
       }) {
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
