#include "survey.hpp"

#include "part_flows.hpp"
#include "solver.hpp"

namespace gridbrace::acpf::rig {
namespace {

bool continuation_succeeds(const Circuit& circuit, KluFlow& flow, Block& block, size_t lane) {
  constexpr int steps = 100;
  std::vector<Complex> voltages;
  for (const Circuit::Node& node : circuit.nodes) {
    voltages.push_back(node.start);
  }
  for (int step = 1; step <= steps; ++step) {
    flow.solve_from(voltages, static_cast<double>(step) / steps, block, lane);
    if (!block.converged[lane]) {
      return false;
    }
    for (size_t node = 0; node < circuit.size(); ++node) {
      voltages[node] = block.voltage[node][lane];
    }
  }
  return true;
}

double difference(const Circuit& circuit, const Block& first, const Block& second, size_t lane) {
  double worst = std::abs(first.df_hz[lane] - second.df_hz[lane]);
  for (size_t node = 0; node < circuit.size(); ++node) {
    worst = std::max(worst, std::abs(first.voltage[node][lane] - second.voltage[node][lane]));
  }
  for (size_t line = 0; line < circuit.lines.size(); ++line) {
    worst = std::max(worst, std::abs(first.loading[line][lane] - second.loading[line][lane]));
  }
  return worst;
}

}  // namespace

Survey survey(const Study& study, const Points& points) {
  Survey result;
  const std::unique_ptr<LaneFlow> lanes = LaneFlow::create();
  Block fast;
  Block slow;
  for (const Part& part : study.parts) {
    std::vector<OperatingPoint> live;
    for (size_t index = 0; index < points.size(); ++index) {
      for (size_t deviation = 0; deviation < study.data.deviations.size(); ++deviation) {
        const OperatingPoint operating{points.step(index), deviation, points[index].data()};
        if (Study::is_live(part, operating)) {
          live.push_back(operating);
        }
      }
    }
    Solver solver(part.circuit, lanes.get());
    KluFlow flow(part.circuit);
    for (size_t first = 0; first < live.size(); first += lane_count) {
      for (Block* block : {&fast, &slow}) {
        block->fit(part.circuit);
        fill_block(study, part,
                   std::span(live).subspan(first, std::min(lane_count, live.size() - first)),
                   *block);
      }
      solver.solve(fast);
      for (size_t lane = 0; lane < fast.count; ++lane) {
        flow.solve(slow, lane);
        if (fast.converged[lane] != slow.converged[lane]) {
          ++result.disagreements;
        } else if (fast.converged[lane]) {
          result.worst_difference =
              std::max(result.worst_difference, difference(part.circuit, fast, slow, lane));
        } else {
          ++result.unsolved;
          result.missed += continuation_succeeds(part.circuit, flow, slow, lane) ? 1 : 0;
        }
      }
    }
    result.flows += live.size();
    result.left_to_klu += solver.klu_flows();
  }
  return result;
}

}  // namespace gridbrace::acpf::rig
