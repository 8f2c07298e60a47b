#include <interfaces/highs_c_api.h>

#include <array>
#include <backend/backend.hpp>
#include <gridbrace/milp.hpp>

namespace gridbrace::highs {
namespace {

using backend::Attempt;
using backend::Task;

/// HiGHS rounds by 1e-6 by default, which would break a big-M row by more than GB_TOLERANCE.
constexpr double integer_tolerance = 1e-7;

/// HiGHS drops coefficients up to its option small_matrix_value. Its search also takes that
/// for zero, so the option is lowered only if the model has a smaller coefficient that matters.
double negligible_coefficient(const gb_model& model) {
  constexpr double usual = 1e-9;
  constexpr double least = 1e-12;
  for (int32_t k = 0; k < model.row_starts[model.row_count]; ++k) {
    const int32_t j = model.row_columns[k];
    const double size = std::abs(model.row_coefficients[k]);
    if (size > least && size <= usual &&
        size * std::max(-model.column_lower[j], model.column_upper[j]) > integer_tolerance) {
      return least;
    }
  }
  return usual;
}

void on_event(int event, const char* /*message*/, const HighsCallbackDataOut* out,
              HighsCallbackDataIn* in, void* context) {
  const Task& task = *static_cast<const Task*>(context);
  if (event == kHighsCallbackMipImprovingSolution) {
    task.report_incumbent(out->mip_solution);
  } else if (in != nullptr) {
    in->user_interrupt = task.interrupted() ? 1 : 0;
  }
}

class Highs : public backend::Backend {
 public:
  static sdk::About about() {
    return {"highs", "1.1.0", "Branch and cut with HiGHS.",
            with_common_options(
                "false",
                {sdk::bool_option("presolve", "true", "Reduce a model with integer columns first."),
                 sdk::number_option("heuristic_effort", "0.05", 0, 1,
                                    "Share of the work that goes to primal heuristics.")})};
  }

  explicit Highs(const sdk::Setup& setup)
      : Backend(setup, "HiGHS"), presolve_(setup.options().flag("presolve")) {
    Highs_setBoolOptionValue(solver(), "output_flag", 0);
    Highs_setIntOptionValue(solver(), "threads", 1);  // the host owns the threads
    Highs_setDoubleOptionValue(solver(), "mip_abs_gap", 1e-9);
    Highs_setDoubleOptionValue(solver(), "mip_feasibility_tolerance", integer_tolerance);
    Highs_setDoubleOptionValue(solver(), "mip_heuristic_effort",
                               setup.options().number("heuristic_effort"));
  }

 private:
  [[nodiscard]] void* solver() const { return solver_.get(); }

  Attempt attempt(const Task& task) override {
    Highs_setDoubleOptionValue(solver(), "small_matrix_value", negligible_coefficient(task.model));
    if (load(task.model, task.has_integers) == kHighsStatusError) {
      return {.failure = "it rejects the model"};
    }
    // Presolving the small linear programs of a sampler takes longer than solving them.
    const bool presolve = task.has_integers ? presolve_ && !task.cautious : task.cautious;
    Highs_setStringOptionValue(solver(), "presolve", presolve ? "on" : "off");
    Highs_setDoubleOptionValue(solver(), "mip_rel_gap", task.relative_gap);
    Highs_setIntOptionValue(solver(), "mip_max_nodes", static_cast<HighsInt>(task.max_nodes));
    Highs_zeroAllClocks(solver());  // the time limit counts all runs of one instance
    Highs_setDoubleOptionValue(solver(), "time_limit", std::max(task.seconds_left(), 1e-3));
    if (task.has_integers && !task.start.empty()) {
      Highs_setSolution(solver(), task.start.data(), nullptr, nullptr, nullptr);
    }
    Highs_setCallback(solver(), &on_event, const_cast<Task*>(&task));
    for (const HighsInt event : {kHighsCallbackSimplexInterrupt, kHighsCallbackMipInterrupt,
                                 kHighsCallbackMipImprovingSolution}) {
      Highs_startCallback(solver(), event);
    }
    // The search of a model with integer columns takes no basis, and gives none.
    const bool has_basis = task.basis.columns != nullptr && !task.has_integers && !task.cautious;
    if (has_basis) {
      start_from_basis(task);
    }
    Highs_run(solver());
    if (has_basis && Highs_getModelStatus(solver()) == kHighsModelStatusOptimal) {
      write_basis(task);
    }
    return result_of(task);
  }

