/// On tiny cases, the proved bound meets the optimum that exhaustive search finds.
#include <doctest/doctest.h>

#include <cmath>
#include <cstdio>

#include "loop/proving.hpp"
#include "model/linear_audit.hpp"
#include "random_grids.hpp"
#include "support/log.hpp"
#include "support/threads.hpp"

namespace gridbrace::test {
namespace {

using conformance::Values;

/// Of two steps and two generators. It tries every commitment, and a lattice of the storage's and
/// the other units' powers, which it then refines around the best point.
class ExhaustiveSearch {
 public:
  explicit ExhaustiveSearch(const Case& data)
      : case_(data), host_(data, 1), oracles_(host_, default_pipeline().oracles) {}

  /// Empty if it finds no feasible schedule.
  Schedule run() {
    const Storage& unit = case_.storages[0];
    double spacing_mw = unit.max_discharge_mw / 3;
    for (int i = -3; i <= 3; ++i) {
      try_storage_power(i * spacing_mw);
    }
    for (int level = 0; level < 4 && !best_.empty(); ++level) {
      spacing_mw /= 2;
      const double centre_mw = best_[layout().storage_mw(0)];
      try_storage_power(centre_mw - spacing_mw);
      try_storage_power(centre_mw + spacing_mw);
    }
    return best_;
  }

 private:
  struct Axis {
    size_t column;
    double low, high;
  };

  [[nodiscard]] const Layout& layout() const { return host_.layout(); }

  /// The second step's power follows from the first's, since the final level is given.
  void try_storage_power(double first_mw) {
    const Storage& unit = case_.storages[0];
    const size_t power = layout().width + layout().storage_mw(0);
    const size_t level = layout().width + layout().storage_mwh(0);
    Schedule schedule(2 * layout().width);
    schedule[layout().storage_mw(0)] = first_mw;
    complete_schedule(case_, schedule);
    const double surplus_mwh = schedule[level] - unit.final_mwh;
    schedule[power] = surplus_mwh > 0 ? surplus_mwh : surplus_mwh / unit.efficiency;
    complete_schedule(case_, schedule);
    const std::vector<Values> seconds = best_by_commitment(1, layout().step(schedule, 1));
    for (const Values& first : best_by_commitment(0, layout().step(schedule, 0))) {
      for (const Values& second : seconds) {
        Schedule whole = first;
        whole.insert(whole.end(), second.begin(), second.end());
        std::vector<LinearViolation> violations;
        find_linear_violations(case_, whole, violations);
        if (violations.empty() &&
            (best_.empty() || schedule_cost(case_, whole) < schedule_cost(case_, best_))) {
          best_ = whole;
        }
      }
    }
  }

  std::vector<Values> best_by_commitment(int step, std::span<const double> with_storage) {
    std::vector<Values> points;
    for (unsigned commitment = 0; commitment < 4; ++commitment) {
      Values point(with_storage.begin(), with_storage.end());
      std::vector<Axis> axes;
      for (size_t column = layout().grid_mw() + 1; column < layout().width; ++column) {
        axes.push_back(
            {column, 0, host_.features().all()[host_.features().index(step, column)].upper});
      }
      for (size_t g = 0; g < 2; ++g) {
        const Generator& unit = case_.generators[g];
        if ((commitment >> g & 1) != 0) {
          point[Layout::generator_on(g)] = 1;
          axes.push_back({layout().generator_mw(g), unit.min_mw, unit.max_output_mw[step]});
        }
      }
      if (std::ranges::all_of(axes, [](const Axis& axis) { return axis.low <= axis.high; })) {
        if (Values best = refine(step, point, axes); !best.empty()) {
          points.push_back(std::move(best));
        }
      }
    }
    return points;
  }

  Values refine(int step, const Values& origin, const std::vector<Axis>& axes) {
    Values best = cheapest(step, lattice(step, origin, axes, axes, axes.size() > 2 ? 6 : 12));
    for (double share = 0.2; share > 0.001 && !best.empty() && !axes.empty(); share /= 2) {
      std::vector<Axis> near;
      for (const auto& [column, low, high] : axes) {
        near.push_back(
            {column, best[column] - share * (high - low), best[column] + share * (high - low)});
      }
      std::vector<Values> points = lattice(step, best, near, axes, axes.size() > 2 ? 2 : 4);
      points.push_back(best);
      best = cheapest(step, points);
    }
    return best;
  }

