#include "backend.hpp"

#include <cmath>
#include <utility>

namespace gridbrace::backend {
namespace {

constexpr double feasibility_tolerance = 1e-6;
constexpr double rounding_tolerance = 1e-9;
/// Below this, a search would branch on rounding errors.
constexpr double min_integer_tolerance = 1e-12;
/// An answer that misses a row by this share of the row's largest term is wrong, not imprecise.
constexpr double wrong_answer_tolerance = 1e-5;
/// Stands for an infinite gap, which would turn into NaN.
constexpr double widest_gap = 1e9;
/// HiGHS and Clp take a bound of this size for infinite, so all backends do.
constexpr double huge_bound = 1e20;
/// Clp prices infeasibility at 1e18 at most, and calls a model infeasible whose costs outbid that.
constexpr double huge_cost = 1e15;

void require(bool condition, const char* what, int32_t index, const char* fault) {
  if (!condition) {
    throw std::invalid_argument(std::string("the MILP is malformed: ") + what + " " +
                                std::to_string(index) + " " + fault);
  }
}

/// Solvers abort, or answer nonsense, on what this rejects.
void require_well_formed(const gb_model& model, const Limits& limits) {
  if (!std::isfinite(model.cost_offset)) {
    throw std::invalid_argument("the MILP is malformed: its cost offset is not finite");
  }
  if (std::isnan(limits.relative_gap) || std::isnan(limits.max_seconds)) {
    throw std::invalid_argument("the gap or the time limit of a solve is not a number");
  }
  for (int32_t j = 0; j < model.column_count; ++j) {
    require(std::isfinite(model.costs[j]), "column", j, "has a cost that is not finite");
    require(std::abs(model.costs[j]) < huge_cost, "column", j, "has a cost of 1e15 or more");
    require(!std::isnan(model.column_lower[j]) && !std::isnan(model.column_upper[j]), "column", j,
            "has a bound that is not a number");
  }
  std::vector<int32_t> last_row(static_cast<size_t>(model.column_count), -1);
  for (int32_t i = 0; i < model.row_count; ++i) {
    require(!std::isnan(model.row_lower[i]) && !std::isnan(model.row_upper[i]), "row", i,
            "has a bound that is not a number");
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      const int32_t j = model.row_columns[k];
      require(j >= 0 && j < model.column_count, "row", i, "names a column that does not exist");
      require(last_row[j] != i, "row", i, "names a column twice");
      require(std::isfinite(model.row_coefficients[k]), "row", i,
              "has a coefficient that is not finite");
      last_row[j] = i;
    }
  }
}

/// Clp fails on such a row if the model has no other entries.
bool has_impossible_empty_row(const gb_model& model) {
  for (int32_t i = 0; i < model.row_count; ++i) {
    if ((model.row_lower[i] > rounding_tolerance || model.row_upper[i] < -rounding_tolerance) &&
        std::all_of(model.row_coefficients + model.row_starts[i],
                    model.row_coefficients + model.row_starts[i + 1],
                    [](double coefficient) { return coefficient == 0; })) {
      return true;
    }
  }
  return false;
}

/// Bounds that no longer cross by a rounding error, and are infinite where they were huge.
struct Ranges {
  std::vector<double> lower;
  std::vector<double> upper;
  bool satisfiable = true;

