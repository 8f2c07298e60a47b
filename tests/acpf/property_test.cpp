// Seeded random points on generated networks.
#include <doctest/doctest.h>

#include <cstring>
#include <thread>

#include "physics.hpp"

namespace gridbrace::acpf {
namespace {

bool same_bits(std::span<const double> first, std::span<const double> second) {
  return first.size() == second.size() &&
         std::memcmp(first.data(), second.data(), first.size_bytes()) == 0;
}

TEST_CASE("every flow balances at every bus") {
  size_t island_buses = 0;
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    CAPTURE(seed);
    rig::Random random(seed);
    Oracle oracle(rig::feeder(2 + random.below(50), seed, seed % 4 != 0));
    const Batch batch = rig::random_points(oracle.study().data, 10, 0.7, random);
    for (size_t i = 0; i < batch.size(); ++i) {
      const rig::Balance balance = rig::balance(oracle, batch.points().step(i), batch.points()[i]);
      CHECK(balance.worst_mva < 1e-7);
      CHECK(balance.worst_loading < 1e-8);
      island_buses += balance.island_buses;
    }
  }
  CHECK(island_buses > 20000);
}

TEST_CASE("gradients match finite differences away from corners") {
  for (uint64_t seed = 1; seed <= 12; ++seed) {
    CAPTURE(seed);
    rig::Random random(seed);
    const Case data = rig::feeder(4 + random.below(30), seed, seed % 3 != 0);
    Oracle oracle(data);
    const Batch batch = rig::random_points(data, 8, 0.7, random);
    const rig::GradientCheck check = rig::check_gradients(oracle, batch.points(), 200, random);
    CHECK(check.worst < 5e-5);
    CHECK(check.compared > 5000);
    CHECK(check.at_corners < check.compared / 10);
  }
}

TEST_CASE("results depend on the point alone, bit for bit") {
  Case data = rig::feeder(30, 5, true);
  data.deviations[0].load = 2.5;
  rig::Random random(5);
  const Batch drawn = rig::random_points(data, 70, 0.4, random);
  Oracle oracle(data);
  const size_t constraints = oracle.study().constraint_count();
  const size_t width = oracle.study().layout.width;
  const auto add = [&](Batch& batch, size_t index) {
    batch.add_step(drawn.points().step(index), drawn.points()[index]);
    for (size_t i = 0; i < 20; ++i) {
      batch.select(static_cast<int32_t>((index * 31 + i * 97) % constraints));
    }
  };
  const auto gradients = [&](Oracle& asked, const Batch& batch) {
    std::vector<double> rows(batch.size() * 20 * width);
    asked.gradients(batch.points(), batch.selection(), rows);
    return rows;
  };
  Batch all;
  for (size_t index = 0; index < drawn.size(); ++index) {
    add(all, index);
  }
  const std::vector<double> values = rig::evaluate(oracle, all.points());
  const std::vector<double> rows = gradients(oracle, all);
  CHECK(std::ranges::all_of(values, [](double g) { return std::isfinite(g); }));
  CHECK(std::ranges::count(values, 1.0) > 0);  // some parts have no solution

  Oracle fresh(data);
  for (size_t index = drawn.size(); index-- > 0;) {
    Batch one;
    add(one, index);
    CHECK(same_bits(rig::evaluate(fresh, one.points()),
                    std::span(values).subspan(index * constraints, constraints)));
    CHECK(
        same_bits(gradients(fresh, one), std::span(rows).subspan(index * 20 * width, 20 * width)));
  }

  std::vector<std::vector<double>> by_thread(3);
  std::vector<std::thread> threads;
  for (std::vector<double>& result : by_thread) {
    threads.emplace_back([&] { result = rig::evaluate(oracle, all.points()); });
  }
  for (size_t i = 0; i < threads.size(); ++i) {
    threads[i].join();
    CHECK(same_bits(by_thread[i], values));
  }
}

/// The case without shedding, and with a step for each depth at which `step` is to be tried.
Case at_depths(Case data, int step, const std::vector<double>& depths) {
  data.steps = static_cast<int>(depths.size());
  for (LoadGroup& group : data.loads) {
    const int tier = group.priority == 5 ? 2 : group.priority;
    const double factor = group.profile[step];
    group.profile.clear();
    for (const double depth : depths) {
      group.profile.push_back(factor * (1 - std::clamp(depth - tier, 0.0, 1.0)));
    }
  }
  data.renewables[0].output_mw.assign(depths.size(), double{data.renewables[0].output_mw[step]});
  for (Outage& outage : data.outages) {
    outage.end_step = outage.shedding && outage.threatens(step) ? data.steps : 0;
    outage.first_step = 0;
    outage.shedding = false;
  }
  return data;
}

bool holds(const Part& part, const double* values) {
  return *std::max_element(values + part.first_line, values + part.no_solution + 1) <= GB_TOLERANCE;
}

struct Tally {
  int saved = 0;   ///< by shedding a part of what may be shed
  int failed = 0;  ///< at every depth
};

/// Holds the verdicts and the load shed at one point against a scan of all depths.
void compare_with_scan(Oracle& oracle, int step, std::span<const double> point, Tally& tally) {
  const Study& study = oracle.study();
  std::vector<double> depths;
  Batch scan;
  for (int i = 0; i <= 60; ++i) {
    depths.push_back(i / 20.0);
    scan.add_step(i, point);
  }
  Oracle plain(at_depths(study.data, step, depths));
  const std::vector<double> scanned = rig::evaluate(plain, scan.points());
  Batch one;
  one.add_step(step, point);
  const std::vector<double> values = rig::evaluate(oracle, one.points());
  Table table = oracle.grid_state(step, point);
  const auto shed_mw = TableView(table.raw()).numbers("shed_mw");
  for (const Part& part : study.parts) {
    if (part.tiers.empty() || !study.threatens(part, step)) {
      continue;
    }
    int first = 0;
    while (first <= 60 && !holds(part, scanned.data() + first * study.constraint_count())) {
      ++first;
    }
    if (first > 60) {
      tally.failed += holds(part, values.data()) ? 0 : 1;
      continue;
    }
    CHECK(holds(part, values.data()));
    double found_mw = 0;
    double scan_mw = 0;
    for (const Circuit::Node& node : part.circuit.nodes) {
      found_mw += shed_mw[part.outage * study.data.network.buses.size() + node.bus];
    }
    for (const Part::Load& load : part.loads) {
      const OperatingPoint operating{step, 0, nullptr, depths[first]};
      scan_mw += study.demand(load, operating).real() * operating.shed_share(load) / study.per_mw;
    }
    CHECK(found_mw <= scan_mw + 1e-5);
    tally.saved += first > 0 && first < 60 ? 1 : 0;
  }
}

TEST_CASE("no depth in a scan beats the search, in verdict or in load shed") {
  Tally tally;
  for (uint64_t seed = 1; seed <= 12; ++seed) {
    Oracle oracle(rig::resilient_feeder(14, seed, seed % 3 == 0));
    rig::Random random(seed);
    const Batch batch = rig::random_points(oracle.study().data, 16, 0.4, random);
    for (size_t index = 0; index < batch.size(); ++index) {
      INFO("seed ", seed, ", point ", index);
      compare_with_scan(oracle, batch.points().step(index), batch.points()[index], tally);
    }
  }
  CHECK(tally.saved > 50);
  CHECK(tally.failed > 50);
}

TEST_CASE("resilient feeders balance, have exact gradients, and agree on both paths in any order") {
  size_t compared = 0;
  for (uint64_t seed = 1; seed <= 22; ++seed) {
    INFO("seed ", seed);
    Case data = (seed <= 6    ? rig::resilient_feeder
                 : seed <= 14 ? rig::responsive_feeder
                              : rig::detailed_feeder)(14, seed, seed % 3 == 0);
    data.grid.connected = seed != 4;
    rig::Random random(seed);
    const Batch batch = rig::random_points(data, 12, 0.4, random);
    const Points points = batch.points();
    Oracle lanes(data);
    Oracle klu(data, Path::klu);
    const std::vector<double> values = rig::evaluate(lanes, points);
    CHECK(std::ranges::equal(values, rig::evaluate(klu, points),
                             [](double a, double b) { return std::abs(a - b) < 1e-6; }));
    for (size_t index = points.size(); index-- > 0;) {
      Batch one;
      one.add_step(points.step(index), points[index]);
      const std::vector<double> alone = rig::evaluate(lanes, one.points());
      CHECK(std::equal(alone.begin(), alone.end(), values.data() + index * alone.size()));
      CHECK(rig::balance(lanes, points.step(index), points[index]).worst_mva < 1e-6);
    }
    for (Oracle* oracle : {&lanes, &klu}) {
      const rig::GradientCheck check = rig::check_gradients(*oracle, points, 40, random);
      CHECK(check.worst < 1e-4);
      compared += check.compared;
    }
  }
  CHECK(compared > 10'000);
}

}  // namespace
}  // namespace gridbrace::acpf
