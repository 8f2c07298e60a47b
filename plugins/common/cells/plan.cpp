#include "plan.hpp"

namespace gridbrace::cells {
namespace {

/// The LP of one cell. Each column of a point is a constant or a sum of the LP's columns.
class CellLp {
 public:
  CellLp(const Atlas& atlas, const Cell& cell, const Aim& aim)
      : atlas_(atlas), cell_(cell), columns_(atlas.layout().width), constants_(cell.lower()) {
    const Case& grid_case = atlas.grid_case();
    const Layout& layout = atlas.layout();
    const int step = cell.step();
    Point supply(layout.width);
    for (size_t g = 0; g < layout.generators; ++g) {
      const size_t j = layout.generator_mw(g);
      supply[j] = 1;
      add_column(j, grid_case.generators[g].cost_per_mwh * grid_case.step_hours + aim.prices[j]);
    }
    for (size_t b = 0; b < layout.storages; ++b) {
      supply[layout.storage_mw(b)] = 1;
      add_storage(b, aim);
    }
    layout.each_curtailment(grid_case, [&](const Renewable& unit, size_t j) {
      supply[j] = -1;
      add_column(j, unit.curtailment_cost_per_mwh * grid_case.step_hours);
    });
    const Grid& grid = grid_case.grid;
    const double buy_price = grid.buy_price[step] * grid_case.step_hours;
    const double sell_price = std::min(grid.sell_price[step] * grid_case.step_hours, buy_price);
    supply[layout.grid_mw()] = 1;
    columns_[layout.grid_mw()] = {{model_.add_column({0, grid.max_buy_mw, buy_price}), 1},
                                  {model_.add_column({0, grid.max_sell_mw, -sell_price}), -1}};
    const double load_mw = net_load_mw(grid_case, step);
    add_row(load_mw, supply, load_mw, 1);
    if (const auto [least, most] = atlas.reserve_range_mw(cell);
        least > -infinity || most < infinity) {
      add_row(least, atlas.reserve_slopes(), most, 1);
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
      if (const Solution solution = atlas_.setup().solve(model_); solution.found()) {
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
      cost *= 1e-6 / atlas_.price_scale();
    }
    model_.costs[shortfall] = 1;
    model_.column_upper[shortfall] = infinity;
    const Solution solution = atlas_.setup().solve(model_);
    if (!solution.found()) {
      return {};
    }
    Plan plan{.shortfall = std::max(solution.values[shortfall], 1e-12),
              .point = point_of(solution)};
    plan.cost = atlas_.cost(cell_.step(), plan.point);
    return plan;
  }

 private:
  void add_storage(size_t b, const Aim& aim) {
    const size_t j = atlas_.layout().storage_mw(b);
    constants_[j] = aim.held.empty() ? 0 : aim.held[j];
    if (aim.held.empty()) {
      const Case& grid_case = atlas_.grid_case();
      const double wear = grid_case.storages[b].wear_cost_per_mwh * grid_case.step_hours;
      columns_[j] = {{model_.add_column({0, cell_.upper()[j], aim.discharge_prices[b] + wear}), 1},
                     {model_.add_column({0, -cell_.lower()[j], aim.charge_prices[b]}), -1}};
    }
    // As low as the cuts allow; full as long as none names it, which is the mildest to try.
    const size_t level = atlas_.layout().storage_mwh(b);
    const double most_mwh =
        aim.held.empty() || !atlas_.levels_matter() ? cell_.upper()[level] : aim.held[level];
    constants_[level] = most_mwh;
    if (cell_.names(level)) {
      columns_[level] = {
          {model_.add_column({0, most_mwh, 1e-3 * atlas_.price_scale() + aim.prices[level]}), 1}};
      constants_[level] = 0;
    }
  }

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
    const Layout& layout = atlas_.layout();
    double price = 0;
    for (size_t j = 0; j < point.size(); ++j) {
      const bool is_free_level =
          j >= layout.storage_mwh(0) && j < layout.grid_mw() && columns_[j].empty();
      price += is_free_level ? 0 : aim.prices[j] * point[j];
    }
    for (size_t b = 0; b < aim.charge_prices.size(); ++b) {
      const double power_mw = point[layout.storage_mw(b)];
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

}  // namespace

Plan plan_cell(const Atlas& atlas, const Cell& cell, const Aim& aim) {
  return CellLp(atlas, cell, aim).solve(aim);
}

}  // namespace gridbrace::cells
