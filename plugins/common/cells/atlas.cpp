#include "atlas.hpp"

#include <cmath>
#include <set>

namespace gridbrace::cells {

/// The LP of one cell. Each column of a point is a constant or a sum of the LP's columns.
class Atlas::CellLp {
 public:
  CellLp(const Atlas& atlas, const Cell& cell, const Aim& aim)
      : atlas_(atlas), cell_(cell), columns_(atlas.layout_.width), constants_(cell.lower()) {
    const Case& grid_case = atlas.case_;
    const Layout& layout = atlas.layout_;
    const int step = cell.step();
    Point supply(layout.width);
    for (size_t g = 0; g < layout.generators; ++g) {
      const size_t j = layout.generator_mw(g);
      supply[j] = 1;
      add_column(j, grid_case.generators[g].cost_per_mwh * grid_case.step_hours + aim.prices[j]);
    }
    Point storage_sum(layout.width);
    for (size_t b = 0; b < layout.storages; ++b) {
      const size_t j = layout.storage_mw(b);
      supply[j] = storage_sum[j] = 1;
      constants_[j] = aim.held.empty() ? 0 : aim.held[j];
      if (aim.held.empty()) {
        columns_[j] = {{model_.add_column({0, cell.upper()[j], aim.discharge_prices[b]}), 1},
                       {model_.add_column({0, -cell.lower()[j], aim.charge_prices[b]}), -1}};
      }
      const size_t level = layout.storage_mwh(b);
      constants_[level] = cell.upper()[level];
      if (std::any_of(cell.cuts().begin(), cell.cuts().end(),
                      [level](const Cut& cut) { return cut.slopes[level] != 0; })) {
        add_column(level, 1e-3 * atlas.price_scale_);
      }
    }
    const Grid& grid = grid_case.grid;
    const double buy_price = grid.buy_price[step] * grid_case.step_hours;
    const double sell_price = std::min(grid.sell_price[step] * grid_case.step_hours, buy_price);
    supply[layout.grid_mw()] = 1;
    columns_[layout.grid_mw()] = {{model_.add_column({0, grid.max_buy_mw, buy_price}), 1},
                                  {model_.add_column({0, grid.max_sell_mw, -sell_price}), -1}};
    const double load_mw = atlas.net_load_mw(step);
    add_row(load_mw, supply, load_mw, 1);
    if (const auto [least, most] = atlas.storage_range_mw(cell);
        least > -infinity || most < infinity) {
      add_row(least, storage_sum, most, 1);
    }
  }

  /// The cheapest point within the cuts, or else the one that misses them least.
  Plan solve(const Aim& aim) {
    const auto& cuts = cell_.cuts();
    const bool hopeless = std::any_of(cuts.begin(), cuts.end(),
                                      [&](const Cut& cut) { return cell_.least_excess(cut) > 0; });
    const int32_t shortfall = model_.add_column({.upper = 0});
    for (const Cut& cut : cuts) {
      const double scale = cut.steepness() > 0 ? 1 / cut.steepness() : 1;
      model_.row_columns.push_back(shortfall);
      model_.row_coefficients.push_back(-scale);
      add_row(-infinity, cut.slopes, cut.limit, scale);
    }
    if (!hopeless) {
      if (const Solution solution = atlas_.setup_.solve(model_); solution.found()) {
        Plan plan{.shortfall = 0, .point = point_of(solution)};
        plan.cost = atlas_.cost(cell_.step(), plan.point);
        plan.value = plan.cost + price_of(plan.point, aim);
        return plan;
      }
    }
    if (cuts.empty() || !aim.held.empty()) {
      return {};
    }
    for (double& cost : model_.costs) {
      cost *= 1e-6 / atlas_.price_scale_;
    }
    model_.costs[shortfall] = 1;
    model_.column_upper[shortfall] = infinity;
    const Solution solution = atlas_.setup_.solve(model_);
    if (!solution.found()) {
      return {};
    }
    Plan plan{.shortfall = std::max(solution.values[shortfall], 1e-12),
              .point = point_of(solution)};
    plan.cost = atlas_.cost(cell_.step(), plan.point);
    return plan;
  }

 private:
  void add_column(size_t j, double cost) {
    if (cell_.upper()[j] > cell_.lower()[j]) {
      columns_[j] = {{model_.add_column({cell_.lower()[j], cell_.upper()[j], cost}), 1}};
      constants_[j] = 0;
    }
  }

  void add_row(double lower, const Point& slopes, double upper, double scale) {
    double constant = 0;
    for (size_t j = 0; j < slopes.size(); ++j) {
      if (slopes[j] == 0) {
        continue;
      }
      constant += slopes[j] * constants_[j];
      for (const Term& term : columns_[j]) {
        model_.row_columns.push_back(term.column);
        model_.row_coefficients.push_back(scale * slopes[j] * term.coefficient);
      }
    }
    model_.close_row(scale * (lower - constant), scale * (upper - constant));
  }

  [[nodiscard]] Point point_of(const Solution& solution) const {
    Point point = constants_;
    for (size_t j = 0; j < point.size(); ++j) {
      for (const Term& term : columns_[j]) {
        point[j] += term.coefficient * solution.values[term.column];
      }
    }
    return point;
  }