  Ranges(int32_t count, const double* lowest, const double* highest, const uint8_t* is_integer)
      : lower(lowest, lowest + count), upper(highest, highest + count) {
    for (int32_t i = 0; i < count; ++i) {
      lower[i] = lower[i] <= -huge_bound ? -infinity : lower[i];
      upper[i] = upper[i] >= huge_bound ? infinity : upper[i];
      if (is_integer != nullptr && is_integer[i] != 0) {
        lower[i] = std::ceil(lower[i] - rounding_tolerance);
        upper[i] = std::floor(upper[i] + rounding_tolerance);
      }
      satisfiable = satisfiable && lower[i] <= upper[i] + rounding_tolerance &&
                    lower[i] != infinity && upper[i] != -infinity;
      upper[i] = std::max(lower[i], upper[i]);
    }
  }
};

void snap_to_columns(const gb_model& model, std::vector<double>& values) {
  for (int32_t j = 0; j < model.column_count; ++j) {
    const double value = model.column_is_integer[j] != 0 ? std::round(values[j]) : values[j];
    values[j] = std::clamp(value, model.column_lower[j], model.column_upper[j]) + 0.0;
  }
}

std::vector<double> usable_start(const gb_model& model, std::span<const double> start) {
  if (start.empty()) {
    return {};
  }
  std::vector<double> values(start.begin(), start.end());
  snap_to_columns(model, values);
  const bool close = std::equal(start.begin(), start.end(), values.begin(), [](double a, double b) {
    return std::abs(a - b) <= feasibility_tolerance;
  });
  if (!close || violation_of(model, values) > feasibility_tolerance) {
    values.clear();
  }
  return values;
}

bool is_plausible(const gb_model& model, std::span<const double> values) {
  const auto within = [](double lower, double value, double upper, double size) {
    const double slack = wrong_answer_tolerance * std::max(1.0, size);
    return std::isfinite(value) && value >= lower - slack && value <= upper + slack;
  };
  for (int32_t j = 0; j < model.column_count; ++j) {
    const double value = values[j];
    const double whole = model.column_is_integer[j] != 0 ? std::round(value) : value;
    if (!within(model.column_lower[j], value, model.column_upper[j], std::abs(value)) ||
        !within(whole, value, whole, 1)) {
      return false;
    }
  }
  for (int32_t i = 0; i < model.row_count; ++i) {
    double activity = 0;
    double size = 0;
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      const double value = values[model.row_columns[k]];
      activity += model.row_coefficients[k] * value;
      size = std::max(size, std::abs(model.row_coefficients[k]) * std::max(1.0, std::abs(value)));
    }
    if (!within(model.row_lower[i], activity, model.row_upper[i], size)) {
      return false;
    }
  }
  return true;
}

/// A solver may ignore the start and end within its gap, yet above the start's cost. An optimum is
/// not given up over a rounding error, and that of a linear program never, as it has the duals.
bool start_beats(const Task& task, const Solution& result) {
  const bool is_optimal = result.outcome == GB_MILP_OPTIMAL;
  if (task.start.empty() || (is_optimal && !task.has_integers)) {
    return false;
  }
  const double cost = objective_of(task.model, task.start);
  return is_optimal ? !within_gap(result.objective, cost, feasibility_tolerance)
                    : cost < result.objective;
}

Solution infeasible() { return {.outcome = GB_MILP_INFEASIBLE, .bound = infinity}; }

}  // namespace

Backend::Backend(const sdk::Setup& setup, std::string library)
    : setup_(setup),
      library_(std::move(library)),
      relative_gap_(setup.options().number("gap")),
      max_nodes_(setup.options().integer("max_nodes")),
      max_seconds_(setup.options().number("max_seconds")),
      windows_{setup.options().integer("window_steps"), setup.options().integer("window_passes")},
      model_folder_(setup.options().text("write_models")),
      model_format_(setup.options().text("model_format")) {
  if (!model_folder_.empty()) {
    prepare_model_folder(model_folder_);
  }
  if (setup.options().flag("isolate")) {
    worker_ = std::make_unique<Worker>([this](const Task& task) { return attempt(task); });
  }
}

