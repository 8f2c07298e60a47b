// The vector path against KLU, with every instruction set that this processor has.
#include <doctest/doctest.h>
#include <hwy/targets.h>

#include "lane_flow.hpp"
#include "physics.hpp"
#include "survey.hpp"

namespace gridbrace::acpf {
namespace {

void for_each_instruction_set(auto&& test) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const std::string name = hwy::TargetName(target);
    CAPTURE(name);
    CHECK(LaneFlow::create()->instruction_set() == name);
    test();
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("both paths agree, and what they leave unsolved also defeats a slow continuation") {
  for_each_instruction_set([] {
    size_t flows = 0;
    size_t unsolved = 0;
    size_t left_to_klu = 0;
    for (uint64_t seed = 1; seed <= 20; ++seed) {
      CAPTURE(seed);
      rig::Random random(seed);
      Case data = rig::feeder(2 + random.below(30), seed, seed % 4 != 0);
      data.deviations[0].load = random.between(1, 3);
      const Batch batch = rig::random_points(data, 21, 0.5, random);
      const rig::Survey survey = rig::survey(Study(data), batch.points());
      CHECK(survey.worst_difference < 1e-8);
      CHECK(survey.disagreements == 0);
      CHECK(survey.missed == 0);
      flows += survey.flows;
      unsolved += survey.unsolved;
      left_to_klu += survey.left_to_klu;
    }
    CHECK(unsolved > 20);
    CHECK(left_to_klu < flows / 200);
  });
}

TEST_CASE("both paths agree with frequency droops, several slacks, ZIP loads and fixed Q") {
  for_each_instruction_set([] {
    size_t flows = 0;
    size_t left_to_klu = 0;
    for (uint64_t seed = 1; seed <= 32; ++seed) {
      CAPTURE(seed);
      rig::Random random(seed);
      const auto feeder = seed <= 20 ? rig::responsive_feeder : rig::detailed_feeder;
      Case data = feeder(3 + random.below(30), seed, seed % 4 == 0);
      // With weak governors, the inverters' curves decide the frequency.
      for (Generator& unit : data.generators) {
        unit.droop_mw_per_hz /= seed % 3 == 0 ? 50 : 1;
      }
      const Batch batch = rig::random_points(data, 21, 0.5, random);
      const rig::Survey survey = rig::survey(Study(data), batch.points());
      CHECK(survey.worst_difference < 1e-7);
      CHECK(survey.disagreements == 0);
      CHECK(survey.missed == 0);
      flows += survey.flows;
      left_to_klu += survey.left_to_klu;
    }
    CHECK(left_to_klu < flows / 200);
  });
}

TEST_CASE("both paths give the same gradients") {
  Case data = rig::feeder(25, 3, true);
  SUBCASE("on a plain feeder") {}
  SUBCASE("with frequency droops and several slacks") { data = rig::responsive_feeder(9, 2); }
  SUBCASE("with ZIP loads and fixed Q") { data = rig::detailed_feeder(9, 2); }
  Oracle reference(data, Path::klu);
  rig::Random random(3);
  const Batch drawn = rig::random_points(data, 11, 0.7, random);
  const size_t constraints = reference.study().constraint_count();
  Batch batch;
  for (size_t index = 0; index < drawn.size(); ++index) {
    batch.add_step(drawn.points().step(index), drawn.points()[index]);
    for (size_t constraint = 0; constraint < constraints; ++constraint) {
      batch.select(static_cast<int32_t>(constraint));
    }
  }
  std::vector<double> expected(batch.size() * constraints * batch.points().width());
  reference.gradients(batch.points(), batch.selection(), expected);
  for_each_instruction_set([&] {
    std::vector<double> rows(expected.size());
    Oracle(data).gradients(batch.points(), batch.selection(), rows);
    CHECK(std::ranges::equal(rows, expected, [](double found, double wanted) {
      return std::isnan(wanted) ? std::isnan(found) : std::abs(found - wanted) < 1e-6;
    }));
  });
}

TEST_CASE("KLU takes over where the fixed order meets a zero pivot") {
  // A ring whose series capacitors cancel the lines at buses 2 and 3.
  Case data = rig::chain(3);
  data.outages = {{"none"}};
  data.network.branches = {{.name = "1-2", .from = 0, .to = 1, .x_pu = 0.125},
                           {.name = "2-3", .from = 1, .to = 2, .x_pu = -0.125},
                           {.name = "1-3", .from = 0, .to = 2, .x_pu = 0.125}};
  data.network.buses[1].load_mw = 1;
  data.network.buses[2].load_mw = 0.5;
  Oracle oracle(data);
  const std::vector<double> point(1);
  Batch batch;
  batch.add_step(0, point);
  CHECK(std::ranges::max(rig::evaluate(oracle, batch.points())) < 0);
  CHECK(oracle.klu_flows() == 1);
  CHECK(rig::balance(oracle, 0, point).worst_mva < 1e-10);
}

TEST_CASE("a point that fails leaves the rest of its batch as it was") {
  const Case data = rig::feeder(20, 2, true);
  rig::Random random(2);
  const Batch sound = rig::random_points(data, 9, 1, random);
  for_each_instruction_set([&] {
    Oracle oracle(data);
    const size_t constraints = oracle.study().constraint_count();
    const std::vector<double> expected = rig::evaluate(oracle, sound.points());
    Batch mixed;
    for (size_t index = 0; index < sound.size(); ++index) {
      std::vector<double> point(sound.points()[index].begin(), sound.points()[index].end());
      if (index % 2 == 1) {
        point[oracle.study().layout.storage_mw(0)] = index == 1 ? NAN : -1e6;
      }
      mixed.add_step(sound.points().step(index), point);
    }
    const std::vector<double> values = rig::evaluate(oracle, mixed.points());
    for (size_t index = 0; index < sound.size(); ++index) {
      const auto row = std::span(values).subspan(index * constraints, constraints);
      if (index % 2 == 1) {
        CHECK(std::ranges::count(row, 1.0) > 0);
      } else {
        CHECK(
            std::ranges::equal(row, std::span(expected).subspan(index * constraints, constraints)));
      }
    }
  });
}

}  // namespace
}  // namespace gridbrace::acpf
