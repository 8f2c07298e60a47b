/// The checks of backends, on models whose answers are known, and of learners and samplers, in
/// short runs.
#include <fmt/core.h>

#include <cmath>
#include <cstring>
#include <random>

#include "host/model_faults.hpp"
#include "loop/loop.hpp"
#include "support/hash.hpp"
#include "trial/checks.hpp"

namespace gridbrace::trial {
namespace {

constexpr int largest_value = 3;
constexpr double tolerance = 1e-5;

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

double least_cost(const Model& model, std::vector<double> chosen = {}) {
  if (chosen.size() == model.costs.size()) {
    return cost_of(model, chosen);
  }
  double least = infinity;
  for (chosen.push_back(0); chosen.back() <= largest_value; ++chosen.back()) {
    least = std::min(least, least_cost(model, chosen));
  }
  return least;
}

Solution solve(const Instance& backend, const Model& model, const Limits& limits) {
  const Doing doing("solve");
  Output values(model.costs.size());
  Output duals(model.row_lower.size());
  std::fill_n(duals.data(), duals.values().size(), 0);
  const gb_model raw_model = model.raw();
  const gb_limits raw_limits = limits.raw();
  gb_solution raw{sizeof raw, GB_MILP_UNDECIDED, infinity,    -infinity,
                  0,          values.data(),     duals.data()};
  backend.call(backend.library().vtable<gb_milp_vtable>().solve, &raw_model, &raw_limits, &raw);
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
  if (solution.found() && !(std::abs(cost - solution.objective) < 1e-3)) {
    throw wrong(
        fmt::format("the objective is {}, but the values cost {}", solution.objective, cost));
  }
  if (solution.outcome == GB_MILP_OPTIMAL && cost > optimum + 1e-3) {
    throw wrong(fmt::format("a cost of {} is called optimal", cost));
  }
  if (solution.outcome == GB_MILP_UNBOUNDED ||
      (solution.outcome == GB_MILP_INFEASIBLE && std::isfinite(optimum))) {
    throw wrong("it is called infeasible or unbounded");
  }
  if (solution.outcome == GB_MILP_UNDECIDED && !may_give_up) {
    throw wrong("it is left undecided, though no limit was set");
  }
  if (!(solution.bound <= optimum + 1e-3)) {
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

void try_backend(const Instance& backend) {
  constexpr unsigned model_count = 16;
  std::vector<Model> models;
  std::vector<double> optima;
  std::vector<Solution> solutions;
  const bool right = check("answers", [&] {
    for (unsigned seed = 0; seed < model_count; ++seed) {
      const Model& model = models.emplace_back(draw_model(seed));
      optima.push_back(least_cost(model));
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
}

/// Stands between the loop and a learner or sampler, to time its calls and record what it gives.
/// The interface's functions carry no context but the plugin's own, hence the static members.
struct Relay {
  static inline const gb_plugin* plugin = nullptr;
  static inline int32_t feature_count = 0;
  static inline const gb_evaluator* evaluator = nullptr;
  static inline std::vector<Fingerprint> record;
  static inline std::string fault;
  static inline bool told_to_stop = false;

  template <class Value>
  static void note(const Value* values, size_t count) {
    record.push_back(fingerprint({reinterpret_cast<const char*>(values), count * sizeof(Value)}));
  }

  template <class Table>
  static const Table& own() {
    return *static_cast<const Table*>(plugin->vtable);
  }

  static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
    const Doing doing("create");
    feature_count = static_cast<int32_t>(setup->feature_count);
    return plugin->create(setup, self, error);
  }

  static void destroy(void* self) {
    const Doing doing("destroy");
    plugin->destroy(self);
  }

  static gb_status observe(void* self, const gb_sample* const* samples, size_t count,
                           gb_error* error) {
    const Doing doing("observe");
    return own<gb_learner_vtable>().observe(self, samples, count, error);
  }

  static gb_status learn(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error) {
    const Doing doing("learn, or in reading its lesson");
    const gb_status status = own<gb_learner_vtable>().learn(self, round, lesson, error);
    if (status == GB_OK && lesson->effect != GB_LESSON_UNCHANGED && lesson->model != nullptr) {
      note_rows(*lesson->model);
    }
    return status;
  }

  static void note_rows(const gb_model& model) {
    if (!fault_of(model, feature_count).empty()) {
      return;  // the loop reports it
    }
    for (int32_t i = 0; i < model.row_count; ++i) {
      const int32_t first = model.row_starts[i];
      const int32_t end = model.row_starts[i + 1];
      note(model.row_columns + first, end - first);
      note(model.row_coefficients + first, end - first);
      note(model.row_lower + i, 1);
      note(model.row_upper + i, 1);
    }
  }

  static gb_status pass_on(const gb_points* points, const std::function<gb_status()>& call) {
    if (told_to_stop) {
      fault = "the sampler went on after GB_STOP.\nReturn that status at once.";
      return GB_STOP;  // with the time limit still running, in case it never ends
    }
    const Doing doing(nullptr);
    const gb_status status = call();
    if (status == GB_OK) {
      note(points->values, points->count * points->width);
    }
    told_to_stop = status == GB_STOP;
    return status;
  }

  static gb_status sample(void* self, const gb_round* round, const gb_evaluator* services,
                          gb_error* error) {
    evaluator = services;
    told_to_stop = false;
    gb_evaluator relayed = *services;
    relayed.evaluate = [](void* context, const gb_points* points, uint32_t flags,
                          const gb_sample* const** samples, gb_error* failure) {
      return pass_on(points,
                     [&] { return evaluator->evaluate(context, points, flags, samples, failure); });
    };
    relayed.differentiate = [](void* context, const gb_points* points,
                               const gb_selection* selection, const gb_sample* const** samples,
                               gb_error* failure) {
      return pass_on(points, [&] {
        return evaluator->differentiate(context, points, selection, samples, failure);
      });
    };
    const Doing doing("sample");
    return own<gb_sampler_vtable>().sample(self, round, &relayed, error);
  }

  static const gb_plugin* in_front_of(const gb_plugin* target) {
    static const gb_learner_vtable learner{sizeof learner, &observe, &learn};
    static const gb_sampler_vtable sampler{sizeof sampler, &sample};
    static gb_plugin relay;
    plugin = target;
    std::memcpy(&relay, target, std::min<size_t>(target->struct_size, sizeof relay));
    relay.create = &create;
    relay.destroy = &destroy;
    relay.vtable = target->kind == GB_KIND_LEARNER ? static_cast<const void*>(&learner) : &sampler;
    return &relay;
  }
};

/// A learner that takes any samples and only keeps the loop going.
PluginChoice idle_learner() {
  static const gb_learner_vtable vtable{
      sizeof vtable,
      [](void*, const gb_sample* const*, size_t, gb_error*) -> gb_status { return GB_OK; },
      [](void*, const gb_round*, gb_lesson* lesson, gb_error*) -> gb_status {
        lesson->effect = GB_LESSON_REPLACES;
        return GB_OK;
      }};
  static const gb_plugin plugin{
      .kind = GB_KIND_LEARNER,
      .name = "idle",
      .create = [](const gb_setup*, void**, gb_error*) -> gb_status { return GB_OK; },
      .destroy = [](void*) {},
      .vtable = &vtable};
  return {.library = {.descriptor = &plugin}};
}

RunResult run_relayed(const Pipeline& pipeline, const Case& grid_case) {
  Relay::record.clear();
  Relay::fault.clear();
  RunResult result;
  try {
    result = run_pipeline(pipeline, grid_case);
  } catch (const PluginError& failure) {
    result.failure = failure.what();
  }
  if (!Relay::fault.empty()) {
    throw Fault(Relay::fault);  // the cause of whatever failed after it
  }
  if (!result.failure.empty()) {
    throw PluginError({}, result.failure, "");
  }
  return result;
}

}  // namespace

void check_backend(Host& host, const PluginChoice& choice) {
  with_created<Instance>(host, choice, "create", try_backend);
}

void check_in_loop(Pipeline pipeline, const Case& grid_case, const PluginChoice& choice) {
  const bool is_learner = choice.library.descriptor->kind == GB_KIND_LEARNER;
  PluginChoice& tried = (is_learner ? pipeline.learner : pipeline.sampler).emplace(choice);
  tried.library.descriptor = Relay::in_front_of(choice.library.descriptor);
  if (!pipeline.learner) {
    pipeline.learner = idle_learner();
  }
  pipeline.stop = {.max_iterations = 3, .max_samples = 300};
  pipeline.search = {.neighbourhoods = true, .effort = 0.05};
  const bool ran = check("short run", [&] {
    const RunResult result = run_relayed(pipeline, grid_case);
    if (result.stop_reason == "optimal" || result.status == Status::infeasible) {
      throw Fault(
          fmt::format("the run ended as \"{}\" before the plugin had work.\nName a --case "
                      "on which the oracles reject the economic schedule.",
                      result.stop_reason));
    }
    return fmt::format("well-formed {} up to round {} on {}", is_learner ? "lessons" : "points",
                       result.iterations.size(), grid_case.name);
  });
  if (!ran) {
    return;
  }
  check("repeatability", [&] {
    const std::vector<Fingerprint> first = Relay::record;
    if (first.empty()) {
      throw Skip("it gave nothing; try the --pipeline that it is meant for");
    }
    run_relayed(pipeline, grid_case);
    if (Relay::record != first) {
      throw Fault(
          fmt::format("results vary between runs: the same seed gave other {}.\nTake all "
                      "randomness from the seed, and keep no state outside the instance.",
                      is_learner ? "lessons" : "points"));
    }
    return "a second run agrees";
  });
  check("early stop", [&] {
    pipeline.stop.max_samples = 2;
    run_relayed(pipeline, grid_case);
    return "it ends with the run";
  });
}

}  // namespace gridbrace::trial
