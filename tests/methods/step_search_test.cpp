/// Pricing and the search of one step's commitments, against enumeration.
#include "method/step_search.hpp"

#include <doctest/doctest.h>

#include <numeric>
#include <random>

#include "plant.hpp"

namespace gridbrace::test {
namespace {

using method::Commitment;

/// The island must cover the grid's power, and each running unit can take up `reserve_mw` of it.
/// Every unit costs more than the grid does.
struct Island {
  Plant plant;
  std::vector<double> reserve_mw;

  Island(int seed, int units) {
    std::mt19937 random(seed);
    const auto draw = [&](double least, double most) {
      return std::lerp(least, most, static_cast<double>(random() % 1000) / 1000);
    };
    plant.units.clear();
    for (int g = 0; g < units; ++g) {
      plant.units.push_back({draw(0.1, 0.4), draw(0.8, 1.6), draw(60, 100), draw(5, 20)});
      reserve_mw.push_back(draw(0.2, 0.8));
    }
    plant.load_mw = draw(0.3, 0.7) * units;
  }

  [[nodiscard]] double max_import_mw(const Commitment& commitment) const {
    return std::inner_product(reserve_mw.begin(), reserve_mw.end(), commitment.begin(), 0.0);
  }

  /// By the merit order; infinite if the units cannot give enough.
  [[nodiscard]] double cost_of(const Commitment& commitment) const {
    double cost = plant.grid_price * plant.load_mw;
    double lack_mw = plant.load_mw - max_import_mw(commitment);
    std::vector<Plant::Unit> running;
    for (size_t g = 0; g < commitment.size(); ++g) {
      if (commitment[g] != 0) {
        const Plant::Unit& unit = running.emplace_back(plant.units[g]);
        cost += unit.no_load_cost + (unit.cost_per_mwh - plant.grid_price) * unit.min_mw;
        lack_mw -= unit.min_mw;
      }
    }
    std::ranges::sort(running, {}, &Plant::Unit::cost_per_mwh);
    for (const Plant::Unit& unit : running) {
      const double more_mw = std::clamp(lack_mw, 0.0, unit.max_mw - unit.min_mw);
      cost += (unit.cost_per_mwh - plant.grid_price) * more_mw;
      lack_mw -= more_mw;
    }
    return lack_mw > 1e-9 ? infinity : cost;
  }

  [[nodiscard]] std::vector<Commitment> commitments() const {
    std::vector<Commitment> all(size_t{1} << plant.units.size());
    for (size_t bits = 0; bits < all.size(); ++bits) {
      for (size_t g = 0; g < plant.units.size(); ++g) {
        all[bits].push_back(static_cast<char>((bits >> g) & 1U));
      }
    }
    return all;
  }

  /// The constraint is linear, so this cut is all of it.
  [[nodiscard]] method::Cut cut_under(const method::Problem& problem,
                                      const Commitment& commitment) const {
    method::Point gradient(problem.coordinate_ranges.size());
    gradient.back() = problem.coordinate_ranges.back();
    return method::Cut::through(0, gradient, method::Point(gradient.size()),
                                -max_import_mw(commitment));
  }

  /// Only a violated constraint gives a cut.
  void visit(method::State& state, const Commitment& commitment,
             std::span<const double> entries) const {
    const method::Problem& problem = state.problem;
    method::Disjunct& disjunct = state.pool.at(0, commitment);
    const double value = entries.back() - max_import_mw(commitment);
    disjunct.add_solved_point(problem.point_of_entries(entries), {&value, 1}, 1e-4);
    if (value > 0) {
      disjunct.add_cut(cut_under(problem, commitment),
                       problem.coordinate_box(0, problem.blocks[0].box));
    }
  }
};

method::Prices own_costs(const method::Problem& problem) {
  method::Prices prices;
  for (const int32_t j : problem.blocks[0].switches) {
    prices.switches.push_back(problem.milp.costs[j]);
  }
  for (const int32_t j : problem.blocks[0].columns) {
    prices.columns.push_back(problem.milp.costs[j]);
  }
  return prices;
}

struct Found {
  double cost;
  int trials;
};

/// Searches from the commitment with all units on.
Found search_island(const Island& island, int max_trials) {
  method::State state(island.plant.problem(), 1e4);
  const Commitment fullest = island.commitments().back();
  method::StepSearch search(state, 0);
  search.begin(own_costs(state.problem),
               {.breadth = 3, .max_trials = max_trials, .trials_per_wave = 1});
  search.add_seed(state.pool.at(0, fullest));
  int trials = 0;
  for (auto requests = search.next_requests(); !requests.empty();
       requests = search.next_requests()) {
    for (const method::TrialRequest& request : requests) {
      island.visit(state, request.commitment, request.entries);
      ++trials;
    }
  }
  const method::Priced& best = search.priced(*search.ranking(1).at(0));
  return {best.holds() ? best.value * state.problem.money_per_cost : infinity, trials};
}

}  // namespace

TEST_CASE("pricing finds the merit order's cost under every commitment") {
  for (int seed = 0; seed < 10; ++seed) {
    CAPTURE(seed);
    const Island island(seed, 5);
    const method::Problem problem = island.plant.problem();
    const method::Prices prices = own_costs(problem);
    method::Pricer pricer(problem, 0);
    for (const Commitment& commitment : island.commitments()) {
      const std::vector cuts{island.cut_under(problem, commitment)};
      const method::Priced priced = pricer.price(commitment, cuts, prices);
      const double truth = island.cost_of(commitment);
      REQUIRE(priced.holds() == (truth < infinity));
      if (priced.holds()) {
        CHECK(priced.value * problem.money_per_cost == doctest::Approx(truth));
        CHECK(pricer.bound(commitment, prices) <= priced.value + 1e-12);
      }
    }
  }
}

TEST_CASE("the step search finds the cheapest commitment without trying most of them") {
  constexpr int seeds = 20;
  constexpr int units = 9;
  int optimal = 0;
  int trials = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed);
    const Island island(seed, units);
    double truth = infinity;
    for (const Commitment& commitment : island.commitments()) {
      truth = std::min(truth, island.cost_of(commitment));
    }
    const Found found = search_island(island, 1000);
    CHECK(found.cost >= truth - 1e-6);
    CHECK(found.cost <= 1.01 * truth);
    optimal += found.cost <= truth + 1e-6 ? 1 : 0;
    trials += found.trials;
  }
  // It is a local search, so it may miss now and then.
  CHECK(optimal >= seeds - 1);
  CHECK(trials < seeds * (1 << units) / 2);
}

TEST_CASE("the step search keeps to its limit of trials") {
  CHECK(search_island(Island(0, 9), 7).trials == 7);
}

}  // namespace gridbrace::test
