#include "rules_text.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "tuning.hpp"

namespace gridbrace::method {
namespace {

/// The name of a point's entry, up to the last of these characters.
std::string_view name_of(const sdk::Setup& setup, int32_t entry, char end) {
  const std::string_view name = setup.features()[entry].name;
  return name.substr(0, name.rfind(end));
}

std::string describe_cut(const sdk::Setup& setup, const Problem& problem, const Cut& cut) {
  constexpr double min_printed = 5e-4;
  Point gradient = cut.gradient;
  double scale = 0;
  for (size_t c = 0; c < gradient.size(); ++c) {
    gradient[c] /= problem.coordinate_ranges[c];
    scale = std::max(scale, std::abs(gradient[c]));
  }
  scale = scale > 0 ? scale : 1;
  std::string text;
  for (size_t c = 0; c < gradient.size(); ++c) {
    if (std::abs(gradient[c] / scale) >= min_printed) {
      text += fmt::format("{:+.3f} {} ", gradient[c] / scale,
                          name_of(setup, problem.coordinate_entries[c], '['));
    }
  }
  text += fmt::format("{}<= {:.4g}", text.empty() ? "0 " : "", cut.limit / scale);
  if (cut.constraint == Cut::bisection) {
    return text + " (short of a point without solution)";
  }
  const gb_constraint& constraint = setup.step_constraints()[cut.constraint];
  return text + fmt::format(" ({} at {}{}{})", constraint.kind, constraint.element,
                            *constraint.scenario != '\0' ? " in " : "", constraint.scenario);
}

}  // namespace

std::string describe_rules(const sdk::Setup& setup, const State& state) {
  const Problem& problem = state.problem;
  std::string text;
  for (size_t step = 0; state.incumbent && step < problem.steps(); ++step) {
    const Disjunct& disjunct = *state.incumbent->disjuncts[step];
    std::string names;
    for (size_t s = 0; s < disjunct.commitment().size(); ++s) {
      if (disjunct.commitment()[s] != 0) {
        names += fmt::format("{}{}", names.empty() ? "" : ", ",
                             name_of(setup, problem.switch_entries[s], '.'));
      }
    }
    text += fmt::format("step {}: may run {}", step, names.empty() ? "no generator" : names);
    const Point point = state.point_of(step, state.incumbent->values);
    std::set<int32_t> described;
    for (auto cut = disjunct.cuts().rbegin(); cut != disjunct.cuts().rend(); ++cut) {
      if (cut->excess(point) >= -tuning::near_cut_distance * cut->steepness &&
          described.insert(cut->constraint).second) {
        text += (described.size() == 1 ? " if " : " and ") + describe_cut(setup, problem, *cut);
      }
    }
    text += "\n";
  }
  return text;
}

}  // namespace gridbrace::method
