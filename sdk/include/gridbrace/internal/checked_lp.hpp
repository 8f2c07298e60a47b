/// Small, dense linear programs whose columns all have finite bounds, with bounds that are checked.
/// The host and the built-in plugins share this header. It is no part of the SDK's promises.
///
/// Proofs solve millions of these LPs, and a backend takes far longer to set one up than to solve
/// it. This is the dual simplex method on a dense tableau, with Devex pricing and the
/// bound-flipping ratio test. Finite bounds make any basis dual feasible, so there is no first
/// phase, and a solve goes on from the last basis after any change.
///
/// No verdict depends on the accuracy of the tableau. For any multipliers y of the rows l <= A x <=
/// u,
///   c x >= sum of min(y l, y u) + min over the box of (c - y A) x,
/// and that is evaluated on the rows as they were given, less its rounding error (safe bounds,
/// after Neumaier and Shcherbina). With c = 0, a positive result proves that there is no solution.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <gridbrace/internal/dense_vectors.hpp>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace gridbrace::internal {

class CheckedLp {
 public:
  enum class Outcome { optimal, infeasible, undecided };

  /// Starts a program without rows or costs, and keeps the memory of the last.
  void reset(std::span<const double> lower, std::span<const double> upper) {
    width_ = lower.size();
    lower_.assign(lower.begin(), lower.end());
    upper_.assign(upper.begin(), upper.end());
    costs_.assign(width_, 0);
    rows_.clear();
    coefficients_.clear();
    start_from_slacks();
  }
  void set_costs(std::span<const double> costs) {
    costs_.assign(costs.begin(), costs.end());
    are_nonbasic_costs_current_ = false;
  }
  void set_bounds(size_t column, double lower, double upper) {
    lower_[column] = lower;
    upper_[column] = upper;
  }

  /// Either side may be infinite. The tag is any number by which the caller knows the row.
  void add_row(double lower, std::span<const double> coefficients, double upper, int tag = -1) {
    double largest = 0;
    double max_activity = 1;
    for (size_t j = 0; j < width_; ++j) {
      largest = std::max(largest, lower_[j] < upper_[j] ? std::abs(coefficients[j]) : 0);
    }
    // Scaling by a power of two causes no rounding error.
    const double scale =
        largest > 0 ? std::ldexp(1.0, -std::max(std::ilogb(largest), min_exponent)) : 1;
    for (size_t j = 0; j < width_; ++j) {
      coefficients_.push_back(scale * coefficients[j]);
      max_activity += std::abs(coefficients_.back()) * std::max(-lower_[j], upper_[j]);
    }
    rows_.push_back({scale * lower, scale * upper, scale, tag});
    lower_.push_back(std::max(scale * lower, std::min(-max_activity, scale * upper)));
    upper_.push_back(std::min(scale * upper, std::max(max_activity, scale * lower)));

    const double* given = row_coefficients(rows_.size() - 1);
    tableau_.resize(tableau_.size() + width_);
    in_nonbasic_terms(given, tableau_row(basic_.size()));
    basic_.push_back(lower_.size() - 1);
  }

  /// Drops the rows that are basic after a solve, if their tag is not negative.
  void drop_slack_rows() {
    std::vector<size_t> renamed(lower_.size());
    std::vector<bool> is_dropped(lower_.size());
    for (const size_t variable : basic_) {
      is_dropped[variable] = variable >= width_ && rows_[variable - width_].tag >= 0;
    }
    std::iota(renamed.begin(), renamed.end(), 0);
    size_t kept = 0;
    for (size_t row = 0; row < rows_.size(); ++row) {
      if (!is_dropped[width_ + row]) {
        renamed[width_ + row] = width_ + kept;
        rows_[kept] = rows_[row];
        lower_[width_ + kept] = lower_[width_ + row];
        upper_[width_ + kept] = upper_[width_ + row];
        move_row(coefficients_, row, kept++);
      }
    }
    kept = 0;
    for (size_t row = 0; row < basic_.size(); ++row) {
      if (!is_dropped[basic_[row]]) {
        basic_[kept] = renamed[basic_[row]];
        move_row(tableau_, row, kept++);
      }
    }
    for (size_t& variable : nonbasic_) {
      variable = renamed[variable];
    }
    rows_.resize(kept);
    basic_.resize(kept);
    lower_.resize(width_ + kept);
    upper_.resize(width_ + kept);
    coefficients_.resize(kept * width_);
    tableau_.resize(kept * width_);
  }

