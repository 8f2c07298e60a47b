/// Small random cases, each built around one feature of the power flow.
#pragma once

#include <span>
#include <string>

#include "conformance/step_region.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace::test {

struct GridFeature {
  const char* name;
  void (*add)(Case&, conformance::Random&);
  /// It may silence the relaxation, so it is not added to the cases of other features.
  bool is_left_out = false;
};

/// In the order in which they are added to a case.
[[nodiscard]] std::span<const GridFeature> grid_features();

/// The same grid at another size, whose base may or may not follow.
void resize(Case& data, double factor, double base_factor);

/// A feeder of two steps with one storage, one plant, that feature, and others by chance. Every
/// third seed has the feature alone, and every third many others.
[[nodiscard]] Case random_grid(const GridFeature& feature, uint64_t seed, size_t generators);

/// The first such feeder from that seed on which a few random points show the oracle to accept some
/// and reject others in each step, or else the last of several.
[[nodiscard]] Case contested_grid(const GridFeature& feature, uint64_t seed, size_t generators);

[[nodiscard]] const Pipeline& default_pipeline();

/// Calls `body(feature, seeds)` for each feature, with the seeds 1 to `usual_seeds`. The
/// environment may ask for others: PROOF_SEEDS=100-200 and PROOF_FEATURE="tie lines".
void for_each_feature(
    int usual_seeds,
    const std::function<void(const GridFeature&, const std::vector<uint64_t>&)>& body);

}  // namespace gridbrace::test
