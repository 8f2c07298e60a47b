#include "risk/risk_estimate.hpp"

#include "risk/tuning.hpp"

namespace gridbrace {
namespace {

bool is_rejected(const DrawSetup& setup, const Realisation& draw, const Schedule& schedule) {
  const Verdicts verdicts = DrawOracles(setup, draw, schedule).judge_horizon();
  const auto is_violated = [](const SharedAnswer& answer) { return answer->violation > 0; };
  return std::ranges::any_of(verdicts.steps, is_violated) || is_violated(verdicts.horizons.front());
}

}  // namespace

double count_risk(const DrawSetup& setup, const ErrorDistribution& errors, const Schedule& schedule,
                  size_t draws) {
  double failures = 0;
  for (size_t number = 0; number < draws; ++number) {
    failures += is_rejected(setup, errors.draw(number), schedule) ? 1 : 0;
  }
  return failures / static_cast<double>(draws);
}

double screen_risk(const DrawSetup& setup, const ErrorDistribution& errors,
                   const Schedule& schedule, const FailureModes& modes, const ModeIndices& indices,
                   size_t draws, size_t max_judged) {
  // Each draw's distance from the limit, and its number.
  std::vector<std::pair<double, size_t>> failing;
  std::vector<std::pair<double, size_t>> holding;
  for (size_t number = 0; number < draws; ++number) {
    setup.stop_if_over();
    const double excess = modes.excess(errors.draw(number), indices);
    (excess > 0 ? failing : holding).emplace_back(std::abs(excess), number);
  }
  const size_t stride = std::max<size_t>(1, failing.size() / risk_tuning::sampled_failures);
  const auto count_mispredicted = [&](std::vector<std::pair<double, size_t>>& side,
                                      bool should_fail) {
    std::ranges::sort(side);
    size_t mispredicted = 0;
    size_t agreeing = 0;
    // The more often the ranking has erred, the more draws in a row must agree with it.
    for (size_t rank = stride / 2; rank < std::min(side.size(), max_judged * stride) &&
                                   agreeing < risk_tuning::agreeing_draws + mispredicted;
         rank += stride) {
      const bool agrees =
          is_rejected(setup, errors.draw(side[rank].second), schedule) == should_fail;
      agreeing = agrees ? agreeing + 1 : 0;
      mispredicted += agrees ? 0 : 1;
    }
    return std::min(side.size(), mispredicted * stride);
  };
  const size_t failures =
      failing.size() - count_mispredicted(failing, true) + count_mispredicted(holding, false);
  return static_cast<double>(failures) / static_cast<double>(draws);
}

}  // namespace gridbrace
