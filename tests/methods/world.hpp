/// A small case with an oracle that the test writes, standing in for the host.
#pragma once

#include <deque>
#include <gridbrace/layout.hpp>
#include <rig.hpp>

namespace gridbrace::test {

/// Four half-hour steps, generators of 1 to 3 and of 0.5 to 1.5 MW, and a storage of 1 MWh that
/// moves 0.6 MW at most, charges at 80% and is half full at both ends.
class World {
 public:
  static constexpr size_t steps = 4;
  /// The features of a step; those up to `grid` are its point.
  enum Column : size_t { on1, on2, mw1, mw2, storage, level, grid, capacity, per_step };
  static constexpr size_t width = capacity;

  /// A constraint value from the features of a step, or of the whole schedule.
  using Rule = std::function<double(const double*)>;

  struct Sample {
    std::vector<double> point, features, horizon_values, step_costs;
    std::vector<double> oracle_violations, linear_violations;
    std::vector<std::vector<double>> step_values;
    std::vector<const double*> step_pointers;
    gb_sample raw{};

    [[nodiscard]] double at(size_t step, Column column) const {
      return features[step * per_step + column];
    }
  };

  explicit World(double cost_per_mwh = 0);

  void add_step_rule(Rule rule, uint32_t flags = 0);
  void add_horizon_rule(Rule rule, int32_t step);
  [[nodiscard]] gb_setup setup(uint64_t seed = 1);

  /// Generator 1 at 2 MW, generator 2 off, the storage idle.
  [[nodiscard]] static std::vector<double> plain_schedule();
  const Sample& evaluate(std::span<const double> schedule, int32_t origin = GB_FROM_SAMPLER);
  /// Forgets all samples, then evaluates an answer and lets the sampler work from it.
  gb_round run_round(const std::vector<double>& answer, const Rig& sampler);
  /// Shows the learner every sample.
  gb_lesson teach(const Rig& learner, const gb_round& round) const;

  std::vector<double> prices{10, 10, 10, 10};  ///< of a generator's MW in each step
  /// A linear constraint of no step, on the schedule's features.
  Rule linear_rule = [](const double*) { return 0.0; };
  std::deque<Sample> samples;

 private:
  Table case_;
  std::vector<gb_feature> features_;
  std::vector<Rule> step_rules_, horizon_rules_;
  std::vector<gb_constraint> step_constraints_, horizon_constraints_;
  std::vector<const gb_sample*> batch_;
};

/// Whether some values of the lesson's own columns satisfy its rows at these features.
[[nodiscard]] bool admits(const gb_model& lesson, std::span<const double> features);

}  // namespace gridbrace::test
