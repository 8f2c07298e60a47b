#include "conformance/step_region.hpp"

#include <cmath>
#include <numeric>

#include "model/schedule.hpp"

namespace gridbrace::conformance {
namespace {

/// The rounding error allowed in a row, relative to the size of its terms.
constexpr double row_rounding = 1e-13;
/// The cost per unit of a scaled soft row's violation. The largest objective coefficient is 1.
constexpr double slack_penalty = 1e3;

/// A linear program over moves from a start, each scaled to at most 1, with rows scaled alike. A
/// backend's tolerances then mean the same for kW and MW, and for any radius.
class MoveProgram {
 public:
  explicit MoveProgram(const Values& start) : start_(start) {}

  void allow(size_t column, double lowest, double highest) {
    const double unit = std::max(std::abs(lowest), std::abs(highest));
    if (unit > 0) {
      model_.add_column({lowest / unit, highest / unit});
      moves_.push_back({static_cast<int32_t>(column), unit});
    }
  }

  void maximise(const Values& direction) {
    for (const Term& term : scaled(direction).first) {
      model_.costs[term.column] = -term.coefficient;
    }
  }

  void demand(std::span<const double> coefficients, double upper, bool is_soft = false) {
    auto [terms, size] = scaled(coefficients);
    const double room = (upper - dot(coefficients, start_)) / size;
    if (terms.empty() || room > static_cast<double>(terms.size())) {
      return;  // no move changes whether it holds
    }
    if (is_soft) {
      terms.push_back({model_.add_column({.cost = slack_penalty}), -1});
    }
    model_.add_at_most(std::move(terms), std::max(room, -slack_penalty));
  }

  [[nodiscard]] std::optional<Values> solve(Solver& solver) const {
    Values point = start_;
    if (moves_.empty()) {
      return point;
    }
    const Solution solution = solver.solve(model_.raw(), {});
    if (!solution.found()) {
      return std::nullopt;
    }
    for (size_t i = 0; i < moves_.size(); ++i) {
      point[moves_[i].column] += moves_[i].coefficient * solution.values[i];
    }
    return point;
  }

 private:
  /// The terms over the moves, divided by the largest, and that divisor.
  [[nodiscard]] std::pair<Terms, double> scaled(std::span<const double> coefficients) const {
    constexpr double negligible = 1e-9;
    double size = 0;
    for (const auto& [column, unit] : moves_) {
      size = std::max(size, std::abs(coefficients[column] * unit));
    }
    Terms terms;
    for (int32_t i = 0; const auto& [column, unit] : moves_) {
      if (std::abs(coefficients[column] * unit) > negligible * size) {
        terms.push_back({i, coefficients[column] * unit / size});
      }
      ++i;
    }
    return {terms, size > 0 ? size : 1};
  }

