#include "loop/window_case.hpp"

#include "model/scheduling_model.hpp"
#include "search/solver.hpp"

namespace gridbrace {
namespace {

/// The starts of a unit before a window. They differ for a storage, as its idle steps may take
/// either mode.
struct StartsMade {
  int fewest = 0;
  int most = 0;
};

struct LevelBand {
  double least_mwh;
  double most_mwh;
};

/// The levels from which a storage's own power can reach final_mwh in the steps from `step` on.
LevelBand reachable_band(const Case& whole, const Storage& unit, int step) {
  const double kept = std::max(retention(unit, whole.step_hours), 1e-12);
  const auto level_before = [&](double after_mwh, double power_mw) {
    return std::clamp((after_mwh + drawn_mwh(unit, power_mw, whole.step_hours)) / kept, 0.0,
                      unit.capacity_mwh);
  };
  LevelBand band{unit.final_mwh, unit.final_mwh};
  for (int later = whole.steps - 1; later >= step; --later) {
    const bool works = is_available(unit, later);
    band = {level_before(band.least_mwh, works ? -unit.max_charge_mw : 0),
            level_before(band.most_mwh, works ? unit.max_discharge_mw : 0)};
  }
  return band;
}

class Inheritance {
 public:
  Inheritance(const Case& whole, std::span<const double> past, StepRange range, Starts starts)
      : whole_(whole), layout_(whole), past_(past), range_(range), starts_(starts) {}

  void pass_to(Generator& unit, size_t g) const {
    int made = 0;
    for (int step = 0; step < range_.first; ++step) {
      const bool on = value(step, Layout::generator_on(g)) > 0.5;
      if (on != unit.initially_on) {
        made += on ? 1 : 0;
        unit.initially_on = on;
        unit.initial_state_minutes = 0;
      }
      if (unit.initial_state_minutes != not_given) {
        unit.initial_state_minutes += 60 * whole_.step_hours;
      }
      unit.initial_mw = on ? value(step, layout_.generator_mw(g)) : not_given;
    }
    limit_starts(unit, {made, made}, 0);
  }

  void pass_to(Storage& unit, size_t b) const {
    const Storage& original = whole_.storages[b];
    const StartsMade made = follow_modes(unit, b);
    if (range_.first > 0) {
      unit.initial_mwh =
          std::clamp(value(range_.first - 1, layout_.storage_mwh(b)), 0.0, unit.capacity_mwh);
    }
    if (is_last()) {
      limit_starts(unit, made, 0);
      return;
    }
    const LevelBand band = reachable_band(whole_, original, range_.end);
    const double share = static_cast<double>(range_.end) / whole_.steps;
    unit.final_mwh =
        std::clamp(original.initial_mwh + share * (original.final_mwh - original.initial_mwh),
                   band.least_mwh, band.most_mwh);
    const double left_if_idle_mwh =
        unit.final_mwh * std::pow(retention(unit, whole_.step_hours), whole_.steps - range_.end);
    limit_starts(unit, made, left_if_idle_mwh < original.final_mwh - GB_TOLERANCE ? 1 : 0);
  }

 private:
  [[nodiscard]] double value(size_t step, size_t column) const {
    return past_[step * layout_.width + column];
  }
  [[nodiscard]] bool is_last() const { return range_.end == whole_.steps; }

  /// An idle storage stays in its mode, which takes the fewest starts.
  StartsMade follow_modes(Storage& unit, size_t b) const {
    constexpr int impossible = -(1 << 30);
    int fewest = 0;
    int most_if_charging = unit.initially_charging ? 0 : impossible;
    int most_if_not = unit.initially_charging ? impossible : 0;
    for (int step = 0; step < range_.first; ++step) {
      const double power_mw = value(step, layout_.storage_mw(b));
      const bool charges = power_mw < -GB_TOLERANCE;
      const bool discharges = power_mw > GB_TOLERANCE;
      fewest += charges && !unit.initially_charging ? 1 : 0;
      unit.initially_charging = charges || (unit.initially_charging && !discharges);
      const int to_charging = std::max(most_if_charging, most_if_not + 1);
      most_if_not = charges ? impossible : std::max(most_if_charging, most_if_not);
      most_if_charging = discharges ? impossible : to_charging;
    }
    return {fewest, unit.initially_charging ? most_if_charging : most_if_not};
  }

  /// `needed_later` starts are kept back for the steps after the window.
  void limit_starts(auto& unit, StartsMade made, int needed_later) const {
    const int64_t end = range_.end;
    const int64_t steps = whole_.steps;
    const bool spread = starts_ == Starts::spread;
    const int64_t due = spread || is_last() ? unit.min_starts * end / steps : 0;
    unit.min_starts = std::max(0, static_cast<int>(due) - made.most);
    if (unit.max_starts != unlimited_starts) {
      const auto share = static_cast<int>((unit.max_starts * end + steps - 1) / steps);
      const int allowed =
          spread ? std::min(share, unit.max_starts - needed_later) : unit.max_starts;
      unit.max_starts = std::max(0, allowed - made.fewest);
      unit.min_starts = is_last() ? unit.min_starts : std::min(unit.min_starts, unit.max_starts);
    }
  }

