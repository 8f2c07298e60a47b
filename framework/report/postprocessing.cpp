#include "report/postprocessing.hpp"

#include <bit>
#include <map>
#include <numeric>

#include "equipment/quantities.hpp"

namespace gridbrace::report {
namespace {

constexpr int max_columns = 700;
constexpr int max_scenario_columns = 200;
constexpr size_t max_units = 30;

int stride_for(int steps, int columns) { return (steps + columns - 1) / columns; }

class ScheduleCollector {
 public:
  ScheduleCollector(const Case& grid_case, const Schedule& schedule, RunData& data)
      : case_(grid_case), layout_(grid_case), schedule_(schedule), data_(data) {}

  void add_dispatch() {
    const auto of_series = [&](const Series& series) {
      return column_means(data_, [&](int step) { return series[step]; });
    };
    data_.dispatch = {
        .load_mw = of_series(case_.load_mw),
        .renewables_mw = of_series(case_.renewables_mw),
        .curtailed_mw = column_means(
            data_, [&](int step) { return curtailed_mw(case_, layout_.step(schedule_, step)); }),
        .generators_mw = one_way(layout_.generator_mw(0), layout_.generators, 1),
        .charge_mw = one_way(layout_.storage_mw(0), layout_.storages, -1),
        .discharge_mw = one_way(layout_.storage_mw(0), layout_.storages, 1),
        .buy_mw = means_of(Quantity::Kind::buy),
        .sell_mw = means_of(Quantity::Kind::sell),
        .buy_price = of_series(case_.grid.buy_price),
        .sell_price = of_series(case_.grid.sell_price)};
    if (layout_.injections > 0) {
      data_.dispatch.flexible_mw = column_means(data_, [&](int step) {
        return -injected_mw(case_, layout_.step(schedule_, step),
                            [](const Injection& unit) { return unit.mw_per_unit < 0; });
      });
    }
  }

  /// Returns which of the case's generators were added: those that give the most.
  Indices add_generators() {
    Indices chosen = busiest(layout_.generator_mw(0), layout_.generators);
    for (const int g : chosen) {
      const Generator& unit = case_.generators[g];
      data_.generators.push_back({.name = unit.name,
                                  .size = unit.max_mw,
                                  .mw = means(layout_.generator_mw(g)),
                                  .on = means(Layout::generator_on(g))});
    }
    return chosen;
  }

  void add_storages() {
    Dispatch& sums = data_.dispatch;
    sums.capacity_mwh = 0;
    for (size_t b = 0; b < layout_.storages; ++b) {
      sums.capacity_mwh += case_.storages[b].capacity_mwh;
      const Values own_mwh = levels_mwh(b);
      sums.stored_mwh = b == 0 ? own_mwh : plus(own_mwh, 1, sums.stored_mwh);
    }
    for (const int b : busiest(layout_.storage_mw(0), layout_.storages)) {
      const Storage& unit = case_.storages[b];
      data_.storages.push_back({.name = unit.name,
                                .size = unit.capacity_mwh,
                                .mw = means(layout_.storage_mw(b)),
                                .mwh = levels_mwh(b),
                                .grid_forming = unit.grid_forming});
    }
  }

 private:
  [[nodiscard]] double value(size_t step, size_t column) const {
    return schedule_[step * layout_.width + column];
  }

  [[nodiscard]] Values means(size_t column) const {
    return column_means(data_, [&](int step) { return value(step, column); });
  }

  /// At the start, then after each column.
  [[nodiscard]] Values levels_mwh(size_t storage) const {
    Values levels{initial_level_mwh(case_, storage, schedule_)};
    for (int first = 0; first < data_.steps; first += data_.stride) {
      const int last = std::min(first + data_.stride, data_.steps) - 1;
      levels.push_back(value(last, layout_.storage_mwh(storage)));
    }
    return levels;
  }

  /// The sum of those powers among `count` columns that have this sign.
  [[nodiscard]] Values one_way(size_t first, size_t count, double sign) const {
    return column_means(data_, [&](int step) {
      double sum_mw = 0;
      for (size_t column = first; column < first + count; ++column) {
        sum_mw += std::max(0.0, sign * value(step, column));
      }
      return sum_mw;
    });
  }

