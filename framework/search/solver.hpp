/// The backend as the search uses it: a solve that fails does not end the run.
#pragma once

#include <mutex>
#include <optional>

#include "host/host.hpp"
#include "model/model_names.hpp"

namespace gridbrace {

/// For a solve that only measures by how much requirements are missed, and so need not be exact.
inline constexpr Limits elastic_limits{.relative_gap = 0.01, .max_nodes = 2000};

/// A borrowed model with its names, if it has any.
struct NamedModel {
  NamedModel(const Model& unnamed) : milp(unnamed) {}
  NamedModel(const Model& model, const ModelNames& its_names) : milp(model), names(&its_names) {}

  const Model& milp;
  const ModelNames* names = nullptr;
};

/// A solve that fails is tried again with the rows and costs rescaled. If that fails too, it is
/// counted and its outcome is GB_MILP_UNDECIDED. Calls may overlap if the backend's may.
class Solver {
 public:
  explicit Solver(const Instance& backend) : backend_(backend) {}

  [[nodiscard]] const Instance& backend() const { return backend_; }
  [[nodiscard]] bool starts_from_bases() const;
  /// On if the backend wants the names of columns and rows, for the files that it writes.
  [[nodiscard]] Naming naming() const;

  /// As solve_on.
  [[nodiscard]] Solution solve(const gb_model& model, const Limits& limits,
                               const gb_basis& basis = {}, const ModelNames* names = nullptr);
  /// Solves a model with some columns fixed or relaxed; see Presolved. The start, the basis and the
  /// solution are in the whole model's terms. What presolving settles never reaches the backend.
  [[nodiscard]] Solution solve_part(NamedModel model, std::span<const double> fixed, Limits limits,
                                    std::span<const uint8_t> relaxed = {},
                                    const gb_basis& basis = {});

  [[nodiscard]] int64_t failure_count() const { return failure_count_; }
  /// Throws the PluginError of the last solve that failed, if one has.
  void rethrow_failure() const;

 private:
  void name_next_model(const ModelNames* names) const;
  void record_failure(const PluginError& failure);

  const Instance& backend_;
  std::atomic<int64_t> failure_count_ = 0;
  mutable std::mutex mutex_;
  std::optional<PluginError> last_failure_;
};

/// The values of the integer columns, rounded; NaN for the others.
[[nodiscard]] std::vector<double> integers_of(const Model& model, std::span<const double> values);

}  // namespace gridbrace
