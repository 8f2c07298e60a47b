#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <ClpEventHandler.hpp>
#include <OsiClpSolverInterface.hpp>
#include <array>
#include <backend/backend.hpp>
#include <gridbrace/milp.hpp>
#include <mutex>

namespace gridbrace::cbc {
namespace {

using backend::Attempt;
using backend::Task;

/// The values of ClpModel::status().
enum ClpStatus { clp_optimal = 0, clp_infeasible = 1, clp_unbounded = 2, clp_interrupted = 5 };
/// The values of ClpModel::secondaryStatus() with which "optimal" does not hold of the model
/// itself: only its scaled form is solved, or columns were set aside.
constexpr int first_doubt = 2;
constexpr int last_doubt = 5;
/// COIN-OR's stand-ins for "no value" start here.
constexpr double no_value = 1e49;
/// A start is improved on by at least this share of its cost, or counts as optimal.
constexpr double min_improvement = 1e-9;
constexpr double usual_integer_tolerance = 1e-8;

class SimplexWatcher : public ClpEventHandler {
 public:
  explicit SimplexWatcher(const Task& task) : task_(&task) {}
  [[nodiscard]] ClpEventHandler* clone() const override { return new SimplexWatcher(*this); }
  /// -1 carries on, and 0 stops.
  int event(Event event) override {
    return event == endOfIteration && task_->interrupted() ? 0 : -1;
  }

 private:
  const Task* task_;
};

/// CBC copies its handler into every model it derives, those of its heuristics included.
class SearchWatcher : public CbcEventHandler {
 public:
  SearchWatcher(const Task& task, bool columns_are_original)
      : task_(&task), columns_are_original_(columns_are_original) {}
  [[nodiscard]] CbcEventHandler* clone() const override { return new SearchWatcher(*this); }

  using CbcEventHandler::event;
  CbcAction event(CbcEvent event) override {
    if (columns_are_original_ && model_->parentModel() == nullptr &&
        model_->getNumCols() == task_->model.column_count && model_->bestSolution() != nullptr &&
        model_->getObjValue() < reported_) {
      reported_ = model_->getObjValue();
      task_->report_incumbent(model_->bestSolution());
    }
    return (event == node || event == treeStatus) && task_->interrupted() ? stop : noAction;
  }

