#include "oracle.hpp"

#include "state_table.hpp"
#include "workspace.hpp"

namespace gridbrace::acpf {
namespace {

/// Points that pass through all parts together, so that their values stay in the cache.
constexpr size_t points_per_pass = 32;
/// Rough times of a flow, by which the host orders its oracles.
constexpr double lane_seconds_per_bus = 5e-8;
constexpr double klu_seconds_per_bus = 1e-6;

/// Sorts requests, and notes where each run of those that share a flow and a shed fraction starts.
void group_requests(std::vector<Request>& requests, std::vector<size_t>& starts) {
  const auto key = [](const Request& request) {
    return std::pair(request.flow, request.finding.shed_fraction);
  };
  std::ranges::sort(requests, {}, key);
  starts.clear();
  for (size_t i = 0; i < requests.size(); ++i) {
    if (i == 0 || key(requests[i]) != key(requests[i - 1])) {
      starts.push_back(i);
    }
  }
  starts.push_back(requests.size());
}

/// Notes where a request's value was taken, so that its gradient is too.
void locate(Request& request, const SheddingSearch& search, const Part& part) {
  using enum SheddingSearch::Source;
  const SheddingSearch::Source source = search.source_of(request.constraint);
  request.is_flat = source == none;
  request.finding = search.finding();
  if (source != found) {
    request.finding = {.shed_fraction =
                           source == full ? part.full_shedding() : request.finding.shed_fraction};
  }
}

/// The shed fraction s moves with the point x so that its blocker b stays active. By the implicit
/// function theorem, that adds -(dg/ds) / (db/ds) db/dx to the gradient of a constraint g.
void add_blocker_gradient(const Flow& flow, const Request& request, std::span<double> row) {
  const auto& [shed_fraction, worst, blocker, tier] = request.finding;
  if (!blocker || request.constraint == flow.part.no_solution) {
    return;
  }
  std::vector<double> blocker_row(row.size());
  flow.write_gradient(*blocker, blocker_row);
  const double weight =
      flow.slope_by_tier(request.constraint, tier) / flow.slope_by_tier(*blocker, tier);
  for (size_t column = 0; column < row.size(); ++column) {
    row[column] -= weight * blocker_row[column];
  }
}

}  // namespace

/// A workspace that no other thread uses meanwhile.
class Oracle::Lease {
 public:
  explicit Lease(Oracle& oracle) : oracle_(oracle) {
    const std::scoped_lock lock(oracle.mutex_);
    if (oracle.idle_.empty()) {
      // With a place kept for each workspace, giving one back cannot throw.
      oracle.idle_.reserve(oracle.idle_.capacity() + 1);
      oracle.idle_.push_back(std::make_unique<Workspace>(
          oracle.study_, oracle.path_ == Path::lanes ? LaneFlow::create() : nullptr));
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
  for (const Part& part : study_.parts) {
    for (const Part::Limit& limit : part.limits) {
      if (limit.reads_level()) {
        reads_column[study_.layout.storage_mwh(part.plants[limit.element]->index)] = 1;
      }
    }
  }
  const size_t solved_buses =
      data.network.buses.size() * data.deviations.size() * data.outages.size();
  return {GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE | GB_ORACLE_GRADIENTS,
          study_.constraints(), reads_column,
          (path_ == Path::lanes ? lane_seconds_per_bus : klu_seconds_per_bus) *
              static_cast<double>(solved_buses)};
}

size_t Oracle::klu_flows() {
  const std::scoped_lock lock(mutex_);
  size_t flows = 0;
  for (const auto& workspace : idle_) {
    flows += workspace->klu_flows();
  }
  return flows;
}

size_t Oracle::flows() {
  const std::scoped_lock lock(mutex_);
  return std::accumulate(
      idle_.begin(), idle_.end(), size_t{0},
      [](size_t sum, const auto& workspace) { return sum + workspace->flows(); });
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
    const auto operating_point_at = [&](size_t flow) {
      const size_t point = first + flow / deviations;
      return OperatingPoint{points.step(point), flow % deviations, points[point].data()};
    };
    const size_t count = std::min(points_per_pass, points.size() - first) * deviations;
    for (size_t index = 0; index < study_.parts.size(); ++index) {
      const Part& part = study_.parts[index];
      if (!part.tiers.empty()) {
        workspace->seek_verdicts(index, count, operating_point_at, values_of);
        continue;
      }
      workspace->solve(
          index, {}, count, operating_point_at,
          [&](size_t flow, const OperatingPoint& operating) {
            write_idle_values(study_, part, operating, values_of(flow));
          },
          [&](size_t flow, const Flow& solved) { solved.write_values(values_of(flow)); });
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
    std::vector<size_t>& starts = workspace->flow_starts;
    group_requests(requests, starts);
    const auto requests_of = [&](size_t flow) {
      return std::span(requests).subspan(starts[flow], starts[flow + 1] - starts[flow]);
    };
    const auto operating_point_at = [&](size_t flow) {
      const Request& request = requests[starts[flow]];
      const size_t point = request.flow / deviations;
      return OperatingPoint{points.step(point), request.flow % deviations, points[point].data(),
                            request.finding.shed_fraction};
    };
    if (!part.tiers.empty()) {
      workspace->seek_shed_fractions(index, starts.size() - 1, operating_point_at,
                                     SheddingGoal::verdict);
      for (size_t flow = 0; flow + 1 < starts.size(); ++flow) {
        for (Request& request : requests_of(flow)) {
          locate(request, workspace->searches[flow], part);
        }
      }
      group_requests(requests, starts);
    }
    workspace->solve(
        index, {.units = true, .tiers = true}, starts.size() - 1, operating_point_at,
        [&](size_t flow, const OperatingPoint& operating) {
          for (const Request& request : requests_of(flow)) {
            write_idle_gradient(study_, part, operating, request.constraint, row_of(request));
          }
        },
        [&](size_t flow, const Flow& solved) {
          for (const Request& request : requests_of(flow)) {
            if (!request.is_flat) {
              solved.write_gradient(request.constraint, row_of(request));
              add_blocker_gradient(solved, request, row_of(request));
            }
          }
        });
  }
}

std::vector<Complex> Oracle::voltages(size_t part, OperatingPoint operating) {
  const Lease workspace(*this);
  const auto operating_point_at = [&](size_t /*index*/) { return operating; };
  if (!study_.parts[part].tiers.empty()) {
    workspace->seek_shed_fractions(part, 1, operating_point_at, SheddingGoal::verdict);
    operating.shed_fraction = workspace->searches[0].finding().shed_fraction;
  }
  std::vector<Complex> by_node;
  workspace->solve(
      part, {}, 1, operating_point_at, [](size_t /*index*/, const OperatingPoint& /*idle*/) {},
      [&](size_t /*index*/, const Flow& flow) {
        for (size_t node = 0; flow.converged() && node < flow.part.circuit.size(); ++node) {
          by_node.push_back(flow.block.voltage[node][flow.lane]);
        }
      });
  return by_node;
}

Table Oracle::grid_state(int step, std::span<const double> point) {
  check(Points({sizeof(gb_points), 1, point.size(), &step, point.data()}));
  const Lease workspace(*this);
  const size_t deviations = study_.data.deviations.size();
  StateTable rows(study_, step);
  for (size_t index = 0; index < study_.parts.size(); ++index) {
    const Part& part = study_.parts[index];
    if (!study_.threatens(part, step)) {
      continue;
    }
    const bool sheds = !part.tiers.empty();
    if (sheds) {
      workspace->seek_shed_fractions(
          index, deviations,
          [&](size_t deviation) {
            return OperatingPoint{step, deviation, point.data()};
          },
          SheddingGoal::least);
    }
    workspace->solve(
        index, {}, deviations,
        [&](size_t deviation) {
          return OperatingPoint{step, deviation, point.data(),
                                sheds ? workspace->searches[deviation].finding().shed_fraction : 0};
        },
        [&](size_t /*deviation*/, const OperatingPoint& operating) {
          rows.add_part(part, operating);
        },
        [&](size_t /*deviation*/, const Flow& flow) { rows.add_flow(flow); });
  }
  return std::move(rows).table();
}

}  // namespace gridbrace::acpf