  const Case& whole_;
  Layout layout_;
  std::span<const double> past_;
  StepRange range_;
  Starts starts_;
};

}  // namespace

Case slice_of(const Case& whole, StepRange range) {
  Case part = whole;
  part.steps = range.size();
  const auto cut = [range](std::initializer_list<Series*> all) {
    for (Series* series : all) {
      if (!series->empty()) {
        *series = Series(series->begin() + range.first, series->begin() + range.end);
      }
    }
  };
  cut({&part.load_mw, &part.renewables_mw, &part.min_reserve_mw, &part.max_reserve_mw,
       &part.sheddable_mw, &part.grid.buy_price, &part.grid.sell_price});
  for (LoadGroup& group : part.loads) {
    cut({&group.profile});
  }
  for (IndividualLoad& load : part.individual_loads) {
    cut({&load.p_mw, &load.q_mvar});
  }
  if (!whole.step_times.empty()) {
    part.step_times.assign(whole.step_times.begin() + range.first,
                           whole.step_times.begin() + range.end);
  }
  for (Generator& unit : part.generators) {
    cut({&unit.min_output_mw, &unit.max_output_mw});
  }
  for (Renewable& unit : part.renewables) {
    cut({&unit.output_mw, &unit.available, &unit.q_mvar});
  }
  for (Storage& unit : part.storages) {
    cut({&unit.available, &unit.q_mvar});
  }
  for (NetworkPart& network_part : part.parts) {
    cut({&network_part.load_mw, &network_part.sheddable_mw});
  }
  for (Outage& outage : part.outages) {
    for (int* step : {&outage.first_step, &outage.end_step}) {
      *step = std::clamp(*step, range.first, range.end) - range.first;
    }
    std::erase_if(outage.waived_steps,
                  [range](int step) { return step < range.first || step >= range.end; });
    std::ranges::for_each(outage.waived_steps, [range](int& step) { step -= range.first; });
  }
  return part;
}

Case window_of(const Case& whole, std::span<const double> past, StepRange range, Starts starts) {
  Case window = slice_of(whole, range);
  const Inheritance inheritance(whole, past, range, starts);
  for (size_t g = 0; g < window.generators.size(); ++g) {
    inheritance.pass_to(window.generators[g], g);
  }
  for (size_t b = 0; b < window.storages.size(); ++b) {
    inheritance.pass_to(window.storages[b], b);
  }
  return window;
}

bool relax_end_levels(const Case& whole, StepRange range, const PluginChoice& milp,
                      double max_seconds, Case& window) {
  if (window.storages.empty() || range.end == whole.steps) {
    return false;
  }
  Host host(window, 0);
  const Instance backend(host, milp);
  Solver solver(backend);
  host.allow_cancelling(max_seconds);
  SchedulingModel model(host.features(), Formulation::plain);
  Model& rows = model.milp;
  std::fill(rows.costs.begin(), rows.costs.end(), 0);
  const Layout& layout = host.layout();
  for (size_t b = 0; b < layout.storages; ++b) {
    const Storage& unit = window.storages[b];
    const LevelBand band = reachable_band(whole, whole.storages[b], range.end);
    for (const Requirement& requirement : model.requirements) {
      if (requirement.name == "storages." + unit.name + ".final_mwh") {
        rows.row_lower[requirement.row] = band.least_mwh;
        rows.row_upper[requirement.row] = band.most_mwh;
      }
    }
    const int32_t level = model.column_of(layout.steps - 1, layout.storage_mwh(b));
    const int32_t shortfall = rows.add_column({.cost = 1});
    const int32_t excess = rows.add_column({.cost = 1});
    rows.add_equal({{level, 1}, {shortfall, 1}, {excess, -1}}, unit.final_mwh);
    for (const int32_t mode : model.charging_columns[b]) {
      rows.column_is_integer[mode] = 1;
    }
  }
  const Solution nearest = solver.solve_part(rows, {}, {.relative_gap = 0.01, .max_nodes = 2000});
  if (!nearest.found()) {
    return false;
  }
  // With whole integers, so that the levels can be met exactly.
  const Solution exact = solver.solve_part(rows, integers_of(rows, nearest.values), {});
  const std::vector<double>& values = exact.found() ? exact.values : nearest.values;
  for (size_t b = 0; b < layout.storages; ++b) {
    Storage& unit = window.storages[b];
    unit.final_mwh = std::clamp(values[model.column_of(layout.steps - 1, layout.storage_mwh(b))],
                                0.0, unit.capacity_mwh);
  }
  return true;
}

}  // namespace gridbrace