 private:
  const Task* task_;
  bool columns_are_original_;
  double reported_ = infinity;
};

void load(const gb_model& model, OsiClpSolverInterface& solver) {
  const CoinPackedMatrix rows(false, model.column_count, model.row_count,
                              model.row_starts[model.row_count], model.row_coefficients,
                              model.row_columns, model.row_starts, nullptr);
  solver.messageHandler()->setLogLevel(0);
  solver.getModelPtr()->setLogLevel(0);
  solver.loadProblem(rows, model.column_lower, model.column_upper, model.costs, model.row_lower,
                     model.row_upper);
  solver.setDblParam(OsiObjOffset, -model.cost_offset);  // OSI subtracts it
  for (int j = 0; j < model.column_count; ++j) {
    if (model.column_is_integer[j] != 0) {
      solver.setInteger(j);
    }
  }
}

bool is_doubtful(const ClpSimplex& simplex) {
  return simplex.status() == clp_optimal && simplex.secondaryStatus() >= first_doubt &&
         simplex.secondaryStatus() <= last_doubt;
}

Attempt answer_of(const Task& task, const ClpSimplex& simplex) {
  switch (simplex.status()) {
    case clp_optimal: {
      const double* values = simplex.primalColumnSolution();
      if (is_doubtful(simplex)) {
        return {
            {.outcome = GB_MILP_FEASIBLE, .values = {values, values + task.model.column_count}}};
      }
      const double* duals = simplex.dualRowSolution();
      return {{.outcome = GB_MILP_OPTIMAL,
               .bound = simplex.objectiveValue(),
               .values = {values, values + task.model.column_count},
               .row_duals = {duals, duals + task.model.row_count}}};
    }
    case clp_infeasible:
      return {{.outcome = GB_MILP_INFEASIBLE}};
    case clp_unbounded:
      return {{.outcome = GB_MILP_UNBOUNDED}};
    case clp_interrupted:
      return {};
    default:
      return {.failure = "Clp gave up with status " + std::to_string(simplex.status())};
  }
}

/// Clp repairs a basis that is singular or not square.
void start_from_basis(const Task& task, ClpSimplex& simplex) {
  const auto convert = [](uint8_t status, double lower, double upper) {
    constexpr std::array by_place{ClpSimplex::atLowerBound, ClpSimplex::basic,
                                  ClpSimplex::atUpperBound, ClpSimplex::isFree};
    return by_place[static_cast<size_t>(backend::place_of(status, lower, upper))];
  };
  const gb_model& model = task.model;
  simplex.createStatus();
  for (int j = 0; j < model.column_count; ++j) {
    simplex.setColumnStatus(
        j, convert(task.basis.columns[j], model.column_lower[j], model.column_upper[j]));
  }
  for (int i = 0; i < model.row_count; ++i) {
    simplex.setRowStatus(i, convert(task.basis.rows[i], model.row_lower[i], model.row_upper[i]));
  }
}

void write_basis(const ClpSimplex& simplex, const Task& task) {
  const auto convert = [](ClpSimplex::Status status) -> uint8_t {
    return status == ClpSimplex::basic          ? GB_BASIC
           : status == ClpSimplex::atUpperBound ? GB_AT_UPPER
                                                : GB_AT_LOWER;
  };
  for (int j = 0; j < task.model.column_count; ++j) {
    task.basis.columns[j] = convert(simplex.getColumnStatus(j));
  }
  for (int i = 0; i < task.model.row_count; ++i) {
    task.basis.rows[i] = convert(simplex.getRowStatus(i));
  }
}

/// Optimal means that the relaxation is.
Attempt solve_relaxation(const Task& task, const ClpSimplex& loaded) {
  const SimplexWatcher watcher(task);
  ClpSimplex simplex(loaded);
  simplex.passInEventHandler(&watcher);
  const bool has_basis = task.basis.columns != nullptr && !task.cautious;
  if (has_basis) {
    start_from_basis(task, simplex);
  }
  if (!task.cautious) {
    simplex.dual();
  }
  // Clp's dual method invents bounds for free columns, so the primal one confirms any other result.
  if (task.cautious || (simplex.status() != clp_optimal && simplex.status() != clp_interrupted)) {
    simplex.primal();
  }
  if (has_basis && simplex.status() == clp_optimal) {
    write_basis(simplex, task);
  }
  // Scaling shifts the tolerances, so a doubtful result is checked on the unscaled model.
  if (simplex.status() == clp_infeasible || is_doubtful(simplex)) {
    ClpSimplex unscaled(loaded);
    unscaled.passInEventHandler(&watcher);
    unscaled.scaling(0);
    unscaled.dual();
    if (unscaled.status() == clp_optimal) {
      return answer_of(task, unscaled);
    }
  }
  return answer_of(task, simplex);
}

std::string exact_text(double number) {
  std::string text(32, '\0');
  text.resize(static_cast<size_t>(std::snprintf(text.data(), text.size(), "%.17g", number)));
  return text;
}

class Cbc : public backend::Backend {
 public:
  static sdk::About about() {
    return {"cbc", "1.1.0", "Branch and cut with COIN-OR CBC, the paper's solver.",
            with_common_options(
                "true", {sdk::bool_option("preprocess", "false",
                                          "Let CBC reduce the model first. A crash then loses the "
                                          "incumbent of that solve."),
                         sdk::text_option("cuts", "on", "off|on|root",
                                          "Where cutting planes are generated."),
                         sdk::bool_option("heuristics", "true", "Run CBC's primal heuristics.")})};
  }

  explicit Cbc(const sdk::Setup& setup)
      : Backend(setup, "CBC"),
        isolated_(setup.options().flag("isolate")),
        preprocess_(setup.options().flag("preprocess")),
        cuts_(setup.options().text("cuts")),
        heuristics_(setup.options().flag("heuristics")) {}

 private:
  Attempt attempt(const Task& task) override {
    try {
      OsiClpSolverInterface solver;
      load(task.model, solver);
      Attempt relaxed = solve_relaxation(task, *solver.getModelPtr());
      if (!task.has_integers || !relaxed.solution.found()) {
        return relaxed;
      }
      return branch_and_cut(task, solver, relaxed.solution.bound);
    } catch (const CoinError& error) {
      return {.failure = error.className() + "::" + error.methodName() + ": " + error.message()};
    }
  }

  /// CBC 2.10 can crash on a start solution, so it is only asked to beat the start's cost.
  static double cutoff_for(const Task& task) {
    if (task.start.empty()) {
      return infinity;
    }
    const double cost = backend::objective_of(task.model, task.start);
    return cost - std::max(task.relative_gap * std::abs(cost),
                           min_improvement * std::max(1.0, std::abs(cost)));
  }

