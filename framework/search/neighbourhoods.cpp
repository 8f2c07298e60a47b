#include "search/neighbourhoods.hpp"

#include <fmt/core.h>

#include <cmath>

#include "search/part_solver.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

/// The search ends this close to the bound, relatively.
constexpr double small_gap = 1e-4;
/// About the most steps whose commitments a simple branch and bound decides quickly.
constexpr int window_steps = 32;
/// Storage levels may change this many steps beyond a window.
constexpr int spill_steps = 16;
constexpr double window_nodes = 400;
constexpr double part_nodes = 150;
constexpr int most_passes = 4;

const double unfixed = std::nan("");

}  // namespace

NeighbourhoodSearch::NeighbourhoodSearch(const Host& host, const Instance& backend,
                                         const SchedulingModel& model, const Solution& relaxation,
                                         double effort)
    : host_(host),
      backend_(backend),
      milp_(model.milp),
      spanning_columns_(model.spanning_columns),
      relaxation_(relaxation),
      effort_(effort),
      steps_(host.grid_case().steps),
      stays_free_(milp_.costs.size()),
      bound_(relaxation.outcome == GB_MILP_OPTIMAL ? relaxation.objective : relaxation.bound) {
  for (const auto& modes : model.charging_columns) {
    for (const int32_t mode : modes) {
      stays_free_[mode] = 1;
    }
  }
  for (const int32_t counter : model.counter_columns) {
    stays_free_[counter] = 1;
  }
}

bool NeighbourhoodSearch::offer(Solution solution) {
  if (!solution.found() ||
      solution.objective >= best_.objective - 1e-7 * std::abs(solution.objective)) {
    return false;
  }
  const bool worthwhile =
      best_.objective - solution.objective > small_gap / 4 * std::abs(solution.objective);
  best_ = std::move(solution);
  return worthwhile;
}

bool NeighbourhoodSearch::finished() const {
  return host_.cancelled() ||
         (best_.found() && best_.objective - bound_ <= small_gap * std::abs(best_.objective));
}

Limits NeighbourhoodSearch::limits(double nodes, Window window) const {
  const double share = std::min(1.0, static_cast<double>(window.end - window.first) / steps_);
  Limits limits{.relative_gap = small_gap * share, .max_nodes = std::llround(nodes * effort_)};
  if (best_.found()) {
    limits.start = best_.values;
  }
  return limits;
}

NeighbourhoodSearch::Outcome NeighbourhoodSearch::try_part(
    Window reach, double nodes, const std::function<bool(int32_t)>& is_free) {
  if (finished()) {
    return {};
  }
  std::vector<double> fixed = best_.found() ? best_.values : relaxation_.values;
  for (int32_t j = 0; j < milp_.column_count(); ++j) {
    const bool integer = milp_.column_is_integer[j] != 0;
    if (reach.holds(milp_.column_steps[j]) && (!integer || stays_free_[j] != 0 || is_free(j))) {
      fixed[j] = unfixed;
    } else if (integer) {
      fixed[j] = std::round(fixed[j]);
    }
  }
  for (const int32_t j : spanning_columns_) {
    fixed[j] = unfixed;
  }
  const Stopwatch watch;
  Solution solution = solve_part(backend_, milp_, fixed, limits(nodes, reach));
  log(LogLevel::debug, fmt::format("  part of steps {} to {}: {:.2f} after {} nodes, {:.2f} s",
                                   std::max(reach.first, 0), std::min(reach.end, steps_) - 1,
                                   solution.objective, solution.nodes, watch.seconds()));
  if (solution.found() &&
      std::all_of(fixed.begin(), fixed.end(), [](double v) { return std::isnan(v); })) {
    bound_ = std::max(bound_, solution.bound);
  }
  const bool exhausted = solution.outcome == GB_MILP_OPTIMAL;
  return {offer(std::move(solution)), exhausted};
}

void NeighbourhoodSearch::follow_relaxation() {
  const auto differs = [this](int32_t j) {
    const double value = relaxation_.values[j];
    return std::abs(value - (best_.found() ? best_.values[j] : std::round(value))) > 1e-6;
  };
  try_part({0, steps_}, part_nodes, differs);
}

void NeighbourhoodSearch::relax_and_fix() {
  std::vector<double> fixed(milp_.costs.size(), unfixed);
  std::vector<uint8_t> relaxed(fixed.size());
  Solution solution;
  for (int first = 0; first < steps_; first += window_steps) {
    const Window window{first, first + window_steps};
    for (size_t j = 0; j < fixed.size(); ++j) {
      const int32_t step = milp_.column_steps[j];
      relaxed[j] = step >= window.end ? 1 : 0;
      // The last quarter is decided again, now that its successors are whole.
      if (milp_.column_is_integer[j] != 0 && step != GB_NO_STEP &&
          step < first - window_steps / 4) {
        fixed[j] = std::round(solution.values[j]);
      }
    }
    solution = solve_part(backend_, milp_, fixed, limits(part_nodes, window), relaxed);
    if (solution.outcome == GB_MILP_UNDECIDED) {
      solution = solve_part(backend_, milp_, fixed, {.relative_gap = 1}, relaxed);  // any will do
    }
    if (!solution.found()) {
      return;
    }
  }
  offer(std::move(solution));
}

NeighbourhoodSearch::Outcome NeighbourhoodSearch::try_window(Window window, double nodes) {
  return try_part({window.first - spill_steps, window.end + spill_steps}, nodes,
                  [&](int32_t j) { return window.holds(milp_.column_steps[j]); });
}

/// For a window that was too hard as a whole. Storage links distant steps, so thirds of it are
/// tried both as runs of steps and scattered.
bool NeighbourhoodSearch::try_parts_of(Window window, std::mt19937_64& random) {
  constexpr int parts = 3;
  const int length = window.end - window.first;
  std::vector<int> part_of_step(length);
  std::generate(part_of_step.begin(), part_of_step.end(),
                [&] { return static_cast<int>(random() % parts); });
  bool improved = false;
  for (int part = 0; part < parts; ++part) {
    const Window run{window.first + part * length / parts,
                     window.first + (part + 1) * length / parts};
    improved = try_window(run, part_nodes).improved || improved;
    const auto is_chosen = [&](int32_t j) {
      const int32_t step = milp_.column_steps[j];
      return step == GB_NO_STEP || part_of_step[step - window.first] == part;
    };
    improved = try_part(window, part_nodes, is_chosen).improved || improved;
  }
  return improved;
}

void NeighbourhoodSearch::improve(std::mt19937_64& random) {
  const int count = (steps_ + window_steps - 1) / window_steps;
  const int width = (steps_ + count - 1) / count;
  bool improved = true;
  for (int pass = 0; improved && pass < most_passes && !finished(); ++pass) {
    improved = false;
    // Every other pass has its windows across the borders of the one before.
    for (int first = count > 1 ? -(pass % 2) * width / 2 : 0; first < steps_; first += width) {
      const Window window{std::max(first, 0), std::min(first + width, steps_)};
      const Outcome outcome = try_window(window, window_nodes);
      improved = (outcome.improved && count > 1) || improved;
      improved = (!outcome.exhausted && try_parts_of(window, random)) || improved;
    }
  }
}

}  // namespace gridbrace
