/// The checks of a MILP backend, on models whose answers are known.
#include <fmt/core.h>

#include <cmath>
#include <future>
#include <gridbrace/basis.hpp>
#include <random>

#include "conformance/checks.hpp"

namespace gridbrace::conformance {
namespace {

constexpr int largest_value = 3;
constexpr double tolerance = 1e-5;
constexpr double cost_tolerance = 1e-3;

/// Five integer columns, few enough to enumerate. Some of these models have no solution.
Model draw_model(unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&](int low, int high) {
    return static_cast<double>(low + static_cast<int>(random() % (high - low + 1)));
  };
  Model model;
  model.cost_offset = between(1, 9);
  while (model.column_count() < 5) {
    model.add_column({between(0, 1), largest_value, between(-9, 9), true});
  }
  for (int row = 0; row < 3; ++row) {
    Terms terms;
    for (int32_t column = 0; column < model.column_count(); ++column) {
      terms.push_back({column, between(-5, 5)});
    }
    const double lower = between(-8, 8);
    model.add_row(row == 0 ? -infinity : lower, terms, lower + between(0, 2));
  }
  return model;
}

/// Infinite if the values are no solution.
double cost_of(const Model& model, std::span<const double> values) {
  const auto within = [](double lower, double value, double upper) {
    return value >= lower - tolerance && value <= upper + tolerance;
  };
  double cost = model.cost_offset;
  for (size_t j = 0; j < values.size(); ++j) {
    if (!within(model.column_lower[j], values[j], model.column_upper[j]) ||
        (model.column_is_integer[j] != 0 && !within(0, values[j] - std::round(values[j]), 0))) {
      return infinity;
    }
    cost += model.costs[j] * values[j];
  }
  for (int32_t i = 0; i < model.row_count(); ++i) {
    double sum = 0;
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      sum += model.row_coefficients[k] * values[model.row_columns[k]];
    }
    if (!within(model.row_lower[i], sum, model.row_upper[i])) {
      return infinity;
    }
  }
  return cost;
}

double enumerated_optimum(const Model& model, std::vector<double> chosen = {}) {
  if (chosen.size() == model.costs.size()) {
    return cost_of(model, chosen);
  }
  double least = infinity;
  for (chosen.push_back(0); chosen.back() <= largest_value; ++chosen.back()) {
    least = std::min(least, enumerated_optimum(model, chosen));
  }
  return least;
}

const gb_warm_start_extension* warm_start_of(const Instance& backend) {
  return backend.library().extension<gb_warm_start_extension>(GB_EXTENSION_WARM_START);
}

/// With a basis, the solve goes through GB_EXTENSION_WARM_START.
Solution solve(const Instance& backend, const Model& model, const Limits& limits,
               const gb_basis* basis = nullptr) {
  const ActivityScope scope("solve");
  GuardedArray values(model.costs.size());
  GuardedArray duals(model.row_lower.size());
  std::fill_n(duals.data(), duals.values().size(), 0);
  const gb_model raw_model = model.raw();
  const gb_limits raw_limits = limits.raw();
  gb_solution raw{sizeof raw, GB_MILP_UNDECIDED, infinity,    -infinity,
                  0,          values.data(),     duals.data()};
  if (basis != nullptr) {
    backend.call(warm_start_of(backend)->solve, &raw_model, &raw_limits, basis, &raw);
  } else {
    backend.call(backend.library().vtable<gb_milp_vtable>().solve, &raw_model, &raw_limits, &raw);
  }
  values.demand_no_overrun("solve", "a value per column");
  duals.demand_no_overrun("solve", "a dual value per row");
  Solution solution{raw.outcome, raw.objective, raw.bound, raw.nodes};
  if (raw.outcome < GB_MILP_OPTIMAL || raw.outcome > GB_MILP_UNDECIDED) {
    throw Fault(fmt::format("the outcome is {}.\nUse a GB_MILP_* value.", raw.outcome));
  }
  for (size_t j = 0; solution.found() && j < model.costs.size(); ++j) {
    if (!std::isfinite(values.values()[j])) {
      throw Fault(fmt::format(
          "{} column {}.\nA solution has a finite value for each column.",
          values.is_written(j) ? "NaN or infinity in" : "wrong size: solve left unwritten", j));
    }
    solution.values.push_back(values.values()[j]);
  }
  solution.row_duals.assign(duals.values().begin(), duals.values().end());
  return solution;
}

