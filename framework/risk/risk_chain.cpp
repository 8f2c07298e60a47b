#include "risk/risk_chain.hpp"

#include "risk/normal.hpp"
#include "risk/tuning.hpp"

namespace gridbrace {
namespace {

/// Averaged over equally likely slices of the errors that fail.
double chance_that_step_before_holds(double correlation, double risk, double risk_before) {
  constexpr int slices = 64;
  const double index_before = index_of_tail(std::min(risk_before, 1.0));
  const double sigma = std::sqrt(std::max(1e-6, 1 - correlation * correlation));
  double sum = 0;
  for (int slice = 0; slice < slices; ++slice) {
    const double error = index_of_tail(risk * (slice + 0.5) / slices);
    sum += normal_tail((correlation * error - index_before) / sigma);
  }
  return std::max(sum / slices, risk_tuning::min_fresh_share);
}

}  // namespace

RiskChain::RiskChain(double correlation, double typical_risk) {
  double last_ratio = 0;
  double last_chance = 1;
  for (const double ratio : risk_tuning::secant_ratios) {
    const double chance = chance_that_step_before_holds(std::clamp(correlation, 0.0, 1.0),
                                                        typical_risk, ratio * typical_risk);
    const double slope = (chance - last_chance) / (ratio - last_ratio);
    secants_.push_back({chance - slope * ratio, slope});
    last_ratio = ratio;
    last_chance = chance;
  }
  secants_.push_back({last_chance, 0});
}

double RiskChain::term(double risk, double risk_before) const {
  double largest = 0;
  for (const auto& [own, before] : secants_) {
    largest = std::max(largest, own * risk + before * risk_before);
  }
  return largest;
}

double RiskChain::sum(const RiskProfile& profile) const {
  double total = 0;
  for (const Series& risks : profile.by_side) {
    for (size_t step = 0; step < risks.size(); ++step) {
      total += term(risks[step], step > 0 ? risks[step - 1] : 0);
    }
  }
  return total;
}

}  // namespace gridbrace