  Outcome solve() {
    work_ = tableau_.size();
    const bool is_warm = pivots_since_start_ > 0;
    Outcome outcome = iterate();
    if (outcome == Outcome::undecided && is_warm) {
      start_from_slacks();
      outcome = iterate();
    }
    return outcome;
  }

  // The results of the last solve.

  /// A lower bound on the cost, valid for every outcome. It is infinite if there is no solution.
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] std::span<const double> values() const { return {values_.data(), width_}; }
  /// The y of the bound, or of the proof that there is no solution. Positive at a lower side.
  [[nodiscard]] double multiplier(size_t row) const { return multipliers_[row] * rows_[row].scale; }
  /// c - y A for those multipliers.
  [[nodiscard]] std::span<const double> reduced_costs() const { return residuals_; }
  /// The sum of min(y l, y u) over the rows, less the rounding error of the whole bound.
  [[nodiscard]] double row_terms() const { return row_terms_; }

  /// How many entries of the tableau the solve updated or read.
  [[nodiscard]] size_t work() const { return work_; }

  [[nodiscard]] size_t row_count() const { return rows_.size(); }
  [[nodiscard]] int tag(size_t row) const { return rows_[row].tag; }

 private:
  static constexpr double feasibility_tolerance = 1e-9;
  static constexpr double min_pivot = 1e-9;
  /// A pivot this much smaller than one before it in the ratio test is passed over.
  static constexpr double weak_pivot = 1e-3;
  /// Costs are perturbed by about this share of the largest, so that ties cannot cycle.
  static constexpr double perturbation = 1e-10;
  /// A prime, which spreads the perturbations of neighbouring columns.
  static constexpr size_t perturbation_period = 61;
  /// Rows are scaled up by at most 2 to the minus this.
  static constexpr int min_exponent = -20;
  /// The relative rounding error that a bound allows for. It covers sums of a thousand terms.
  static constexpr double rounding = 1e-12;
  /// A tableau whose solution costs this much more than its checked bound has gone stale.
  static constexpr double stale_share = 1e-6;
  static constexpr size_t pivots_per_variable = 10;
  static constexpr size_t none = static_cast<size_t>(-1);

  struct Row {
    double lower;
    double upper;
    double scale;
    int tag;
  };
  struct Breakpoint {
    double ratio;
    double size;
    size_t place;
  };

  [[nodiscard]] double* tableau_row(size_t row) { return tableau_.data() + row * width_; }
  [[nodiscard]] const double* row_coefficients(size_t row) const {
    return coefficients_.data() + row * width_;
  }
  void move_row(std::vector<double>& matrix, size_t from, size_t to) const {
    if (from != to) {
      std::copy_n(matrix.data() + from * width_, width_, matrix.data() + to * width_);
    }
  }

  void start_from_slacks() {
    nonbasic_.resize(width_);
    std::iota(nonbasic_.begin(), nonbasic_.end(), 0);
    basic_.resize(rows_.size());
    std::iota(basic_.begin(), basic_.end(), width_);
    is_at_upper_.assign(width_, 0);
    tableau_ = coefficients_;
    are_nonbasic_costs_current_ = false;
    pivots_since_start_ = 0;
  }

  void in_nonbasic_terms(const double* by_column, double* by_place) {
    for (size_t place = 0; place < width_; ++place) {
      by_place[place] = nonbasic_[place] < width_ ? by_column[nonbasic_[place]] : 0;
    }
    for (size_t row = 0; row < basic_.size(); ++row) {
      if (basic_[row] < width_ && by_column[basic_[row]] != 0) {
        add_scaled(by_place, by_column[basic_[row]], tableau_row(row), width_);
      }
    }
  }

  /// Puts each nonbasic variable at the bound that makes its reduced cost dual feasible.
  void place_nonbasic() {
    if (!std::exchange(are_nonbasic_costs_current_, true)) {
      nonbasic_costs_.resize(width_);
      in_nonbasic_terms(costs_.data(), nonbasic_costs_.data());
      cost_size_ = 0;
      for (const double cost : costs_) {
        cost_size_ = std::max(cost_size_, std::abs(cost));
      }
      cost_size_ = cost_size_ > 0 ? cost_size_ : 1;
      for (size_t place = 0; place < width_; ++place) {
        const double nudge =
            perturbation * cost_size_ *
            (1 + static_cast<double>(place % perturbation_period) / perturbation_period);
        nonbasic_costs_[place] += is_at_upper_[place] != 0 ? -nudge : nudge;
      }
    }
    nonbasic_values_.resize(width_);
    const double noise = 0.01 * perturbation * cost_size_;
    for (size_t place = 0; place < width_; ++place) {
      if (std::abs(nonbasic_costs_[place]) > noise) {
        is_at_upper_[place] = nonbasic_costs_[place] < 0 ? 1 : 0;
      }
      nonbasic_values_[place] = (is_at_upper_[place] != 0 ? upper_ : lower_)[nonbasic_[place]];
    }
  }

  Outcome iterate() {
    place_nonbasic();
    values_.resize(lower_.size());
    compute_basic_values();
    norms_.resize(basic_.size());
    for (size_t row = 0; row < basic_.size(); ++row) {
      norms_[row] = 1 + dot(tableau_row(row), tableau_row(row), width_);
    }
    size_t row = none;
    for (size_t pivots = 0; pivots < pivots_per_variable * (lower_.size() + 1); ++pivots) {
      row = choose_leaving();
      if (row == none) {
        break;
      }
      const bool rises = values_[basic_[row]] < lower_[basic_[row]];
      const size_t place = choose_entering(row, rises);
      if (place == none) {
        if (proves_infeasible(row, rises ? 1 : -1)) {
          return Outcome::infeasible;
        }
        break;
      }
      pivot(row, place, rises);
    }
    for (size_t place = 0; place < width_; ++place) {
      values_[nonbasic_[place]] = nonbasic_values_[place];
    }
    take_multipliers(nonbasic_costs_.data(), 1);
    residuals_ = costs_;
    check();
    const double excess = dot(costs_.data(), values_.data(), width_) - bound_;
    return row == none && std::abs(excess) <= stale_share * (cost_size_ + std::abs(bound_))
               ? Outcome::optimal
               : Outcome::undecided;
  }

  void compute_basic_values() {
    for (size_t row = 0; row < basic_.size(); ++row) {
      values_[basic_[row]] = dot(tableau_row(row), nonbasic_values_.data(), width_);
    }
  }

  /// The row that is farthest out of bounds, or none.
  size_t choose_leaving() {
    size_t leaving = none;
    double steepest = 0;
    for (size_t row = 0; row < basic_.size(); ++row) {
      const size_t variable = basic_[row];
      const double excess =
          std::max(lower_[variable] - values_[variable], values_[variable] - upper_[variable]);
      if (excess > feasibility_tolerance && excess * excess > steepest * norms_[row]) {
        steepest = excess * excess / norms_[row];
        leaving = row;
      }
    }
    return leaving;
  }

  size_t choose_entering(size_t row, bool rises) {
    double excess = std::abs(values_[basic_[row]] - (rises ? lower_ : upper_)[basic_[row]]);
    const double* entries = tableau_row(row);
    breakpoints_.clear();
    for (size_t place = 0; place < width_; ++place) {
      const bool may_rise = is_at_upper_[place] == 0;
      const double entry = rises == may_rise ? entries[place] : -entries[place];
      if (entry > min_pivot && upper_[nonbasic_[place]] > lower_[nonbasic_[place]]) {
        const double reduced_cost = may_rise ? nonbasic_costs_[place] : -nonbasic_costs_[place];
        breakpoints_.push_back({std::max(reduced_cost, 0.0) / entry, entry, place});
      }
    }
    // Among ties, the largest pivot is the safest.
    const auto comes_later = [](const Breakpoint& a, const Breakpoint& b) {
      return a.ratio != b.ratio ? a.ratio > b.ratio : a.size < b.size;
    };
    std::make_heap(breakpoints_.begin(), breakpoints_.end(), comes_later);
    auto chosen = breakpoints_.end();
    double largest = 0;
    for (auto end = breakpoints_.end(); excess > feasibility_tolerance; --end) {
      if (end == breakpoints_.begin()) {
        return none;
      }
      std::pop_heap(breakpoints_.begin(), end, comes_later);
      const Breakpoint& next = *(end - 1);
      excess -= next.size * (upper_[nonbasic_[next.place]] - lower_[nonbasic_[next.place]]);
      largest = std::max(largest, next.size);
      chosen = next.size >= weak_pivot * largest ? end - 1 : chosen;
    }
    for (auto passed = chosen + 1; passed != breakpoints_.end(); ++passed) {
      const size_t place = passed->place;
      is_at_upper_[place] ^= 1;
      const double end = (is_at_upper_[place] != 0 ? upper_ : lower_)[nonbasic_[place]];
      const double change = end - std::exchange(nonbasic_values_[place], end);
      for (size_t other = 0; other < basic_.size(); ++other) {
        values_[basic_[other]] += change * tableau_row(other)[place];
      }
    }
    return chosen->place;
  }

  void pivot(size_t row, size_t place, bool rises) {
    double* solved = tableau_row(row);
    const double inverse = 1 / solved[place];
    const double end = (rises ? lower_ : upper_)[basic_[row]];
    const double change = (end - values_[basic_[row]]) * inverse;
    for (size_t j = 0; j < width_; ++j) {
      solved[j] *= -inverse;
    }
    solved[place] = inverse;
    norms_[row] = 1 + dot(solved, solved, width_);
    for (size_t other = 0; other < basic_.size(); ++other) {
      double* entries = tableau_row(other);
      if (const double factor = entries[place]; other != row && factor != 0) {
        entries[place] = 0;
        add_scaled(entries, factor, solved, width_);
        values_[basic_[other]] += factor * change;
        norms_[other] = std::max(norms_[other], factor * factor * norms_[row]);
      }
    }
    add_scaled(nonbasic_costs_.data(), std::exchange(nonbasic_costs_[place], 0), solved, width_);
    values_[nonbasic_[place]] = nonbasic_values_[place] + change;
    is_at_upper_[place] = rises ? 0 : 1;
    nonbasic_values_[place] = end;
    std::swap(basic_[row], nonbasic_[place]);
    ++pivots_since_start_;
    work_ += tableau_.size();
  }

  void take_multipliers(const double* by_place, double sign) {
    multipliers_.assign(rows_.size(), 0);
    for (size_t place = 0; place < width_; ++place) {
      if (nonbasic_[place] >= width_) {
        multipliers_[nonbasic_[place] - width_] = sign * by_place[place];
      }
    }
  }

  /// Farkas' lemma, with the multipliers of a row that no step can bring within its bounds.
  bool proves_infeasible(size_t row, double sign) {
    take_multipliers(tableau_row(row), -sign);
    if (basic_[row] >= width_) {
      multipliers_[basic_[row] - width_] = sign;
    }
    residuals_.assign(width_, 0);
    check();
    if (!(bound_ > 0)) {
      return false;
    }
    bound_ = std::numeric_limits<double>::infinity();
    return true;
  }

  /// Evaluates the safe bound for the multipliers. On entry `residuals_` must hold the costs.
  void check() {
    double extent = 0;
    double size = 0;
    for (size_t j = 0; j < width_; ++j) {
      extent += std::max(-lower_[j], upper_[j]);
      size += std::abs(residuals_[j]) * std::max(-lower_[j], upper_[j]);
    }
    row_terms_ = 0;
    for (size_t row = 0; row < rows_.size(); ++row) {
      double& y = multipliers_[row];
      const double side = y > 0 ? rows_[row].lower : rows_[row].upper;
      y = std::isfinite(side) && std::isfinite(y) ? y : 0;
      if (y != 0) {
        row_terms_ += y * side;
        size += std::abs(y) * (std::abs(side) + extent);
        add_scaled(residuals_.data(), -y, row_coefficients(row), width_);
      }
    }
    row_terms_ -= rounding * size;
    bound_ = row_terms_;
    for (size_t j = 0; j < width_; ++j) {
      bound_ += residuals_[j] * (residuals_[j] > 0 ? lower_[j] : upper_[j]);
    }
    bound_ = std::isfinite(bound_) ? bound_ : -std::numeric_limits<double>::infinity();
  }

  size_t width_ = 0;
  std::vector<Row> rows_;
  std::vector<double> coefficients_;
  std::vector<double> costs_;
  double cost_size_ = 1;

  // The variables are the columns and then the rows' activities, whose infinite sides are replaced
  // by what the box implies. The tableau gives each basic one as a sum over the nonbasic ones.
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> values_;
  std::vector<size_t> basic_;
  std::vector<size_t> nonbasic_;
  std::vector<double> tableau_;
  /// The squared norms of its rows: exact at the start of a solve, and Devex estimates from then
  /// on.
  std::vector<double> norms_;
  size_t pivots_since_start_ = 0;
  size_t work_ = 0;

  // By place among the nonbasic variables.
  std::vector<uint8_t> is_at_upper_;
  std::vector<double> nonbasic_values_;
  std::vector<double> nonbasic_costs_;  ///< perturbed reduced costs
  bool are_nonbasic_costs_current_ = false;
  std::vector<Breakpoint> breakpoints_;

  std::vector<double> multipliers_;
  std::vector<double> residuals_;
  double row_terms_ = 0;
  double bound_ = 0;
};

}  // namespace gridbrace::internal
