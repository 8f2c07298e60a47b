/// Every state that acpf accepts is a solution of its relaxation, in its voltages too.
#include <doctest/doctest.h>

#include "random_grids.hpp"
#include "relaxation/part_model.hpp"
#include "relaxation/separator.hpp"
#include "relaxation/spatial_search.hpp"
#include "support/threads.hpp"

namespace gridbrace::test {
namespace {

constexpr int points_per_grid = 30;
constexpr int states_per_grid = 3;
/// The error of a converged flow's squared voltage.
constexpr double flow_error = 2e-8;

struct StateCounts {
  int bounds = 0;
  int tight_bounds = 0;
};

/// Bounds one bus's squared voltage from one side, over a region that holds the point.
void bound_voltage(acpf::Separator& separator, size_t index, const acpf::OperatingPoint& operating,
                   const sdk::Region& region, conformance::Random& random, StateCounts& counts) {
  const acpf::Study& study = separator.oracle().study();
  const acpf::Part& part = study.parts[index];
  const acpf::Feeder& feeder = separator.feeder_of(index);
  const std::vector<acpf::Complex> voltages = separator.oracle().voltages(index, operating);
  if (voltages.empty() || !feeder.exclusion_reason.empty()) {
    return;
  }
  // No reference may matter to the validity, so it is not the state itself.
  std::vector<acpf::Complex> reference;
  const double share = random.one_of({0, 0.9, 2});
  for (size_t node = 0; node < voltages.size(); ++node) {
    const acpf::Complex start = part.circuit.nodes[node].start;
    reference.push_back(start + share * (voltages[node] - start));
  }
  acpf::PartModel model(study, part, feeder, region, operating.deviation, reference);
  if (!model.is_sound()) {
    return;
  }
  const size_t node = random.below(voltages.size());
  const double sign = random.one_of({-1, 1});
  const double truth = sign * std::norm(voltages[node]);
  const acpf::Variable objective =
      model.program.define(acpf::Affine::of(model.squared_voltages[node], sign));
  model.program.write_definitions();
  const double bound = acpf::bound_from_below(
      acpf::OuterApproximation(model.program), objective,
      {.cutoff = truth + 1e-4,
       .tolerance = 1e-7,
       .max_nodes = 8,
       .max_work = 10'000'000,
       .guess_nearby = [](std::span<const double> /*values*/) { return infinity; }});
  CHECK(bound <= truth + flow_error);
  ++counts.bounds;
  counts.tight_bounds +=
      bound > truth - 1e-5 && !acpf::is_slack(part.circuit, static_cast<int>(node)) ? 1 : 0;
}

void try_grid(const GridFeature& feature, uint64_t seed, StateCounts& counts) {
  INFO("PROOF_FEATURE='", std::string(feature.name), "' PROOF_SEEDS=", seed);
  const Case data = contested_grid(feature, seed, 2);
  Host host(data, seed);
  const Instance backend(host, default_pipeline().milp);
  Solver solver(backend);
  acpf::Oracle oracle(data);
  acpf::Separator separator(oracle);
  conformance::Random random(seed);
  for (int tries = 0, states = 0; tries < points_per_grid && states < states_per_grid; ++tries) {
    const conformance::StepRegion whole(host, solver, tries % data.steps);
    const auto lowest = whole.view().lower;
    const conformance::Values start = whole.recommit({lowest.begin(), lowest.end()}, 0.8, random);
    const auto vertex = [&] {
      return whole.best_near(start, whole.movable_columns(start), 1,
                             whole.random_direction(random));
    };
    const auto first = vertex();
    const auto second = vertex();
    if (!first || !second) {
      continue;
    }
    const conformance::Values point = conformance::between(*first, *second, random.uniform(0, 1));
    Batch batch;
    batch.add_step(whole.step(), point);
    std::vector<double> values(oracle.study().constraint_count());
    oracle.evaluate(batch.points(), values);
    if (std::ranges::max(values) > GB_TOLERANCE) {
      continue;
    }
    ++states;
    const conformance::StepRegion around = whole.part_around(point, random);
    for (size_t part = 0; part < oracle.study().parts.size(); ++part) {
      const acpf::OperatingPoint operating{whole.step(), random.below(data.deviations.size()),
                                           point.data()};
      bound_voltage(separator, part, operating, around.view(), random, counts);
      bound_voltage(separator, part, operating, {whole.step(), point, point}, random, counts);
    }
  }
}

}  // namespace

TEST_CASE("every state that acpf accepts meets its relaxation, feature by feature") {
  set_thread_count(1);
  for_each_feature(4, [](const GridFeature& feature, const std::vector<uint64_t>& seeds) {
    StateCounts counts;
    for (const uint64_t seed : seeds) {
      try_grid(feature, seed, counts);
    }
    // A relaxation that is always loose would pass whatever it is.
    INFO(std::string(feature.name), ": ", counts.bounds, " bounds");
    CHECK((seeds.size() == 1 || feature.is_left_out || counts.tight_bounds > 0));
  });
}

}  // namespace gridbrace::test