  [[nodiscard]] double price_of(const Point& point, const Aim& aim) const {
    double price = 0;
    for (size_t j = 0; j < point.size(); ++j) {
      price += aim.prices[j] * point[j];
    }
    for (size_t b = 0; b < aim.charge_prices.size(); ++b) {
      const double power_mw = point[atlas_.layout_.storage_mw(b)];
      price += std::abs(power_mw) * (power_mw < 0 ? aim.charge_prices[b] : aim.discharge_prices[b]);
    }
    return price;
  }

  const Atlas& atlas_;
  const Cell& cell_;
  Model model_;
  std::vector<Terms> columns_;
  Point constants_;
};

Atlas::Atlas(const sdk::Setup& setup)
    : setup_(setup), case_(setup.read_case()), layout_(setup.layout()), cells_(layout_.steps) {
  const auto note = [this](double price) {
    price_scale_ = std::max(price_scale_, std::abs(price) * case_.step_hours);
  };
  std::for_each(case_.grid.buy_price.begin(), case_.grid.buy_price.end(), note);
  std::for_each(case_.grid.sell_price.begin(), case_.grid.sell_price.end(), note);
  for (const Generator& unit : case_.generators) {
    note(unit.cost_per_mwh);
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
    if (on[g] != 0 ? may_run[g] == 0 : case_.generators[g].min_output_mw[step] > 0) {
      return false;
    }
  }
  return true;
}

Commitment Atlas::fullest(size_t step) const {
  Commitment on;
  for (const Generator& unit : case_.generators) {
    const bool can_start = unit.initially_on || unit.max_starts != 0;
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
      gradients_[cell.on()][k].assign(gradient.begin(), gradient.end());
      cell.add_tangent(k, values[k], gradient);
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
    premium +=
        unit.min_mw * loss_per_mwh * case_.step_hours / static_cast<double>(layout_.generators);
  }
  return premium;
}

bool Atlas::commitments_are_coupled() const {
  return !setup_.horizon_constraints().empty() ||
         std::any_of(case_.generators.begin(), case_.generators.end(), [](const Generator& unit) {
           return unit.min_starts > 0 || unit.max_starts != unlimited_starts;
         });
}

std::pair<double, double> Atlas::storage_range_mw(const Cell& cell) const {
  const int step = cell.step();
  double lack_mw = net_load_mw(step);
  for (size_t g = 0; g < layout_.generators; ++g) {
    lack_mw -= cell.on()[g] * case_.generators[g].max_mw;
  }
  double least = case_.min_reserve_mw.empty() ? -infinity : lack_mw + case_.min_reserve_mw[step];
  double most = case_.max_reserve_mw.empty() ? infinity : lack_mw + case_.max_reserve_mw[step];
  double lowest = 0;
  double highest = 0;
  for (size_t b = 0; b < layout_.storages; ++b) {
    lowest += cell.lower()[layout_.storage_mw(b)];
    highest += cell.upper()[layout_.storage_mw(b)];
  }
  return {least <= lowest ? -infinity : least, most >= highest ? infinity : most};
}

Aim Atlas::priced_aim(size_t step, const gb_round& round) const {
  // Without prices, stored energy is worth what it would cost now.
  const double price = case_.grid.buy_price[step] * case_.step_hours;
  Aim aim{Point(layout_.width), Point(layout_.storages, -price), Point(layout_.storages, price)};
  for (size_t k = 0; round.coupling_prices != nullptr && k < setup_.raw().features_per_step; ++k) {
    const int32_t index = setup_.feature_index(step, k);
    const gb_feature& feature = setup_.features()[index];
    if (k < layout_.width) {
      aim.prices[k] = round.coupling_prices[index];
    } else if (feature.role == GB_CHARGE_MW) {
      aim.charge_prices[feature.asset] = round.coupling_prices[index];
    } else if (feature.role == GB_DISCHARGE_MW) {
      aim.discharge_prices[feature.asset] = round.coupling_prices[index];
    }
  }
  return aim;
}

Plan Atlas::plan(const Cell& cell, const Aim& aim) const {
  return CellLp(*this, cell, aim).solve(aim);
}

double Atlas::cost(size_t step, std::span<const double> point) const {
  double import_mw = net_load_mw(step);
  double cost_per_hour = 0;
  for (size_t g = 0; g < layout_.generators; ++g) {
    import_mw -= point[layout_.generator_mw(g)];
    cost_per_hour += point[layout_.generator_mw(g)] * case_.generators[g].cost_per_mwh;
  }
  for (size_t b = 0; b < layout_.storages; ++b) {
    import_mw -= point[layout_.storage_mw(b)];
  }
  const Grid& grid = case_.grid;
  if (import_mw > grid.max_buy_mw + GB_TOLERANCE || -import_mw > grid.max_sell_mw + GB_TOLERANCE) {
    return infinity;
  }
  cost_per_hour += import_mw * (import_mw > 0 ? grid.buy_price[step] : grid.sell_price[step]);
  return cost_per_hour * case_.step_hours;
}

}  // namespace gridbrace::cells
