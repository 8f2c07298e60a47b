/// What all MILP backends do alike: limits, checks of the model and the answer, the start
/// solution, recovery from failures, and the outcomes that solvers disagree on.
#pragma once

#include <gridbrace/internal/model_names.hpp>
#include <gridbrace/setup.hpp>
#include <memory>

#include "model_file.hpp"
#include "windows.hpp"
#include "worker.hpp"

namespace gridbrace::backend {

class Backend {
 public:
  /// `library` names the solver in messages.
  Backend(const sdk::Setup& setup, std::string library);
  virtual ~Backend() = default;

  [[nodiscard]] Solution solve(const gb_model& model, const Limits& limits) {
    return solve_from(model, limits, {});
  }
  /// A solver that cannot start from a basis passes over it.
  [[nodiscard]] Solution solve_from(const gb_model& model, const Limits& limits,
                                    const gb_basis& basis);

  /// See internal::ModelNamesExtension.
  [[nodiscard]] bool wants_names() const { return !model_folder_.empty(); }
  void name_next_model(const internal::RawModelNames& names) {
    next_names_ = {{names.columns, names.columns + names.column_count},
                   {names.rows, names.rows + names.row_count}};
  }

 protected:
  /// Whether a solve changes nothing in this object: it has no child process and numbers no files.
  [[nodiscard]] bool is_stateless() const { return !worker_ && model_folder_.empty(); }

  /// The options that every backend has, followed by its own. `isolate` is that option's default.
  [[nodiscard]] static std::vector<gb_option> with_common_options(const char* isolate,
                                                                  std::vector<gb_option> own);

  /// GB_MILP_UNBOUNDED may stand for "unbounded or infeasible". The objective is recomputed from
  /// the values, and a search that ends at a limit within the gap counts as optimal. It may run in
  /// a child process, so it must not call the host.
  [[nodiscard]] virtual Attempt attempt(const Task& task) = 0;

 private:
  [[nodiscard]] Solution solve_and_normalise(const Task& task);
  [[nodiscard]] Solution search_with_retry(const Task& task);
  [[nodiscard]] Attempt checked_attempt(const Task& task);

  sdk::Setup setup_;
  std::string library_;
  double relative_gap_;
  int64_t max_nodes_;
  double max_seconds_;
  Windows windows_;
  std::string model_folder_;
  std::string model_format_;
  int models_written_ = 0;
  Names next_names_;
  std::unique_ptr<Worker> worker_;  ///< null if the solver runs in this process
};

/// A status of a basis, once an infinite bound is ruled out.
enum class Place { lower, basic, upper, free };
[[nodiscard]] Place place_of(uint8_t status, double lower, double upper);

[[nodiscard]] double objective_of(const gb_model& model, std::span<const double> values);
/// The most by which the values miss a bound of a column or of a row.
[[nodiscard]] double violation_of(const gb_model& model, std::span<const double> values);
/// At most `usual`, and so small that rounding an integer column by it moves no row by more than
/// GB_TOLERANCE, for coefficients up to 1e6.
[[nodiscard]] double integer_tolerance_for(const gb_model& model, double usual);
[[nodiscard]] bool within_gap(double objective, double bound, double relative_gap);

}  // namespace gridbrace::backend
