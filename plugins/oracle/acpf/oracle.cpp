#include "oracle.hpp"

#include <numbers>

#include "part_flows.hpp"
#include "solver.hpp"

namespace gridbrace::acpf {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Points that pass through all parts together, so that their values stay in the cache.
constexpr size_t points_per_pass = 32;

/// A gradient that was asked for.
struct Request {
  size_t flow;  ///< point * deviations + deviation
  size_t constraint;
  size_t row;
};

}  // namespace

/// What one thread needs to solve flows. It allocates only until it has met every part.
class Oracle::Workspace {
 public:
  Workspace(const Study& study, Path path)
      : requests(study.parts.size()),
        study_(study),
        lanes_(path == Path::lanes ? LaneFlow::create() : nullptr),
        solvers_(study.parts.size()) {}

  /// Solves a part in `count` situations, a block at a time. Calls dead(index, situation) or
  /// solved(index, block, lane) for each.
  void solve(size_t part_index, bool differentiate, size_t count, auto&& situation_at, auto&& dead,
             auto&& solved) {
    const Part& part = study_.parts[part_index];
    std::array<Situation, lane_count> situations{};
    std::array<size_t, lane_count> indices{};
    for (size_t next = 0; next < count;) {
      size_t lanes = 0;
      for (; next < count && lanes < lane_count; ++next) {
        situations[lanes] = situation_at(next);
        if (Study::is_live(part, situations[lanes])) {
          indices[lanes++] = next;
        } else {
          dead(next, situations[lanes]);
        }
      }
      if (lanes == 0) {
        return;
      }
      if (!solvers_[part_index]) {
        solvers_[part_index] = std::make_unique<Solver>(part.circuit, lanes_.get());
      }
      block_.fit(part.circuit, differentiate ? part.scheduled_units : std::span<const int>());
      fill_block(study_, part, {situations.data(), lanes}, block_);
      solvers_[part_index]->solve(block_);
      for (size_t lane = 0; lane < lanes; ++lane) {
        solved(indices[lane], block_, lane);
      }
    }
  }

  [[nodiscard]] size_t klu_flows() const {
    size_t flows = 0;
    for (const auto& solver : solvers_) {
      flows += solver ? solver->klu_flows() : 0;
    }
    return flows;
  }

  std::vector<std::vector<Request>> requests;  ///< by part
  std::vector<size_t> flow_starts;             ///< in one part's requests

 private:
  const Study& study_;
  std::unique_ptr<LaneFlow> lanes_;
  std::vector<std::unique_ptr<Solver>> solvers_;
  Block block_;
};

/// A workspace that no other thread uses meanwhile.
class Oracle::Lease {
 public:
  explicit Lease(Oracle& oracle) : oracle_(oracle) {
    const std::scoped_lock lock(oracle.mutex_);
    if (oracle.idle_.empty()) {
      // With a place kept for each workspace, giving one back cannot throw.
      oracle.idle_.reserve(oracle.idle_.capacity() + 1);
      oracle.idle_.push_back(std::make_unique<Workspace>(oracle.study_, oracle.path_));
    }
    workspace_ = std::move(oracle.idle_.back());
    oracle.idle_.pop_back();
  }
  ~Lease() {
    const std::scoped_lock lock(oracle_.mutex_);
    oracle_.idle_.push_back(std::move(workspace_));
  }

  Workspace* operator->() const { return workspace_.get(); }

 private:
  Oracle& oracle_;
  std::unique_ptr<Workspace> workspace_;
};

Oracle::Oracle(Case grid_case, Path path) : study_(std::move(grid_case)), path_(path) {}

Oracle::~Oracle() = default;

sdk::OracleInfo Oracle::describe() const {
  const Case& data = study_.data;
  std::vector<uint8_t> reads_column(study_.layout.width);
  for (const Plant& plant : study_.plants) {
    if (plant.kind == Plant::Kind::generator) {
      reads_column[Layout::generator_on(plant.index)] = 1;
    }
    if (plant.mw_column >= 0) {
      reads_column[plant.mw_column] = 1;
    }
  }
  const size_t solved_buses =
      data.network.buses.size() * data.deviations.size() * data.outages.size();
  return {GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE | GB_ORACLE_GRADIENTS,
          study_.constraints(), reads_column,
          (path_ == Path::lanes ? 5e-8 : 1e-6) * static_cast<double>(solved_buses)};
}

size_t Oracle::klu_flows() {
  const std::scoped_lock lock(mutex_);
  size_t flows = 0;
  for (const auto& workspace : idle_) {
    flows += workspace->klu_flows();
  }
  return flows;
}

void Oracle::check(const Points& points) const {
  for (size_t index = 0; index < points.size(); ++index) {
    if (points.width() < study_.layout.width || points.step(index) < 0 ||
        points.step(index) >= study_.data.steps) {
      throw std::invalid_argument("acpf takes single steps of its own case");
    }
  }
}

void Oracle::evaluate(const Points& points, std::span<double> values) {
  check(points);
  const Lease workspace(*this);
  const size_t deviations = study_.data.deviations.size();
  for (size_t first = 0; first < points.size(); first += points_per_pass) {
    const auto values_of = [&](size_t flow) {
      return values.data() + (first * deviations + flow) * study_.constraints_per_deviation();
    };
    for (size_t index = 0; index < study_.parts.size(); ++index) {
      const Part& part = study_.parts[index];
      workspace->solve(
          index, false, std::min(points_per_pass, points.size() - first) * deviations,
          [&](size_t flow) {
            const size_t point = first + flow / deviations;
            return Situation{points.step(point), flow % deviations, points[point].data()};
          },
          [&](size_t flow, const Situation& situation) {
            write_dead_values(study_, part, situation, values_of(flow));
          },
          [&](size_t flow, const Block& block, size_t lane) {
            write_values(study_, part, block, lane, values_of(flow));
          });
    }
  }
}