  [[nodiscard]] Values means_of(Quantity::Kind kind) const {
    return column_means(data_, [&](int step) { return value_of(case_, {kind}, step, schedule_); });
  }

  [[nodiscard]] Indices busiest(size_t first, size_t count) const {
    Values energies(count);
    for (size_t step = 0; step < layout_.steps; ++step) {
      for (size_t i = 0; i < count; ++i) {
        energies[i] += std::abs(value(step, first + i));
      }
    }
    Indices chosen = greatest(energies, max_units);
    std::ranges::sort(chosen);
    return chosen;
  }

  const Case& case_;
  Layout layout_;
  const Schedule& schedule_;
  RunData& data_;
};

std::vector<CostShare> cost_shares(const Case& grid_case, const Schedule& schedule,
                                   const Schedule& economic) {
  const CostParts own = cost_parts(grid_case, schedule);
  const CostParts other = economic.empty() ? CostParts{} : cost_parts(grid_case, economic);
  std::vector<CostShare> shares;
  CostShare total{"Total", 0, economic.empty() ? unknown : 0};
  for (const auto& [name, part] : {std::pair{"Generator energy", &CostParts::energy},
                                   {"Starts", &CostParts::starts},
                                   {"No-load", &CostParts::no_load},
                                   {"Storage wear", &CostParts::wear},
                                   {"Curtailment", &CostParts::curtailment},
                                   {"Grid", &CostParts::grid},
                                   {"Peak import", &CostParts::peak}}) {
    if (own.*part != 0 || other.*part != 0) {
      shares.push_back({name, own.*part, economic.empty() ? unknown : other.*part});
      total.schedule += own.*part;
      total.economic += other.*part;
    }
  }
  shares.push_back(total);
  return shares;
}

/// A dated time ends with its offset from UTC, as in "2024-10-27 02:00+01:00".
std::vector<ClockChange> clock_changes(const std::vector<std::string>& times) {
  const auto offset = [&](size_t step) {
    return std::string_view(times[step])
        .substr(std::min(times[step].find_last_of("+-"), times[step].size()));
  };
  std::vector<ClockChange> changes;
  for (size_t step = 1; step < times.size(); ++step) {
    if (offset(step) != offset(step - 1)) {
      changes.push_back({static_cast<int>(step), times[step]});
    }
  }
  return changes;
}

RunData outline(const LoadedCase& loaded) {
  const Case& grid_case = loaded.data;
  const std::string& start = loaded.step_times.front();
  Range min_pu;
  Range max_pu;
  std::map<Values, int> buses_by_limits;
  for (size_t bus = 0; bus < grid_case.network.buses.size(); ++bus) {
    if (!grid_case.network.buses[bus].auxiliary) {
      min_pu.add(grid_case.min_voltage_pu_at(bus));
      max_pu.add(grid_case.max_voltage_pu_at(bus));
      ++buses_by_limits[{grid_case.min_voltage_pu_at(bus), grid_case.max_voltage_pu_at(bus)}];
    }
  }
  const auto usual =
      std::ranges::max_element(buses_by_limits, {}, [](const auto& entry) { return entry.second; });
  return {.steps = grid_case.steps,
          .step_hours = grid_case.step_hours,
          .start = start.starts_with("00:00") ? "" : start,
          .stride = stride_for(grid_case.steps, max_columns),
          .scenario_stride = stride_for(grid_case.steps, max_scenario_columns),
          .clock_changes = clock_changes(loaded.step_times),
          .bus_count = static_cast<int>(grid_case.network.labels.size()),
          .generator_count = static_cast<int>(grid_case.generators.size()),
          .storage_count = static_cast<int>(grid_case.storages.size()),
          .plant_count = static_cast<int>(grid_case.renewables.size()),
          .outage_count = static_cast<int>(grid_case.outages.size()),
          .has_grid = grid_case.grid.connected,
          .min_voltage_pu = min_pu.low,
          .max_voltage_pu = max_pu.high,
          .voltage_limits_vary = min_pu.low < min_pu.high || max_pu.low < max_pu.high,
          .usual_voltage_limits_pu = usual != buses_by_limits.end() ? usual->first : Values{},
          .max_df_hz = grid_case.max_df_hz == not_given ? unknown : grid_case.max_df_hz};
}

}  // namespace

Values column_means(const RunData& data, const std::function<double(int)>& value_of) {
  Values means;
  for (int first = 0; first < data.steps; first += data.stride) {
    double sum = 0;
    double count = 0;
    for (int step = first; step < std::min(first + data.stride, data.steps); ++step) {
      if (const double value = value_of(step); !std::isnan(value)) {
        sum += value;
        ++count;
      }
    }
    means.push_back(count > 0 ? sum / count : unknown);
  }
  return means;
}

Indices bisection_order(int count) {
  Indices order{0};
  for (auto gap = static_cast<int>(std::bit_ceil<unsigned>(count)); gap > 1; gap /= 2) {
    for (int index = gap / 2; index < count; index += gap) {
      order.push_back(index);
    }
  }
  return order;
}

std::unordered_map<std::string, size_t> outages_by_scenario(const Case& grid_case) {
  std::unordered_map<std::string, size_t> outages;
  for (const Deviation& deviation : grid_case.deviations) {
    for (size_t index = 0; index < grid_case.outages.size(); ++index) {
      outages.emplace(deviation.name + "/" + grid_case.outages[index].name, index);
    }
  }
  for (size_t index = 0; index < grid_case.outages.size(); ++index) {
    outages.emplace(grid_case.outages[index].name, index);
  }
  return outages;
}

int threatened_steps(const Case& grid_case, const Outage& outage) {
  int count = 0;
  for (int step = 0; step < grid_case.steps; ++step) {
    count += outage.threatens(step) ? 1 : 0;
  }
  return count;
}

std::string failure_in_words(std::string_view kind) {
  return std::string(kind) + (is_rating_kind(kind) ? " overload" : "");
}

std::string kind_of(const Violation& violation) {
  return violation.is_loss_of_supply ? loss_of_supply : violation.kind;
}

std::string kind_of(const gb_constraint& constraint, double value, const Wording& wording) {
  return wording.is_loss_of_supply(constraint, value) ? loss_of_supply : constraint.kind;
}

Indices greatest(const Values& scores, size_t count) {
  Indices order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](int i) { return std::isnan(scores[i]) ? -infinity : scores[i]; });
  order.resize(std::min(count, order.size()));
  return order;
}

