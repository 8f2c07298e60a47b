// Seeded random points on generated networks.
#include <doctest/doctest.h>

#include <cstring>
#include <thread>

#include "cases.hpp"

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

}  // namespace
}  // namespace gridbrace::acpf