void Oracle::gradients(const Points& points, const gb_selection& selection,
                       std::span<double> rows) {
  check(points);
  const Lease workspace(*this);
  const size_t deviations = study_.data.deviations.size();
  for (std::vector<Request>& requests : workspace->requests) {
    requests.clear();
  }
  for (size_t point = 0; point < points.size(); ++point) {
    for (size_t row = selection.starts[point]; row < selection.starts[point + 1]; ++row) {
      const auto selected = static_cast<size_t>(selection.constraints[row]);
      if (selected >= study_.constraint_count()) {
        throw std::invalid_argument("a gradient was asked of a constraint that acpf does not have");
      }
      const size_t constraint = selected % study_.constraints_per_deviation();
      workspace->requests[study_.part_of_constraint[constraint]].push_back(
          {point * deviations + selected / study_.constraints_per_deviation(), constraint, row});
    }
  }
  std::ranges::fill(rows, 0);
  const auto row_of = [&](const Request& request) {
    return rows.subspan(request.row * points.width(), points.width());
  };

  for (size_t index = 0; index < study_.parts.size(); ++index) {
    const Part& part = study_.parts[index];
    std::vector<Request>& requests = workspace->requests[index];
    std::ranges::sort(requests, {}, &Request::flow);
    std::vector<size_t>& starts = workspace->flow_starts;
    starts.clear();
    for (size_t i = 0; i < requests.size(); ++i) {
      if (i == 0 || requests[i].flow != requests[i - 1].flow) {
        starts.push_back(i);
      }
    }
    starts.push_back(requests.size());
    const auto requests_of = [&](size_t flow) {
      return std::span(requests).subspan(starts[flow], starts[flow + 1] - starts[flow]);
    };
    workspace->solve(
        index, true, starts.size() - 1,
        [&](size_t flow) {
          const size_t id = requests[starts[flow]].flow;
          return Situation{points.step(id / deviations), id % deviations,
                           points[id / deviations].data()};
        },
        [&](size_t flow, const Situation& /*situation*/) {
          // No power revives a dead part, so its other rows rightly stay 0.
          for (const Request& request : requests_of(flow)) {
            if (request.constraint == part.no_solution) {
              std::ranges::fill(row_of(request), not_a_number);
            }
          }
        },
        [&](size_t flow, const Block& block, size_t lane) {
          for (const Request& request : requests_of(flow)) {
            write_gradient(study_, part, block, lane, request.constraint, row_of(request));
          }
        });
  }
}

Table Oracle::grid_state(int step, std::span<const double> point) {
  check(Points({sizeof(gb_points), 1, point.size(), &step, point.data()}));
  const Case& data = study_.data;
  const size_t buses = data.network.buses.size();
  const size_t branches = data.network.branches.size();
  const size_t scenarios = data.deviations.size() * data.outages.size();
  std::vector<double> vm_pu(scenarios * buses);
  std::vector<double> va_deg(vm_pu.size());
  std::vector<double> df_hz(vm_pu.size());
  std::vector<double> island(vm_pu.size());
  std::vector<double> loading(scenarios * branches);

  const Lease workspace(*this);
  for (size_t index = 0; index < study_.parts.size(); ++index) {
    const Part& part = study_.parts[index];
    const Circuit& circuit = part.circuit;
    const auto scenario_of = [&](size_t deviation) {
      return deviation * data.outages.size() + part.outage;
    };
    for (size_t deviation = 0; deviation < data.deviations.size(); ++deviation) {
      for (const Circuit::Node& node : circuit.nodes) {
        island[scenario_of(deviation) * buses + node.bus] = circuit.island ? part.number + 1 : 0;
      }
    }
    workspace->solve(
        index, false, data.deviations.size(),
        [&](size_t deviation) {
          return Situation{step, deviation, point.data()};
        },
        [](size_t /*deviation*/, const Situation& /*situation*/) {},
        [&](size_t deviation, const Block& block, size_t lane) {
          const auto known = [&](double x) { return block.converged[lane] ? x : not_a_number; };
          for (size_t node = 0; node < circuit.size(); ++node) {
            const size_t at = scenario_of(deviation) * buses + circuit.nodes[node].bus;
            vm_pu[at] = known(block.vm[node][lane]);
            va_deg[at] = known(std::arg(block.voltage[node][lane]) * 180 / std::numbers::pi);
            df_hz[at] = known(block.df_hz[lane]);
          }
          for (size_t line = 0; line < circuit.lines.size(); ++line) {
            loading[scenario_of(deviation) * branches + circuit.lines[line].branch] =
                known(block.loading[line][lane]);
          }
        });
  }

  std::vector<std::string> deviation_names;
  std::vector<std::string> outage_names;
  for (const Deviation& deviation : data.deviations) {
    for (const Outage& outage : data.outages) {
      deviation_names.push_back(deviation.name);
      outage_names.push_back(outage.name);
    }
  }
  Table state;
  state.add_texts("deviation", std::move(deviation_names));
  state.add_texts("outage", std::move(outage_names));
  const auto add_rows = [&](const char* name, std::vector<double>& numbers, size_t width) {
    std::vector<size_t> starts;
    for (size_t row = 0; row <= scenarios; ++row) {
      starts.push_back(row * width);
    }
    state.add(name, std::move(numbers), std::move(starts));
  };
  add_rows("vm_pu", vm_pu, buses);
  add_rows("va_deg", va_deg, buses);
  add_rows("df_hz", df_hz, buses);
  add_rows("island", island, buses);
  add_rows("loading", loading, branches);
  return state;
}

}  // namespace gridbrace::acpf