  void run_driver(const Task& task, CbcModel& model) const {
    const bool preprocess = preprocess_ && !task.cautious;
    std::vector<std::string> words{"cbc"};
    const auto set = [&](const char* name, const std::string& value) {
      words.insert(words.end(), {name, value});
    };
    set("-log", "0");
    set("-slog", "0");
    set("-preprocess", preprocess ? "on" : "off");
    if (task.cautious || cuts_ != "on") {  // naming "on" would add generators to the usual ones
      set("-cuts", task.cautious ? "off" : cuts_);
    }
    if (task.cautious || !heuristics_) {
      set("-heuristics", "off");
    }
    if (task.cautious) {
      set("-strong", "0");
      set("-trust", "0");
    }
    // CBC drops a node whose solution looks whole but breaks a row once rounded or unscaled.
    const double tolerance = backend::integer_tolerance_for(task.model, usual_integer_tolerance);
    set("-integerTolerance", exact_text(tolerance));
    if (tolerance < usual_integer_tolerance) {
      set("-scaling", "off");
    }
    set("-increment", "1e-9");
    // CBC divides by the larger of cost and bound; this keeps the gap over the cost as well.
    set("-ratioGap", exact_text(task.relative_gap / (1 + task.relative_gap)));
    set("-maxNodes", std::to_string(task.max_nodes - 1));  // the root is not counted
    set("-depthMiniBab", "-999");  // searches within Clp would escape the node limit
    if (!task.start.empty()) {
      set("-cutoff", exact_text(cutoff_for(task)));
    }
    if (task.max_seconds != infinity) {
      set("-timeMode", "elapsed");
      set("-seconds", exact_text(std::clamp(task.seconds_left(), 1e-3, 1e9)));
    }
    words.insert(words.end(), {"-solve", "-quit"});
    std::vector<const char*> arguments;
    for (const std::string& word : words) {
      arguments.push_back(word.c_str());
    }

    static std::mutex driver;  // which parses its arguments with global state
    const auto lock = isolated_ ? std::unique_lock<std::mutex>() : std::unique_lock(driver);
    CbcSolverUsefulData data;
    CbcMain0(model, data);
    data.noPrinting_ = true;
    data.useSignalHandler_ = false;
    const SearchWatcher watcher(task, !preprocess);
    model.passInEventHandler(&watcher);
    CbcMain1(
        static_cast<int>(arguments.size()), arguments.data(), model,
        [](CbcModel* /*current*/, int /*stage*/) { return 0; }, data);
  }

  [[nodiscard]] Attempt branch_and_cut(const Task& task, const OsiClpSolverInterface& solver,
                                       double relaxed_cost) const {
    CbcModel model(solver);
    run_driver(task, model);

    Attempt result{{.bound = relaxed_cost, .nodes = model.getNodeCount() + 1}};
    Solution& solution = result.solution;
    if (const double* values = model.bestSolution()) {
      solution.outcome = GB_MILP_FEASIBLE;
      solution.values.assign(values, values + task.model.column_count);
    } else if (!task.start.empty()) {
      solution.outcome = GB_MILP_FEASIBLE;
      solution.values = task.start;
    }
    // The relaxation has an optimum, so "unbounded" is a numerical failure too.
    if (model.isAbandoned() || model.isContinuousUnbounded()) {
      result.failure = "it abandoned the search over numerical difficulties";
      return result;
    }
    // A search that is cut short in preprocessing claims infeasibility.
    const bool finished = model.status() == 0 && !task.interrupted();
    const bool has_own_solution = model.bestSolution() != nullptr;
    if (finished) {
      solution.outcome = solution.found() ? GB_MILP_OPTIMAL : GB_MILP_INFEASIBLE;
    }
    double bound = model.getBestPossibleObjValue();
    if (finished && !has_own_solution) {
      bound = cutoff_for(task);
    } else if (std::abs(bound) >= no_value || (!has_own_solution && model.getNodeCount() == 0) ||
               (model.status() == 0 && !finished)) {
      bound = relaxed_cost;
    }
    solution.bound = std::max(relaxed_cost, std::min(bound, cutoff_for(task)));
    return result;
  }

  bool isolated_;
  bool preprocess_;
  std::string cuts_;
  bool heuristics_;
};

}  // namespace
}  // namespace gridbrace::cbc

const gb_plugin* gridbrace_plugin() { return gridbrace::sdk::milp_plugin<gridbrace::cbc::Cbc>(); }