/// `optimum` is infinite for a model without solution.
void demand_true(const Model& model, const Solution& solution, double optimum, bool may_give_up) {
  const auto wrong = [&](const std::string& what) {
    return Fault(fmt::format("wrong answer: {}.\nThe model has {} columns and {} rows, and {}.",
                             what, model.column_count(), model.row_count(),
                             std::isfinite(optimum)
                                 ? fmt::format("its optimum is {}, cost_offset included", optimum)
                                 : "no solution"));
  };
  const double cost = solution.found() ? cost_of(model, solution.values) : infinity;
  if (solution.found() && !std::isfinite(cost)) {
    throw wrong("the values break a bound, a row or integrality");
  }
  if (solution.found() && !(std::abs(cost - solution.objective) < cost_tolerance)) {
    throw wrong(
        fmt::format("the objective is {}, but the values cost {}", solution.objective, cost));
  }
  if (solution.outcome == GB_MILP_OPTIMAL && cost > optimum + cost_tolerance) {
    throw wrong(fmt::format("a cost of {} is called optimal", cost));
  }
  if (solution.outcome == GB_MILP_UNBOUNDED ||
      (solution.outcome == GB_MILP_INFEASIBLE && std::isfinite(optimum))) {
    throw wrong("it is called infeasible or unbounded");
  }
  if (solution.outcome == GB_MILP_UNDECIDED && !may_give_up) {
    throw wrong("it is left undecided, though no limit was set");
  }
  if (!(solution.bound <= optimum + cost_tolerance)) {
    throw wrong(fmt::format(
        "the bound is {}", std::isnan(solution.bound) ? "NaN" : fmt::format("{}", solution.bound)));
  }
}

std::string solve_linear_models(const Instance& backend) {
  // The optimum is x = 3, y = 1, where the rows' bounds are worth 2.5 and -0.5.
  Model model;
  const int32_t x = model.add_column({.cost = 2});
  const int32_t y = model.add_column({.lower = -infinity, .cost = 3});
  model.add_at_least({{x, 1}, {y, 1}}, 4);
  model.add_at_most({{x, 1}, {y, -1}}, 2);
  const Solution solution = solve(backend, model, {});
  demand_true(model, solution, 9, false);
  const std::vector<double>& duals = solution.row_duals;
  const bool has_duals = duals[0] != 0 || duals[1] != 0;
  if (has_duals && !(std::abs(duals[0] - 2.5) + std::abs(duals[1] + 0.5) < tolerance)) {
    throw Fault(
        fmt::format("wrong duals: {} and {} in place of 2.5 and -0.5.\nEach is the "
                    "objective's change per unit of its row's bound. They may be left 0.",
                    duals[0], duals[1]));
  }
  model.costs[y] = -3;
  if (const int32_t outcome = solve(backend, model, {}).outcome;
      outcome == GB_MILP_OPTIMAL || outcome == GB_MILP_INFEASIBLE) {
    throw Fault("wrong answer: an unbounded model is called optimal or infeasible.");
  }
  return has_duals ? "optimum, duals and unboundedness" : "optimum and unboundedness; no duals";
}

/// Solves twice: from a random basis, and from the one that the backend returns.
void demand_true_from_any_basis(const Instance& backend, const Model& model, double optimum,
                                std::mt19937& random) {
  constexpr size_t margin = 64;
  constexpr uint8_t untouched = 0xa5;
  const auto draw = [&](size_t count) {
    std::vector<uint8_t> cells(count + 2 * margin, untouched);
    std::generate_n(cells.begin() + margin, count, [&] { return random() % (GB_AT_UPPER + 1); });
    return cells;
  };
  Basis padded{draw(model.costs.size()), draw(model.row_lower.size())};
  const gb_basis basis{padded.columns.data() + margin, padded.rows.data() + margin};
  for (int repeat = 0; repeat < 2; ++repeat) {
    demand_true(model, solve(backend, model, {.relative_gap = 0}, &basis), optimum, false);
    if (!holds_statuses(basis, model.raw())) {
      throw Fault("the basis has an unknown status.\nUse GB_AT_LOWER, GB_BASIC or GB_AT_UPPER.");
    }
    if (std::ranges::count(padded.columns, untouched) != 2 * margin ||
        std::ranges::count(padded.rows, untouched) != 2 * margin) {
      throw Fault(
          "wrong size: solve wrote outside the basis.\nIt has a status per column and row.");
    }
  }
}

