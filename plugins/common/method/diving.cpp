#include "diving.hpp"

#include "tuning.hpp"

namespace gridbrace::method {

std::vector<Fraction> fractions_of(const Problem& problem, std::span<const double> values,
                                   double tolerance) {
  std::vector<Fraction> fractions;
  for (size_t step = 0; step < problem.steps(); ++step) {
    for (size_t place = 0; const int32_t j : problem.blocks[step].switches) {
      if (std::min(values[j], 1 - values[j]) > tolerance) {
        fractions.push_back({values[j], step, place, j});
      }
      ++place;
    }
  }
  std::ranges::stable_sort(fractions, std::greater(), &Fraction::value);
  return fractions;
}

std::vector<int32_t> columns_to_raise(const Problem& problem, std::span<const Fraction> fractions) {
  // Each LP over wide blocks is slow, so their steps dive together unless rows tie their switches.
  const bool are_steps_apart = problem.has_wide_blocks() && !problem.couples_commitments;
  const size_t rival_steps = are_steps_apart ? 0 : tuning::rival_steps;
  std::vector<int32_t> columns;
  std::vector<Fraction> leaders;
  for (const Fraction& next : fractions) {
    const bool has_rival = std::ranges::any_of(leaders, [&](const Fraction& other) {
      const bool is_near =
          std::max(next.step, other.step) - std::min(next.step, other.step) <= rival_steps;
      return is_near && (other.place != next.place ||
                         other.value > next.value + tuning::integrality_tolerance);
    });
    if (next.value >= tuning::nearly_one) {
      columns.push_back(next.column);
    } else if (!has_rival && next.value >= fractions.front().value / 2) {
      columns.push_back(next.column);
      leaders.push_back(next);
    }
  }
  return columns;
}

}  // namespace gridbrace::method
