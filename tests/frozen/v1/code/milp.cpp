/// A backend solves mixed-integer linear models. This one is a textbook branch and bound on a dense
/// dual simplex, good for a few steps. To wrap a real solver, replace `Backend::solve`.
#include <chrono>
#include <cmath>
#include <gridbrace/milp.hpp>
#include <numeric>
#include <utility>

namespace {

using namespace gridbrace;

constexpr double tolerance = 1e-7;
constexpr double far_bound = 1e7;  // stands in for a column's missing bound

/// A relaxation. Its variables are the columns and then the rows' sums.
struct Tableau {
  std::vector<double> lower, upper, value;
  std::vector<size_t> basic, nonbasic;
  /// Each basic variable, and last the cost, as a weighted sum of the nonbasic ones.
  std::vector<std::vector<double>> rows;

  explicit Tableau(const gb_model& model)
      : basic(model.row_count),
        nonbasic(model.column_count),
        rows(basic.size(), std::vector<double>(nonbasic.size())) {
    std::iota(nonbasic.begin(), nonbasic.end(), 0);
    std::iota(basic.begin(), basic.end(), nonbasic.size());
    for (const size_t j : nonbasic) {
      const bool whole = model.column_is_integer[j] != 0;
      const double low = std::max(model.column_lower[j], -far_bound);
      const double high = std::min(model.column_upper[j], far_bound);
      lower.push_back(whole ? std::ceil(low - tolerance) : low);
      upper.push_back(whole ? std::floor(high + tolerance) : high);
      // Each column starts where it is cheapest, as the dual simplex needs.
      const double wish = model.costs[j] == 0 ? 0 : -model.costs[j] * infinity;
      value.push_back(std::min(std::max(wish, lower[j]), upper[j]));
    }
    for (size_t i = 0; i < basic.size(); ++i) {
      lower.push_back(model.row_lower[i]);
      upper.push_back(model.row_upper[i]);
      value.push_back(0);
      for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
        rows[i][model.row_columns[k]] = model.row_coefficients[k];
      }
    }
    rows.emplace_back(model.costs, model.costs + model.column_count);
  }

  [[nodiscard]] double sum(const std::vector<double>& row) const {
    double total = 0;
    for (size_t j = 0; j < row.size(); ++j) {
      total += row[j] * value[nonbasic[j]];
    }
    return total;
  }

  /// False if there is no solution.
  bool optimise() {
    if (!std::equal(lower.begin(), lower.end(), upper.begin(), std::less_equal())) {
      return false;
    }
    for (size_t pivots = 0; pivots < 1000 + 100 * value.size(); ++pivots) {
      size_t leaving = basic.size();
      double worst = 0;
      for (size_t i = 0; i < basic.size(); ++i) {
        const double now = value[basic[i]] = sum(rows[i]);
        const double missing = std::clamp(now, lower[basic[i]], upper[basic[i]]) - now;
        if (std::abs(missing) > std::max(tolerance, std::abs(worst))) {
          worst = missing;
          leaving = i;
        }
      }
      if (leaving == basic.size()) {
        return true;
      }
      const size_t entering = cheapest_remedy(rows[leaving], worst);
      if (entering == nonbasic.size()) {
        return false;
      }
      const size_t mended = basic[leaving];
      value[mended] = worst > 0 ? lower[mended] : upper[mended];
      pivot(leaving, entering);
    }
    throw std::runtime_error("the simplex method cycles on this model.");
  }

  /// The nonbasic variable that moves a row in a direction at the least cost.
  [[nodiscard]] size_t cheapest_remedy(const std::vector<double>& row, double direction) const {
    size_t best = nonbasic.size();
    double least = infinity;
    for (size_t j = 0; j < row.size(); ++j) {
      const size_t v = nonbasic[j];
      const bool has_room = row[j] * direction > 0 ? value[v] < upper[v] : value[v] > lower[v];
      const double price = (std::abs(rows.back()[j]) + 1e-11) / std::abs(row[j]);
      if (has_room && std::abs(row[j]) > tolerance && price < least) {
        least = price;
        best = j;
      }
    }
    return best;
  }

  void pivot(size_t leaving, size_t entering) {
    std::vector<double>& solved = rows[leaving];
    const double divisor = -std::exchange(solved[entering], -1);
    for (double& weight : solved) {
      weight /= divisor;
    }
    for (std::vector<double>& row : rows) {
      const double factor = &row != &solved ? std::exchange(row[entering], 0) : 0;
      for (size_t j = 0; factor != 0 && j < row.size(); ++j) {
        row[j] += factor * solved[j];
      }
    }
    std::swap(basic[leaving], nonbasic[entering]);
  }
};

class Backend {
 public:
  static sdk::About about() {
    return {"my_plugin",
            "1",
            "A small branch and bound.",
            {sdk::integer_option("max_nodes", "10000", 1, 1e9, "Most nodes of one solve.")}};
  }

  explicit Backend(const sdk::Setup& setup)
      : setup_(setup), max_nodes_(setup.options().integer("max_nodes")) {}

  [[nodiscard]] Solution solve(const gb_model& model, const Limits& limits) const {
    const auto started = std::chrono::steady_clock::now();
    const auto must_stop = [&](int64_t nodes) {
      const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started;
      return nodes >= max_nodes_ || (limits.max_nodes >= 0 && nodes > limits.max_nodes) ||
             spent.count() > limits.max_seconds || setup_.cancelled();
    };
    Solution best;
    std::vector<Tableau> open{Tableau(model)};
    for (; !open.empty() && !must_stop(best.nodes); ++best.nodes) {
      Tableau node = std::move(open.back());
      open.pop_back();
      const double cost =
          node.optimise() ? model.cost_offset + node.sum(node.rows.back()) : infinity;
      best.bound = best.nodes == 0 ? cost : best.bound;
      if (cost < best.objective - tolerance && !branch(model, node, open)) {
        best.objective = cost;
        best.values.assign(node.value.begin(), node.value.begin() + model.column_count);
      }
    }
    const bool found = best.objective < infinity;
    if (std::ranges::any_of(best.values, [](double x) { return std::abs(x) > far_bound / 2; })) {
      best.outcome = GB_MILP_UNBOUNDED;
      best.bound = -infinity;
    } else if (open.empty()) {
      best.outcome = found ? GB_MILP_OPTIMAL : GB_MILP_INFEASIBLE;
      best.bound = best.objective;
    } else {
      best.outcome = found ? GB_MILP_FEASIBLE : GB_MILP_UNDECIDED;  // a limit proves nothing
    }
    return best;
  }

 private:
  /// Splits a node at its first fractional integer column. False if there is none.
  static bool branch(const gb_model& model, const Tableau& node, std::vector<Tableau>& open) {
    for (int32_t j = 0; j < model.column_count; ++j) {
      const double x = node.value[j];
      if (model.column_is_integer[j] != 0 && std::abs(x - std::round(x)) > 10 * tolerance) {
        open.emplace_back(node).upper[j] = std::floor(x);
        open.emplace_back(node).lower[j] = std::ceil(x);
        return true;
      }
    }
    return false;
  }

  sdk::Setup setup_;
  int64_t max_nodes_;
};

}  // namespace

const gb_plugin* gridbrace_plugin() { return sdk::milp_plugin<Backend>(); }
