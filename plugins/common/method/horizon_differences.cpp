#include "horizon_differences.hpp"

#include <cmath>

#include "tuning.hpp"

namespace gridbrace::method {

Gradients HorizonDifferences::gradients_at(const EvaluatedCandidate& evaluated,
                                           const std::vector<int32_t>& constraints,
                                           size_t constraint_count,
                                           const sdk::Evaluator& evaluator) {
  Gradients gradients;
  for (const int32_t k : constraints) {
    gradients[k].resize(evaluated.schedule.size());
  }
  if (!reads_sums_) {
    set_gradients(evaluated, gradients, evaluator);
  }
  const bool switches_matter = do_switches_matter(evaluated, constraint_count, evaluator);
  for (size_t step = 0; step < problem_.steps(); ++step) {
    set_differences(evaluated, step, switches_matter, gradients, evaluator);
  }
  reads_sums_ = are_of_sums(gradients);
  return gradients;
}

void HorizonDifferences::set_gradients(const EvaluatedCandidate& evaluated, Gradients& gradients,
                                       const sdk::Evaluator& evaluator) {
  Batch batch;
  batch.add_schedule(evaluated.schedule);
  for (const auto& [k, own] : gradients) {
    batch.select(k);
  }
  const double* entry_gradient = evaluator.differentiate(batch).front()->gradients;
  for (auto& [k, own] : gradients) {
    for (double& slope : own) {
      slope = std::isfinite(*entry_gradient) ? *entry_gradient : 0;
      ++entry_gradient;
    }
  }
}

bool HorizonDifferences::are_of_sums(const Gradients& gradients) const {
  bool has_pair = false;
  for (const auto& [k, own] : gradients) {
    const double steepest =
        std::abs(std::ranges::max(own, {}, [](double s) { return std::abs(s); }));
    const double tolerance = tuning::same_slope_share * steepest;
    for (size_t step = 0; step < problem_.steps(); ++step) {
      double common = 0;
      for (const int32_t entry : problem_.coordinate_entries) {
        const double size = std::abs(own[step * problem_.point_width() + entry]);
        if (size > tolerance && common > 0 && std::abs(size - common) > tolerance) {
          return false;
        }
        has_pair = has_pair || (size > tolerance && common > 0);
        common = size > tolerance ? size : common;
      }
    }
  }
  return has_pair;
}

std::vector<size_t> HorizonDifferences::coordinates_behind(size_t step, size_t place) const {
  const Block& block = problem_.blocks[step];
  std::vector<size_t> coordinates;
  for (const Block::Row& row : block.bounds) {
    if (row.switches.size() == 1 && row.switches.front().column == static_cast<int32_t>(place) &&
        !row.columns.empty()) {
      const auto entry =
          std::ranges::find(block.entries, row.columns.front().column, &Block::Entry::column);
      if (std::ranges::count(coordinates, entry->coordinate) == 0) {
        coordinates.push_back(entry->coordinate);
      }
    }
  }
  return coordinates;
}

void HorizonDifferences::set_idle(std::span<double> schedule, size_t step, size_t place,
                                  double state) const {
  const std::span<double> point = schedule.subspan(step * problem_.point_width());
  point[problem_.switch_entries[place]] = state;
  for (const size_t c : coordinates_behind(step, place)) {
    point[problem_.coordinate_entries[c]] = 0;
  }
}

/// Many oracles read only powers. Two schedules show that: one with every switch off, and one with
/// every switch on at no output.
bool HorizonDifferences::do_switches_matter(const EvaluatedCandidate& evaluated,
                                            size_t constraint_count,
                                            const sdk::Evaluator& evaluator) const {
  Batch batch;
  for (const double state : {0, 1}) {
    std::vector<double> schedule = evaluated.schedule;
    for (size_t step = 0; step < problem_.steps(); ++step) {
      for (size_t place = 0; place < problem_.switch_entries.size(); ++place) {
        set_idle(schedule, step, place, state);
      }
    }
    batch.add_schedule(schedule);
  }
  const sdk::Samples samples = evaluator.evaluate(batch, GB_ASK_ALL_ORACLES);
  return !std::equal(samples[0]->horizon_values, samples[0]->horizon_values + constraint_count,
                     samples[1]->horizon_values);
}

/// The host has no gradient for an entry behind a switch that is off.
void HorizonDifferences::set_differences(const EvaluatedCandidate& evaluated, size_t step,
                                         bool switches_matter, Gradients& gradients,
                                         const sdk::Evaluator& evaluator) const {
  /// Difference i is taken between the samples 2 i and 2 i + 1.
  struct Difference {
    size_t entry;
    double change;
  };
  if (problem_.coordinate_ranges.empty()) {
    return;  // the case has no unit, and the oracles read nothing
  }
  const size_t first_entry = step * problem_.point_width();
  // Adding a power of two to different terms of a sum gives the same bits, so the cache can answer.
  const double nudge = std::exp2(std::floor(
      std::log2(tuning::horizon_difference * std::ranges::min(problem_.coordinate_ranges))));
  std::vector<Difference> differences;
  Batch batch;
  const auto add = [&](std::vector<double> schedule, size_t entry, double change) {
    batch.add_schedule(schedule);
    schedule[entry] += change;
    batch.add_schedule(schedule);
    differences.push_back({entry, change});
  };
  Box columns;
  problem_.blocks[step].narrow(evaluated.disjuncts[step]->commitment(), columns);
  const Box box = problem_.coordinate_box(step, columns);
  for (size_t c = 0; reads_sums_ && c < box.upper.size(); ++c) {
    const size_t entry = first_entry + problem_.coordinate_entries[c];
    if (box.lower[c] < box.upper[c]) {
      const bool has_room =
          evaluated.schedule[entry] + nudge <= box.upper[c] * problem_.coordinate_ranges[c];
      add(evaluated.schedule, entry, has_room ? nudge : -nudge);
    }
  }
  for (size_t place = 0; place < problem_.switch_entries.size(); ++place) {
    std::vector<double> schedule = evaluated.schedule;
    set_idle(schedule, step, place, 0);
    if (switches_matter) {
      add(schedule, first_entry + problem_.switch_entries[place], 1);
    }
    if (evaluated.disjuncts[step]->commitment()[place] == 0) {
      set_idle(schedule, step, place, 1);
      for (const size_t c : coordinates_behind(step, place)) {
        add(schedule, first_entry + problem_.coordinate_entries[c], nudge);
      }
    }
  }
  const sdk::Samples samples = evaluator.evaluate(batch, GB_ASK_ALL_ORACLES);
  for (size_t i = 0; i < differences.size(); ++i) {
    for (auto& [k, own] : gradients) {
      own[differences[i].entry] =
          (samples[2 * i + 1]->horizon_values[k] - samples[2 * i]->horizon_values[k]) /
          differences[i].change;
    }
  }
}

}  // namespace gridbrace::method