RunData postprocess_run(const Pipeline& pipeline, const LoadedCase& loaded, const RunResult& result,
                        const Invocation& invocation) {
  const Stopwatch watch;
  const Case& grid_case = loaded.data;
  const Audit* audit = result.audit ? &*result.audit : nullptr;
  RunData data = outline(loaded);
  OracleQueries queries(pipeline, grid_case, result);
  queries.allot(0.5);
  collect_grid(grid_case, audit, queries, data);
  if (audit != nullptr) {
    data.closest = audit->feasible() ? Violations{} : violations_of(*audit, queries, data);
    queries.allot(0.5);
    if (result.economic == audit->schedule) {
      data.economic = violations_of(*audit, queries, data);
    } else if (!result.economic.empty()) {
      data.economic = query_violations(result.economic, queries, data);
    }
    ScheduleCollector schedule(grid_case, audit->schedule, data);
    schedule.add_dispatch();
    schedule.add_storages();
    data.costs = cost_shares(grid_case, audit->schedule, result.economic);
    data.totals = collect_totals(*audit);
    queries.allot(1);
    collect_reasons(grid_case, audit->schedule, schedule.add_generators(), queries, data);
    if (result.status == Status::feasible) {
      data.setpoints = collect_setpoints(grid_case, audit->schedule);
      collect_risk(pipeline, grid_case, result, invocation, queries, data);
    }
  }
  queries.record(data);
  data.seconds = watch.seconds();
  return data;
}

}  // namespace gridbrace::report
