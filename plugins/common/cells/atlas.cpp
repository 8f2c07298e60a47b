#include "atlas.hpp"

#include <cmath>
#include <set>

namespace gridbrace::cells {
namespace {

/// Whether a minimum time keeps a generator as it was before the horizon.
bool is_held(const Case& grid_case, const Generator& unit, size_t step) {
  return static_cast<int>(step) < initially_held_steps(grid_case, unit);
}

}  // namespace

Atlas::Atlas(const sdk::Setup& setup)
    : setup_(setup),
      case_(setup.read_case()),
      layout_(setup.layout()),
      cells_(layout_.steps),
      reserve_slopes_(layout_.width),
      frugal_(!setup.gradients_are_cheap()) {
  for (size_t b = 0; b < layout_.storages; ++b) {
    reserve_slopes_[layout_.storage_mw(b)] = case_.storages[b].grid_forming ? 0 : 1;
  }
  layout_.each_curtailment(case_, [&](const Renewable& unit, size_t column) {
    reserve_slopes_[column] = -1;
    price_scale_ = std::max(price_scale_, unit.curtailment_cost_per_mwh * case_.step_hours);
  });
  const auto note = [this](double price) {
    price_scale_ = std::max(price_scale_, std::abs(price) * case_.step_hours);
  };
  std::for_each(case_.grid.buy_price.begin(), case_.grid.buy_price.end(), note);
  std::for_each(case_.grid.sell_price.begin(), case_.grid.sell_price.end(), note);
  for (const Generator& unit : case_.generators) {
    note(unit.cost_per_mwh + (unit.max_mw > 0 ? unit.no_load_cost_per_hour / unit.max_mw : 0));
  }
  std::map<std::pair<std::string_view, std::string_view>, std::vector<int32_t>> families;
  for (int32_t k = 0; const gb_constraint& constraint : setup.step_constraints()) {
    const bool is_indicator = (constraint.flags & GB_CONSTRAINT_INDICATOR) != 0;
    (is_indicator ? indicators_ : families[{constraint.scenario, constraint.kind}]).push_back(k++);
  }
  for (auto& [name, members] : families) {
    families_.push_back(std::move(members));
  }
}

Cell& Atlas::cell(size_t step, const Commitment& on) {
  if (const auto known = cells_[step].find(on); known != cells_[step].end()) {
    return known->second;
  }
  Point lower(layout_.width);
  Point upper(layout_.width);
  for (size_t g = 0; g < layout_.generators; ++g) {
    const Generator& unit = case_.generators[g];
    if (on[g] != 0) {
      const size_t j = layout_.generator_mw(g);
      lower[Layout::generator_on(g)] = upper[Layout::generator_on(g)] = 1;
      lower[j] = std::max(unit.min_mw, unit.min_output_mw[step]);
      upper[j] = std::max(lower[j], std::min(unit.max_mw, unit.max_output_mw[step]));
    }
  }
  for (size_t b = 0; b < layout_.storages; ++b) {
    const Storage& unit = case_.storages[b];
    const double whole_mw = unit.capacity_mwh / case_.step_hours;
    lower[layout_.storage_mw(b)] = -std::min(unit.max_charge_mw, whole_mw / unit.efficiency);
    upper[layout_.storage_mw(b)] = std::min(unit.max_discharge_mw, whole_mw);
    upper[layout_.storage_mwh(b)] = unit.capacity_mwh;
  }
  layout_.each_curtailment(case_, [&](const Renewable& unit, size_t column) {
    upper[column] = curtailable_mw(unit, step);
  });
  return cells_[step].try_emplace(on, static_cast<int>(step), on, lower, upper).first->second;
}

Cell& Atlas::cell_of(size_t step, std::span<const double> point) {
  Commitment on(layout_.generators);
  for (size_t g = 0; g < on.size(); ++g) {
    on[g] = point[Layout::generator_on(g)] > 0.5 ? 1 : 0;
  }
  return cell(step, on);
}

bool Atlas::allows(size_t step, const Commitment& on) const {
  const Commitment may_run = fullest(step);
  for (size_t g = 0; g < on.size(); ++g) {
    const Generator& unit = case_.generators[g];
    const bool must_run =
        unit.min_output_mw[step] > 0 || (unit.initially_on && is_held(case_, unit, step));
    if (on[g] != 0 ? may_run[g] == 0 : must_run) {
      return false;
    }
  }
  return true;
}

Commitment Atlas::fullest(size_t step) const {
  Commitment on;
  for (const Generator& unit : case_.generators) {
    const bool can_start =
        unit.initially_on || (unit.max_starts != 0 && !is_held(case_, unit, step));
    on.push_back(can_start && unit.max_output_mw[step] >= unit.min_mw ? 1 : 0);
  }
  return on;
}

std::vector<int32_t> Atlas::worst_of_families(const double* values) const {
  std::vector<int32_t> worst;
  for (const std::vector<int32_t>& family : families_) {
    worst.push_back(*std::max_element(family.begin(), family.end(), [values](int32_t a, int32_t b) {
      return values[a] < values[b];
    }));
  }
  return worst;
}

bool Atlas::estimate_cuts(Cell& cell, const double* values) {
  std::set<int32_t> needed;
  for (const Cut& cut : cell.cuts()) {
    if (cut.constraint >= 0 &&
        cell.overstates(cut, cell.visits().back().point, values[cut.constraint])) {
      needed.insert(cut.constraint);
    }
  }
  for (const int32_t k : worst_of_families(values)) {
    if (values[k] > GB_TOLERANCE) {
      needed.insert(k);
    }
  }
  const std::map<int32_t, Point>& known = gradients_[cell.on()];
  bool complete = true;
  for (const int32_t k : needed) {
    const auto donor = known.find(k);
    complete = cell.add_estimate(k, values[k], donor != known.end() ? &donor->second : nullptr) &&
               complete;
  }
  return complete;
}

bool Atlas::give_up_failed_estimates(const gb_round& round) {
  constexpr int patient_rounds = 3;
  constexpr double far_violation = 0.2;
  // Generous, since a round of estimates costs far fewer evaluations than starting afresh.
  constexpr int most_rejections_in_a_row = 16;
  constexpr double same_cost = 1e-7;
  const gb_sample* answer = round.answer;
  bool leads_nowhere = answer == nullptr;
  if (answer != nullptr) {
    const double* violations = answer->oracle_violations;
    const double worst = *std::max_element(violations, violations + layout_.steps);
    const bool is_repeated =
        std::abs(answer->cost - last_answer_cost_) <= same_cost * std::abs(answer->cost);
    leads_nowhere =
        (worst > 0 && is_repeated) || (round.iteration == patient_rounds && worst > far_violation);
    last_answer_cost_ = answer->cost;
    an_answer_held_ = an_answer_held_ || worst == 0;
    rejections_in_a_row_ = worst > 0 ? rejections_in_a_row_ + 1 : 0;
  }
  const bool goes_in_circles = rejections_in_a_row_ >= most_rejections_in_a_row;
  const bool failed = goes_in_circles || (leads_nowhere && !an_answer_held_);
  if (!frugal_ || !failed) {
    return false;
  }
  frugal_ = false;
  for (StepCells& cells : cells_) {
    for (auto& [on, cell] : cells) {
      cell.forget();
    }
  }
  return true;
}

void Atlas::observe(const gb_sample& sample) {
  const std::span<const double> point(sample.point, layout_.width);
  const double* values = sample.step_values[0];
  double worst = -infinity;
  for (size_t k = 0; k < setup_.step_constraints().size(); ++k) {
    worst = std::max(worst, values[k]);
  }
  const bool blind = std::any_of(indicators_.begin(), indicators_.end(),
                                 [values](int32_t k) { return values[k] > GB_TOLERANCE; });
  Cell& cell = cell_of(sample.step, point);
  Visit& visit = cell.visit(point, worst, blind);
  if (sample.gradient_count == 0 && !visit.blind && !visit.explained && frugal()) {
    visit.explained = estimate_cuts(cell, values);
  }
  for (size_t i = 0; i < sample.gradient_count; ++i) {
    const int32_t k = sample.gradient_constraints[i];
    const std::span<const double> gradient(sample.gradients + i * point.size(), point.size());
    visit.explained = true;
    if (std::all_of(gradient.begin(), gradient.end(), [](double s) { return std::isfinite(s); })) {
      // Flat where it holds, as outside an outage's window, says nothing of where it is violated.
      if (values[k] > GB_TOLERANCE ||
          std::ranges::any_of(gradient, [](double s) { return s != 0; })) {
        gradients_[cell.on()][k].assign(gradient.begin(), gradient.end());
      }
      cell.add_tangent(k, values[k], gradient);
      for (size_t b = 0; b < layout_.storages; ++b) {
        levels_matter_ = levels_matter_ || gradient[layout_.storage_mwh(b)] != 0;
      }
    } else {
      visit.blind = visit.blind || values[k] > GB_TOLERANCE;
    }
  }
  cell.fence_off_blind_visits();
}

double Atlas::unit_premium(size_t step) const {
  double premium = 0;
  for (const Generator& unit : case_.generators) {
    const double loss_per_mwh = std::max(0.0, unit.cost_per_mwh - case_.grid.sell_price[step]);
    const double running_cost =
        (unit.min_mw * loss_per_mwh + unit.no_load_cost_per_hour) * case_.step_hours;
    premium += (running_cost + unit.start_cost) / static_cast<double>(layout_.generators);
  }
  return premium;
}

bool Atlas::commitments_are_coupled() const {
  return !setup_.horizon_constraints().empty() ||
         std::any_of(case_.generators.begin(), case_.generators.end(), [&](const Generator& unit) {
           return limits_starts(unit) || unit.start_cost > 0 ||
                  unit.ramp_mw_per_hour != not_given ||
                  steps_lasting(case_, std::max(unit.min_up_minutes, unit.min_down_minutes)) > 1;
         });
}

std::pair<double, double> Atlas::reserve_range_mw(const Cell& cell) const {
  const int step = cell.step();
  double lack_mw = reserve_need_mw(case_, step);
  for (size_t g = 0; g < layout_.generators; ++g) {
    lack_mw -= cell.on()[g] * case_.generators[g].max_mw;
  }
  double least = case_.min_reserve_mw.empty() ? -infinity : lack_mw + case_.min_reserve_mw[step];
  double most = case_.max_reserve_mw.empty() ? infinity : lack_mw + case_.max_reserve_mw[step];
  double lowest = 0;
  double highest = 0;
  for (size_t j = 0; j < layout_.width; ++j) {
    const double slope = reserve_slopes_[j];
    lowest += slope * (slope > 0 ? cell.lower() : cell.upper())[j];
    highest += slope * (slope > 0 ? cell.upper() : cell.lower())[j];
  }
  return {least <= lowest ? -infinity : least, most >= highest ? infinity : most};
}

std::pair<double, double> Atlas::energy_prices(size_t step) const {
  const Grid& grid = case_.grid;
  if (grid.connected || case_.generators.empty()) {
    return {grid.sell_price[step] * case_.step_hours, grid.buy_price[step] * case_.step_hours};
  }
  const auto cheapest = std::min_element(
      case_.generators.begin(), case_.generators.end(),
      [](const auto& a, const auto& b) { return a.cost_per_mwh < b.cost_per_mwh; });
  return {cheapest->cost_per_mwh * case_.step_hours, cheapest->cost_per_mwh * case_.step_hours};
}

Aim Atlas::priced_aim(size_t step, const gb_round& round) const {
  // Without prices, stored energy is worth what it would cost now.
  const double price = energy_prices(step).second;
  Aim aim{Point(layout_.width), Point(layout_.storages, -price), Point(layout_.storages, price)};
  for (size_t k = 0; round.coupling_prices != nullptr && k < setup_.raw().features_per_step; ++k) {
    const int32_t index = setup_.feature_index(step, k);
    const gb_feature& feature = setup_.features()[index];
    if (feature.role == GB_STORAGE_MWH) {
      // A level that the other steps want high anyway is no merit of a cell that needs it.
      aim.prices[k] = levels_matter_ ? std::max(0.0, round.coupling_prices[index]) : 0;
    } else if (k < layout_.width) {
      aim.prices[k] = round.coupling_prices[index];
    } else if (feature.role == GB_CHARGE_MW) {
      aim.charge_prices[feature.asset] = round.coupling_prices[index];
    } else if (feature.role == GB_DISCHARGE_MW) {
      aim.discharge_prices[feature.asset] = round.coupling_prices[index];
    }
  }
  return aim;
}

double Atlas::cost(size_t step, std::span<const double> point) const {
  const double grid_mw = import_mw(case_, step, point);
  const Grid& grid = case_.grid;
  const bool beyond =
      grid_mw > grid.max_buy_mw + GB_TOLERANCE || -grid_mw > grid.max_sell_mw + GB_TOLERANCE;
  return beyond ? infinity : point_cost(case_, step, point);
}

}  // namespace gridbrace::cells