  const Values& start_;
  Model model_;
  Terms moves_;  ///< by column of the model: the point's column, and its unit
};

}  // namespace

Values between(const Values& from, const Values& to, double share) {
  Values point(from.size());
  std::ranges::transform(from, to, point.begin(),
                         [share](double a, double b) { return std::lerp(a, b, share); });
  return point;
}

StepRegion::StepRegion(const Host& host, Solver& solver, int32_t step)
    : host_(&host), solver_(&solver), step_(step) {
  const size_t grid = host.layout().grid_mw();
  Values origin(host.layout().width);
  complete(origin);
  for (size_t column = 0; column < origin.size(); ++column) {
    const gb_feature& feature = host.features().all()[host.features().index(step, column)];
    lower_.push_back(feature.lower);
    upper_.push_back(feature.upper);
    Values moved = origin;
    moved[column] += 1;
    complete(moved);
    const double slope = import_gradient_.emplace_back(moved[grid] - origin[grid]);
    scale_mw_ = std::max(scale_mw_, std::abs(slope) * range(column));
  }
  add_unit_rows();
}

void StepRegion::add_row(const Inequality& row) {
  rows_.insert(rows_.end(), row.coefficients.begin(), row.coefficients.end());
  row_upper_.push_back(row.upper);
}

void StepRegion::add_unit_rows() {
  for (size_t g = 0; const Generator& unit : host_->grid_case().generators) {
    for (const auto& [sign, limit_mw] : {std::pair{1.0, unit.max_mw}, {-1.0, unit.min_mw}}) {
      Inequality row{Values(width())};
      row.coefficients[host_->layout().generator_mw(g)] = sign;
      row.coefficients[Layout::generator_on(g)] = -sign * limit_mw;
      add_row(row);
    }
    ++g;
  }
}

Inequality StepRegion::balance_row(double sign) const {
  const size_t grid = host_->layout().grid_mw();
  Values origin(width());
  complete(origin);
  Inequality row{import_gradient_, -sign * origin[grid]};
  row.coefficients[grid] = -1;
  for (double& coefficient : row.coefficients) {
    coefficient *= sign;
  }
  return row;
}

void StepRegion::narrow_around(const Values& centre, Random& random) {
  const Layout& layout = host_->layout();
  const double fixed_probability = random.one_of({0, 0.5, 1, 1});
  const double narrow_probability = random.one_of({0, 0.3, 0.7, 1});
  for (size_t column = 0; column < width(); ++column) {
    const bool is_commitment = column < layout.generators;
    const bool may_switch =
        !is_commitment && column < 2 * layout.generators && range(column - layout.generators) > 0;
    if (random.bernoulli(is_commitment ? fixed_probability
                                       : narrow_probability * (may_switch ? 0.3 : 1))) {
      const double reach = is_commitment ? 0 : range(column) * random.one_of({0, 0.01, 0.1, 0.5});
      lower_[column] = std::max(lower_[column], centre[column] - reach * random.uniform(0, 1));
      upper_[column] = std::min(upper_[column], centre[column] + reach * random.uniform(0, 1));
    }
  }
}

StepRegion StepRegion::part_around(const Values& centre, Random& random) const {
  StepRegion part = *this;
  part.narrow_around(centre, random);
  if (random.bernoulli(0.2)) {  // a plugin may not count on the units' rows
    part.rows_.clear();
    part.row_upper_.clear();
  }
  if (random.bernoulli(0.8)) {
    part.add_row(balance_row(1));
    part.add_row(balance_row(-1));
  }
  while (random.bernoulli(0.3)) {
    Inequality row{random_direction(random)};
    row.upper = dot(row.coefficients, centre) + random.one_of({0, 0.05, 0.3});
    part.add_row(row);
  }
  return part;
}

std::vector<size_t> StepRegion::movable_columns(const Values& point) const {
  const Layout& layout = host_->layout();
  std::vector<size_t> columns;
  for (size_t column = layout.generators; column < width(); ++column) {
    const bool is_idle = column < 2 * layout.generators && point[column - layout.generators] == 0;
    if (column != layout.grid_mw() && !is_idle && range(column) > 0) {
      columns.push_back(column);
    }
  }
  return columns;
}

bool StepRegion::share_commitment(const Values& a, const Values& b) const {
  return std::equal(a.data(), a.data() + host_->layout().generators, b.data());
}

void StepRegion::complete(Values& point) const { complete_point(host_->grid_case(), step_, point); }

bool StepRegion::admit(Values& point) const {
  const Layout& layout = host_->layout();
  for (size_t column = 0; column < width(); ++column) {
    point[column] = std::clamp(point[column], lower_[column], upper_[column]);
  }
  for (size_t g = 0; g < layout.generators; ++g) {
    if (point[Layout::generator_on(g)] == 0 && point[layout.generator_mw(g)] != 0) {
      return false;
    }
  }
  complete(point);
  const size_t grid = layout.grid_mw();
  const double import_mw = point[grid];
  point[grid] = std::clamp(import_mw, lower_[grid], upper_[grid]);
  if (std::abs(point[grid] - import_mw) > row_rounding * scale_mw_) {
    return false;
  }
  for (size_t i = 0; i < row_upper_.size(); ++i) {
    const std::span<const double> row = view().row(i);
    const double size =
        std::transform_reduce(row.begin(), row.end(), point.begin(), 0.0, std::plus(),
                              [](double a, double b) { return std::abs(a * b); });
    if (dot(row, point) > row_upper_[i] + row_rounding * size) {
      return false;
    }
  }
  return true;
}

Values StepRegion::recommit(Values point, double on_probability, Random& random) const {
  const Layout& layout = host_->layout();
  for (size_t g = 0; g < layout.generators; ++g) {
    const size_t on = Layout::generator_on(g);
    const size_t mw = layout.generator_mw(g);
    point[on] = random.bernoulli(on_probability) || lower_[mw] > 0 ? upper_[on] : lower_[on];
    point[mw] = point[on] * std::clamp(point[mw], lower_[mw], upper_[mw]);
  }
  complete(point);
  return point;
}

Values StepRegion::random_direction(Random& random) const {
  Values direction(width());
  for (size_t column = 0; column < width(); ++column) {
    direction[column] = range(column) > 0 ? random.uniform(-1, 1) / range(column) : 0;
  }
  return direction;
}

std::optional<Values> StepRegion::best_near(const Values& start, std::span<const size_t> columns,
                                            double radius, const Values& direction,
                                            std::span<const Inequality> soft_rows) const {
  const size_t grid = host_->layout().grid_mw();
  MoveProgram program(start);
  double grid_reach_mw = 0;
  for (const size_t column : columns) {
    const double reach = radius * range(column);
    program.allow(column, std::max(lower_[column] - start[column], -reach),
                  std::min(upper_[column] - start[column], reach));
    grid_reach_mw += reach * std::abs(import_gradient_[column]);
  }
  const double min_change_mw = std::max(lower_[grid] - start[grid], -grid_reach_mw);
  const double max_change_mw = std::min(upper_[grid] - start[grid], grid_reach_mw);
  if (min_change_mw > max_change_mw) {
    return std::nullopt;
  }
  program.allow(grid, min_change_mw, max_change_mw);
  program.maximise(direction);
  for (const double sign : {1, -1}) {
    const Inequality row = balance_row(sign);
    program.demand(row.coefficients, row.upper);
  }
  for (size_t i = 0; i < row_upper_.size(); ++i) {
    program.demand(view().row(i), row_upper_[i]);
  }
  for (const Inequality& row : soft_rows) {
    program.demand(row.coefficients, row.upper, true);
  }
  std::optional<Values> point = program.solve(*solver_);
  return point && admit(*point) ? point : std::nullopt;
}

}  // namespace gridbrace::conformance