  /// HiGHS repairs a basis that is singular or not square.
  void start_from_basis(const Task& task) const {
    const auto convert = [](int32_t count, const uint8_t* advice, const double* lower,
                            const double* upper) {
      const std::array by_place{kHighsBasisStatusLower, kHighsBasisStatusBasic,
                                kHighsBasisStatusUpper, kHighsBasisStatusZero};
      std::vector<HighsInt> statuses(static_cast<size_t>(count));
      for (int32_t i = 0; i < count; ++i) {
        statuses[i] =
            by_place[static_cast<size_t>(backend::place_of(advice[i], lower[i], upper[i]))];
      }
      return statuses;
    };
    const gb_model& model = task.model;
    const auto columns =
        convert(model.column_count, task.basis.columns, model.column_lower, model.column_upper);
    const auto rows = convert(model.row_count, task.basis.rows, model.row_lower, model.row_upper);
    Highs_setBasis(solver(), columns.data(), rows.data());
  }

  void write_basis(const Task& task) const {
    std::vector<HighsInt> columns(static_cast<size_t>(task.model.column_count));
    std::vector<HighsInt> rows(static_cast<size_t>(task.model.row_count));
    Highs_getBasis(solver(), columns.data(), rows.data());
    const auto convert = [](HighsInt status) -> uint8_t {
      return status == kHighsBasisStatusBasic   ? GB_BASIC
             : status == kHighsBasisStatusUpper ? GB_AT_UPPER
                                                : GB_AT_LOWER;
    };
    std::ranges::transform(columns, task.basis.columns, convert);
    std::ranges::transform(rows, task.basis.rows, convert);
  }

  [[nodiscard]] HighsInt load(const gb_model& model, bool has_integers) const {
    const HighsInt entries = model.row_starts[model.row_count];
    // HiGHS may be built with indices of 64 bits.
    const std::vector<HighsInt> starts(model.row_starts, model.row_starts + model.row_count + 1);
    const std::vector<HighsInt> columns(model.row_columns, model.row_columns + entries);
    std::vector<HighsInt> kinds;
    for (int32_t j = 0; has_integers && j < model.column_count; ++j) {
      kinds.push_back(model.column_is_integer[j] != 0 ? kHighsVarTypeInteger
                                                      : kHighsVarTypeContinuous);
    }
    return Highs_passMip(solver(), model.column_count, model.row_count, entries,
                         kHighsMatrixFormatRowwise, kHighsObjSenseMinimize, model.cost_offset,
                         model.costs, model.column_lower, model.column_upper, model.row_lower,
                         model.row_upper, starts.data(), columns.data(), model.row_coefficients,
                         has_integers ? kinds.data() : nullptr);
  }

  [[nodiscard]] Attempt result_of(const Task& task) const {
    const HighsInt status = Highs_getModelStatus(solver());
    if (status == kHighsModelStatusInfeasible) {
      return {{.outcome = GB_MILP_INFEASIBLE}};
    }
    if (status == kHighsModelStatusUnbounded || status == kHighsModelStatusUnboundedOrInfeasible) {
      return {{.outcome = GB_MILP_UNBOUNDED}};
    }
    const bool optimal = status == kHighsModelStatusOptimal;
    Attempt result;
    Solution& solution = result.solution;
    // The node limit shows as a solution limit.
    if (!optimal && status != kHighsModelStatusSolutionLimit &&
        status != kHighsModelStatusTimeLimit && status != kHighsModelStatusInterrupt) {
      result.failure = "it ended with model status " + std::to_string(status);
    } else if (task.has_integers) {
      Highs_getDoubleInfoValue(solver(), "mip_dual_bound", &solution.bound);
      Highs_getInt64InfoValue(solver(), "mip_node_count", &solution.nodes);
    } else if (optimal) {
      solution.bound = Highs_getObjectiveValue(solver());
      solution.row_duals.resize(static_cast<size_t>(task.model.row_count));
    }
    HighsInt primal_status = kHighsSolutionStatusNone;
    Highs_getIntInfoValue(solver(), "primal_solution_status", &primal_status);
    if (optimal || primal_status == kHighsSolutionStatusFeasible) {
      solution.outcome = optimal ? GB_MILP_OPTIMAL : GB_MILP_FEASIBLE;
      solution.values.resize(static_cast<size_t>(task.model.column_count));
      Highs_getSolution(solver(), solution.values.data(), nullptr, nullptr,
                        solution.row_duals.empty() ? nullptr : solution.row_duals.data());
    }
    return result;
  }

  std::unique_ptr<void, void (*)(void*)> solver_{Highs_create(), &Highs_destroy};
  bool presolve_;
};

}  // namespace
}  // namespace gridbrace::highs

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::milp_plugin<gridbrace::highs::Highs>();
}
