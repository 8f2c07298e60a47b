#include "search/solver.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/internal/model_names.hpp>

#include "search/presolve.hpp"
#include "search/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

/// Scales numbers so that the geometric mean of the smallest and the largest is about 1, and
/// returns the factor. That is a power of two, which changes no digit.
double equilibrate(std::span<double> numbers) {
  double smallest = infinity;
  double largest = 0;
  for (const double number : numbers) {
    if (std::isnormal(number)) {
      smallest = std::min(smallest, std::abs(number));
      largest = std::max(largest, std::abs(number));
    }
  }
  const int exponent = largest > 0 ? (std::ilogb(smallest) + std::ilogb(largest)) / 2 : 0;
  const double factor = std::ldexp(1.0, -exponent);
  for (double& number : numbers) {
    number *= factor;
  }
  return factor;
}

Solution solve_rescaled(const Instance& backend, const gb_model& original, const Limits& limits) {
  Model model = Model::from(original);
  const double cost_factor = equilibrate(model.costs);
  model.cost_offset *= cost_factor;
  std::vector<double> row_factors;
  for (int32_t i = 0; i < model.row_count(); ++i) {
    const auto entries = model.row_coefficients.begin();
    const double factor = row_factors.emplace_back(
        equilibrate({entries + model.row_starts[i], entries + model.row_starts[i + 1]}));
    model.row_lower[i] *= factor;
    model.row_upper[i] *= factor;
  }
  Solution solution = solve_on(backend, model.raw(), limits);
  solution.objective /= cost_factor;
  solution.bound /= cost_factor;
  for (size_t i = 0; i < solution.row_duals.size(); ++i) {
    solution.row_duals[i] *= row_factors[i] / cost_factor;
  }
  return solution;
}

const internal::ModelNamesExtension* names_extension(const Instance& backend) {
  return backend.library().extension<internal::ModelNamesExtension>(internal::model_names_id);
}

std::vector<const char*> c_strings(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers(texts.size());
  std::ranges::transform(texts, pointers.begin(),
                         [](const std::string& text) { return text.c_str(); });
  return pointers;
}

}  // namespace

Naming Solver::naming() const {
  const auto* extension = names_extension(backend_);
  return extension != nullptr && extension->wants_names(backend_.self()) != 0 ? Naming::on
                                                                              : Naming::off;
}

void Solver::name_next_model(const ModelNames* names) const {
  if (names == nullptr || names->naming == Naming::off || naming() == Naming::off) {
    return;
  }
  const std::vector<const char*> columns = c_strings(names->columns);
  const std::vector<const char*> rows = c_strings(names->rows);
  const internal::RawModelNames raw{columns.size(), columns.data(), rows.size(), rows.data()};
  backend_.call(names_extension(backend_)->name_next_model, &raw);
}

bool Solver::starts_from_bases() const {
  return backend_.library().extension<gb_warm_start_extension>(GB_EXTENSION_WARM_START) != nullptr;
}

Solution Solver::solve(const gb_model& model, const Limits& limits, const gb_basis& basis,
                       const ModelNames* names) {
  try {
    name_next_model(names);
    return solve_on(backend_, model, limits, basis);
  } catch (const PluginError& failure) {
    log(LogLevel::debug, fmt::format("trying a rescaled model, since {}", failure.what()));
    if (basis.columns != nullptr) {  // the backend may have left it in any state
      std::fill_n(basis.columns, model.column_count, GB_AT_LOWER);
      std::fill_n(basis.rows, model.row_count, GB_BASIC);
    }
  }
  try {
    name_next_model(names);
    return solve_rescaled(backend_, model, limits);
  } catch (const PluginError& failure) {
    record_failure(failure);
    return {};
  }
}

Solution Solver::solve_part(NamedModel model, std::span<const double> fixed, Limits limits,
                            std::span<const uint8_t> relaxed, const gb_basis& basis) {
  const Presolved part(model.milp, fixed, relaxed);
  if (part.infeasible()) {
    return {.outcome = GB_MILP_INFEASIBLE};
  }
  if (part.model().column_count() == 0) {
    return part.expand({GB_MILP_OPTIMAL, part.model().cost_offset, part.model().cost_offset});
  }
  const std::vector<double> start = part.shrink(limits.start);
  limits.start = start;
  Basis own_basis = part.shrink(basis);
  const ModelNames names = model.names != nullptr ? part.shrink(*model.names) : ModelNames();
  Solution solution = solve(part.model().raw(), limits, own_basis.raw(), &names);
  part.expand(own_basis, basis);
  return part.expand(std::move(solution));
}

void Solver::record_failure(const PluginError& failure) {
  const std::lock_guard lock(mutex_);
  last_failure_ = failure;
  const bool is_shown = ++failure_count_ <= tuning::max_failure_warnings;
  log(is_shown ? LogLevel::warning : LogLevel::debug,
      fmt::format("going on without a solve that failed, also when rescaled: {}", failure.what()));
}

void Solver::rethrow_failure() const {
  const std::lock_guard lock(mutex_);
  if (last_failure_) {
    throw PluginError(*last_failure_);
  }
}

std::vector<double> integers_of(const Model& model, std::span<const double> values) {
  std::vector<double> integers(values.size(), std::nan(""));
  for (size_t j = 0; j < values.size(); ++j) {
    if (model.column_is_integer[j] != 0) {
      integers[j] = std::round(values[j]);
    }
  }
  return integers;
}

}  // namespace gridbrace
