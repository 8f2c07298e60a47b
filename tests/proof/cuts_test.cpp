/// Every point that acpf accepts meets the cuts of its relaxation.
#include <doctest/doctest.h>

#include <cstdio>

#include "conformance/checks.hpp"
#include "conformance/cut_probe.hpp"
#include "random_grids.hpp"
#include "support/threads.hpp"

namespace gridbrace::test {
namespace {

constexpr int regions_per_grid = 3;

conformance::ProbeCounts probe_grid(const GridFeature& feature, uint64_t seed) {
  const Case data = contested_grid(feature, seed, 2 + seed % 2);
  Host host(data, seed);
  const Instance backend(host, default_pipeline().milp);
  Solver solver(backend);
  Oracle oracle(host, default_pipeline().oracles.front());
  REQUIRE(conformance::relaxation_of(oracle) != nullptr);
  conformance::CutProbe probe(host, oracle, solver, seed);
  try {
    for (int region = 0; region < regions_per_grid; ++region) {
      probe.try_region();
    }
  } catch (const std::runtime_error& fault) {
    FAIL_CHECK("PROOF_FEATURE='", std::string(feature.name), "' PROOF_SEEDS=", seed, " (",
               data.name, "): ", std::string(fault.what()));
  }
  return probe.counts();
}

}  // namespace

TEST_CASE("no cut of acpf excludes a point that it accepts, feature by feature") {
  set_thread_count(1);
  for_each_feature(4, [](const GridFeature& feature, const std::vector<uint64_t>& seeds) {
    conformance::ProbeCounts all;
    for (const uint64_t seed : seeds) {
      const conformance::ProbeCounts one = probe_grid(feature, seed);
      all.failing_trials += one.failing_trials;
      all.separated += one.separated;
      all.cuts += one.cuts;
      all.tight_cuts += one.tight_cuts;
      all.comparisons += one.comparisons;
    }
    std::printf(
        "%-20s %5ld of %5ld failing trials cut off; %6ld cuts, %5ld tight; %8ld comparisons\n",
        feature.name, all.separated, all.failing_trials, all.cuts, all.tight_cuts, all.comparisons);
    // Cuts that never come near an accepted point would pass whatever they are.
    INFO(std::string(feature.name));
    if (seeds.size() > 1 && !feature.is_left_out) {
      CHECK(5 * all.separated > all.failing_trials);
      CHECK(all.tight_cuts > 0);
    }
  });
}

}  // namespace gridbrace::test