std::vector<gb_option> Backend::with_common_options(const char* isolate,
                                                    std::vector<gb_option> own) {
  own.insert(own.begin(),
             {sdk::number_option("gap", "1e-6", 0, 1,
                                 "Relative gap at which a solve ends, unless its caller sets one."),
              sdk::integer_option("max_nodes", "20000", 1, 2e9,
                                  "Branch-and-bound nodes that one solve may visit."),
              sdk::number_option("max_seconds", "0", 0, 1e9,
                                 "Time that one solve may take; 0 for no limit. A run that meets "
                                 "this limit is not repeatable."),
              sdk::integer_option("window_steps", "0", 0, 1e6,
                                  "Look for a solution this many steps at a time, before the "
                                  "search of the whole model; 0 for not at all."),
              sdk::integer_option("window_passes", "0", 0, 100,
                                  "Passes that then improve that solution, in windows twice as "
                                  "wide."),
              sdk::bool_option("isolate", isolate,
                               "Solve in a child process, whose crash the run survives."),
              sdk::path_option("write_models", "\"\"",
                               "A folder that gets each model as a numbered file, before it is "
                               "solved."),
              sdk::text_option("model_format", "lp", "lp|mps",
                               "The format of those files: CPLEX LP or free MPS.")});
  return own;
}

Solution Backend::solve_from(const gb_model& model, const Limits& limits, const gb_basis& basis) {
  const Names names = wants_names() ? std::exchange(next_names_, {}) : Names();
  require_well_formed(model, limits);
  if (!model_folder_.empty()) {
    write_model(model, names, model_folder_, models_written_, model_format_);
  }
  const Ranges columns(model.column_count, model.column_lower, model.column_upper,
                       model.column_is_integer);
  const Ranges rows(model.row_count, model.row_lower, model.row_upper, nullptr);
  if (!columns.satisfiable || !rows.satisfiable || has_impossible_empty_row(model)) {
    return infeasible();
  }
  Task task{.model = model, .basis = basis, .cancelled = [this] { return setup_.cancelled(); }};
  task.model.column_lower = columns.lower.data();
  task.model.column_upper = columns.upper.data();
  task.model.row_lower = rows.lower.data();
  task.model.row_upper = rows.upper.data();
  task.has_integers =
      std::any_of(model.column_is_integer, model.column_is_integer + model.column_count,
                  [](uint8_t flag) { return flag != 0; });
  task.relative_gap =
      limits.relative_gap < 0 ? relative_gap_ : std::min(limits.relative_gap, widest_gap);
  task.max_nodes =
      limits.max_nodes < 0 ? max_nodes_ : std::clamp<int64_t>(limits.max_nodes, 1, max_nodes_);
  task.max_seconds = std::min(limits.max_seconds, max_seconds_ > 0 ? max_seconds_ : infinity);
  task.start = usable_start(task.model, limits.start);
  if (windows_.steps > 0 && task.has_integers && model.column_steps != nullptr) {
    Solution found = search_windows(task, windows_,
                                    [this](const Task& part) { return solve_and_normalise(part); });
    if (found.outcome == GB_MILP_INFEASIBLE) {
      return infeasible();
    }
    if (found.found()) {
      task.start = std::move(found.values);
    }
  }
  return solve_and_normalise(task);
}

Solution Backend::solve_and_normalise(const Task& task) {
  const gb_model& model = task.model;
  if (model.column_count == 0) {
    return {.outcome = GB_MILP_OPTIMAL, .objective = model.cost_offset, .bound = model.cost_offset};
  }

  Solution result = task.interrupted() ? Solution{} : search_with_retry(task);
  if (result.outcome == GB_MILP_UNBOUNDED) {
    // An unbounded relaxation makes the model unbounded only if it has a solution at all.
    const std::vector<double> no_costs(static_cast<size_t>(model.column_count));
    Task any_solution = task;
    any_solution.model.costs = no_costs.data();
    const Solution witness = search_with_retry(any_solution);
    if (witness.outcome == GB_MILP_INFEASIBLE) {
      return infeasible();
    }
    return {.outcome = witness.found() ? GB_MILP_UNBOUNDED : GB_MILP_UNDECIDED};
  }

  if (result.found()) {
    snap_to_columns(model, result.values);
  }
  result.objective = result.found() ? objective_of(model, result.values) : infinity;
  if (start_beats(task, result)) {
    if (result.outcome == GB_MILP_INFEASIBLE) {
      result.bound = -infinity;  // the start refutes that proof
    }
    result.outcome = GB_MILP_FEASIBLE;
    result.values = task.start;
    result.objective = objective_of(model, task.start);
  }
  if (result.outcome == GB_MILP_INFEASIBLE) {
    result.bound = infinity;
  }
  result.bound = std::min(result.bound, result.objective);
  if (result.found() && within_gap(result.objective, result.bound, task.relative_gap)) {
    result.outcome = GB_MILP_OPTIMAL;
  }
  return result;
}