std::string solve_from_bases(const Instance& backend, const std::vector<Model>& models,
                             const std::vector<double>& optima) {
  if (warm_start_of(backend) == nullptr) {
    throw Skip("it does not offer " GB_EXTENSION_WARM_START);
  }
  std::mt19937 random(models.size());
  for (size_t i = 0; i < models.size(); ++i) {
    demand_true_from_any_basis(backend, models[i], optima[i], random);
    Model relaxed = models[i];
    std::ranges::fill(relaxed.column_is_integer, 0);
    const Solution cold = solve(backend, relaxed, {});
    demand_true_from_any_basis(backend, relaxed, cold.found() ? cold.objective : infinity, random);
  }
  return "answers stay true from any basis";
}

std::string solve_concurrently(const Instance& backend, const std::vector<Model>& models,
                               const std::vector<Solution>& solutions) {
  constexpr int thread_count = 4;
  constexpr int repeats = 10;
  const ActivityScope scope("is_thread_safe, or in solves that overlap");
  const auto* extension =
      backend.library().extension<gb_concurrent_solves_extension>(GB_EXTENSION_CONCURRENT_SOLVES);
  if (extension == nullptr || extension->is_thread_safe(backend.self()) == 0) {
    throw Skip("it does not claim that solves may overlap");
  }
  const auto solve_all_from = [&](size_t first) {
    for (size_t count = 0; count < repeats * models.size(); ++count) {
      const size_t i = (first + count) % models.size();
      const Solution again = solve(backend, models[i], {.relative_gap = 0});
      if (again.outcome != solutions[i].outcome || again.values != solutions[i].values) {
        throw Fault(
            "false claim of thread safety: solves that overlap give other results.\nShare no "
            "state between solves, or have is_thread_safe return 0.");
      }
    }
  };
  std::vector<std::future<void>> threads;
  for (size_t first = 0; first < thread_count; ++first) {
    threads.push_back(std::async(std::launch::async, solve_all_from, first));
  }
  for (std::future<void>& thread : threads) {
    thread.get();
  }
  return fmt::format("{} threads agree with one", thread_count);
}

void run_backend_checks(const Instance& backend) {
  constexpr unsigned model_count = 16;
  std::vector<Model> models;
  std::vector<double> optima;
  std::vector<Solution> solutions;
  const bool right = check("answers", [&] {
    for (unsigned seed = 0; seed < model_count; ++seed) {
      const Model& model = models.emplace_back(draw_model(seed));
      optima.push_back(enumerated_optimum(model));
      solutions.push_back(solve(backend, model, {.relative_gap = 0}));
      demand_true(model, solutions.back(), optima.back(), false);
    }
    return fmt::format("{} models agree with enumeration, {} of them infeasible", model_count,
                       std::ranges::count(optima, infinity));
  });
  if (!right) {
    return;
  }
  check("repeatability", [&] {
    for (unsigned i = 0; i < model_count; ++i) {
      const Solution again = solve(backend, models[i], {.relative_gap = 0});
      if (again.outcome != solutions[i].outcome || again.values != solutions[i].values) {
        throw Fault("results vary between calls with one model.\nTake randomness from the seed.");
      }
    }
    return "a second call agrees";
  });
  check("limits and starts", [&] {
    const std::vector<double> infeasible_start(models.front().costs.size(), largest_value + 1);
    for (unsigned i = 0; i < model_count; ++i) {
      const Limits limits{0, 1, infinity, i % 2 == 0 ? infeasible_start : solutions[i].values};
      demand_true(models[i], solve(backend, models[i], limits), optima[i], true);
    }
    return "answers stay true under a node limit and with any start";
  });
  check("linear models", [&] { return solve_linear_models(backend); });
  check("warm starts", [&] { return solve_from_bases(backend, models, optima); });
  check("thread safety", [&] { return solve_concurrently(backend, models, solutions); });
}

}  // namespace

void check_backend(Host& host, const PluginChoice& choice) {
  with_created<Instance>(host, choice, "create", run_backend_checks);
}

}  // namespace gridbrace::conformance