  /// Points within `limits`. The last axis makes up for what the main grid cannot.
  [[nodiscard]] std::vector<Values> lattice(int step, const Values& origin,
                                            const std::vector<Axis>& spans,
                                            const std::vector<Axis>& limits, int pieces) const {
    std::vector<Values> points{origin};
    for (size_t a = 0; a < spans.size(); ++a) {
      std::vector<Values> finer;
      for (Values point : points) {
        for (int i = 0; i <= pieces; ++i) {
          const double value = std::lerp(spans[a].low, spans[a].high, 1.0 * i / pieces);
          point[spans[a].column] = std::clamp(value, limits[a].low, limits[a].high);
          finer.push_back(point);
        }
      }
      points = std::move(finer);
    }
    for (Values& point : points) {
      complete_point(case_, step, point);
      if (!limits.empty()) {
        const auto& [column, low, high] = limits.back();
        const double sign = column < layout().grid_mw() ? 1 : -1;
        point[column] = std::clamp(point[column] + sign * excess_import_mw(point), low, high);
        complete_point(case_, step, point);
      }
    }
    return points;
  }

  [[nodiscard]] double excess_import_mw(const Values& point) const {
    const double import_mw = point[layout().grid_mw()];
    return import_mw - std::clamp(import_mw, -case_.grid.max_sell_mw, case_.grid.max_buy_mw);
  }

  Values cheapest(int step, const std::vector<Values>& points) {
    std::vector<Question> questions;
    for (const Values& point : points) {
      if (std::abs(excess_import_mw(point)) < 1e-12) {
        questions.push_back({step, point.data()});
      }
    }
    Values best;
    double least_cost = infinity;
    const std::vector<SharedAnswer> answers = oracles_.oracles().front()->ask_afresh(questions);
    for (size_t i = 0; i < answers.size(); ++i) {
      const std::span point(questions[i].values, layout().width);
      if (answers[i]->violation == 0 && point_cost(case_, step, point) < least_cost) {
        least_cost = point_cost(case_, step, point);
        best.assign(point.begin(), point.end());
      }
    }
    return best;
  }

  const Case& case_;
  Host host_;
  OracleSet oracles_;
  Schedule best_;
};

struct Tally {
  int solved = 0;  ///< by the search
  int met = 0;
  int unsolved = 0;
  int refuted = 0;
};

/// The proof starts from nothing, so that no given cost can cap a wrong bound.
void compare_with_search(const GridFeature& feature, uint64_t seed, Tally& tally) {
  const Case data = (seed % 2 == 1 ? contested_grid : random_grid)(feature, seed, 2);
  INFO("PROOF_FEATURE='", std::string(feature.name), "' PROOF_SEEDS=", seed, " (", data.name, ")");
  Prover prover(default_pipeline(), data);
  const ProofOutcome proof = prover.prove(nullptr, {.gap = 1e-4, .max_seconds = 2});
  CHECK(proof.failure == "");
  if (proof.cheaper) {
    CHECK(prover.audit(proof.cheaper->schedule).feasible());
  }
  const bool is_refuted = proof.record.ending == ProofRecord::Ending::infeasible;
  const Schedule found = ExhaustiveSearch(data).run();
  if (found.empty()) {
    tally.unsolved += proof.cheaper ? 0 : 1;
    tally.refuted += is_refuted ? 1 : 0;
    return;
  }
  const Audit best = prover.audit(found);
  REQUIRE(best.feasible());
  CHECK(!is_refuted);
  // The cost itself may be near 0, where sales pay for the fuel.
  const double scale = std::max(std::abs(best.cost), 100 * data.generators[0].max_mw);
  const double bound = proof.lower_bound.value_or(-infinity);
  CHECK(bound <= best.cost + 1e-7 * scale);
  ++tally.solved;
  // The lattice can miss a narrow feasible set, in which the proof has found a schedule.
  const double optimum = std::min(best.cost, proof.cheaper ? proof.cheaper->cost : infinity);
  if (optimum - bound <= 0.005 * scale) {
    ++tally.met;
    return;
  }
  std::printf("%s, seed %lu (%s): bound %g, optimum %g, %s\n", feature.name, seed,
              data.name.c_str(), bound, optimum, name_of(proof.record.ending));
  for (const std::string& caveat : proof.record.caveats) {
    std::printf("  %s\n", caveat.c_str());
  }
  CHECK((proof.record.ending != ProofRecord::Ending::stalled || !proof.record.caveats.empty()));
}

}  // namespace

TEST_CASE("the bound never exceeds the optimum of a tiny case, and mostly meets it") {
  set_thread_count(1);
  set_log_level(LogLevel::warning);
  Tally tally;
  for_each_feature(1, [&](const GridFeature& feature, const std::vector<uint64_t>& seeds) {
    for (const uint64_t seed : seeds) {
      compare_with_search(feature, seed, tally);
    }
  });
  std::printf("met %d of %d optima; refuted %d of %d cases without a schedule\n", tally.met,
              tally.solved, tally.refuted, tally.unsolved);
  CHECK(tally.solved + tally.unsolved > 0);
  CHECK(tally.met >= 0.8 * tally.solved);
  CHECK(tally.refuted >= tally.unsolved / 2);
}

}  // namespace gridbrace::test