Solution Backend::search_with_retry(const Task& task) {
  Attempt first = checked_attempt(task);
  if (first.failure.empty() || task.interrupted()) {
    return std::move(first.solution);
  }
  setup_.log(GB_LOG_DEBUG, library_ + " failed (" + first.failure + "); trying safer settings");
  Task again = task;
  again.cautious = true;
  again.max_nodes = std::max<int64_t>(1, task.max_nodes - first.solution.nodes);
  if (first.solution.found() &&
      (task.start.empty() || first.solution.objective < objective_of(task.model, task.start))) {
    again.start = first.solution.values;
  }
  Attempt second = checked_attempt(again);
  if (!second.failure.empty()) {
    const std::string message = library_ + " failed twice on a model (" + second.failure + ")";
    if (!second.solution.found() && again.start.empty()) {
      throw std::runtime_error(message +
                               ". Set write_models to look for extreme numbers in it, or try "
                               "another MILP plugin.");
    }
    setup_.log(GB_LOG_WARNING, message + "; going on with the best solution so far");
  }
  second.solution.nodes += first.solution.nodes;
  if (first.solution.found() && first.solution.objective < second.solution.objective) {
    first.solution.nodes = second.solution.nodes;
    if (second.solution.outcome != GB_MILP_INFEASIBLE) {
      first.solution.bound = std::max(first.solution.bound, second.solution.bound);
    }
    return std::move(first.solution);
  }
  return std::move(second.solution);
}

Attempt Backend::checked_attempt(const Task& task) {
  Attempt result = worker_ ? worker_->attempt(task) : attempt(task);
  Solution& solution = result.solution;
  if (solution.found() && !is_plausible(task.model, solution.values)) {
    return {.solution = {.nodes = solution.nodes}, .failure = "its answer breaks the model"};
  }
  solution.objective = solution.found() ? objective_of(task.model, solution.values) : infinity;
  return result;
}

Place place_of(uint8_t status, double lower, double upper) {
  if (status == GB_BASIC) {
    return Place::basic;
  }
  if (upper != infinity && (status == GB_AT_UPPER || lower == -infinity)) {
    return Place::upper;
  }
  return lower != -infinity ? Place::lower : Place::free;
}

double objective_of(const gb_model& model, std::span<const double> values) {
  double sum = model.cost_offset;
  for (int32_t j = 0; j < model.column_count; ++j) {
    sum += model.costs[j] * values[j];
  }
  return sum;
}

double violation_of(const gb_model& model, std::span<const double> values) {
  double worst = 0;
  for (int32_t j = 0; j < model.column_count; ++j) {
    if (!std::isfinite(values[j])) {
      return infinity;
    }
    worst = std::max({worst, model.column_lower[j] - values[j], values[j] - model.column_upper[j]});
  }
  for (int32_t i = 0; i < model.row_count; ++i) {
    double activity = 0;
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      activity += model.row_coefficients[k] * values[model.row_columns[k]];
    }
    worst = std::max({worst, model.row_lower[i] - activity, activity - model.row_upper[i]});
  }
  return worst;
}

double integer_tolerance_for(const gb_model& model, double usual) {
  double largest = 1;
  for (int32_t k = 0; k < model.row_starts[model.row_count]; ++k) {
    if (model.column_is_integer[model.row_columns[k]] != 0) {
      largest = std::max(largest, std::abs(model.row_coefficients[k]));
    }
  }
  return std::clamp(GB_TOLERANCE / largest, min_integer_tolerance, usual);
}

bool within_gap(double objective, double bound, double relative_gap) {
  return std::isfinite(objective) &&
         objective - bound <= relative_gap * std::abs(objective) + rounding_tolerance;
}

}  // namespace gridbrace::backend
