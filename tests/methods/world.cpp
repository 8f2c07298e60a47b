#include "world.hpp"

namespace gridbrace::test {

World::World(double cost_per_mwh) {
  Case grid_case{.steps = steps, .step_hours = 0.5};
  grid_case.generators = {{.min_mw = 1, .max_mw = 3, .cost_per_mwh = cost_per_mwh},
                          {.min_mw = 0.5, .max_mw = 1.5, .cost_per_mwh = cost_per_mwh}};
  grid_case.storages = {{.max_charge_mw = 0.6,
                         .max_discharge_mw = 0.6,
                         .capacity_mwh = 1,
                         .efficiency = 0.8,
                         .initial_mwh = 0.5,
                         .final_mwh = 0.5}};
  case_ = to_table(grid_case);
  for (int32_t step = 0; step < static_cast<int32_t>(steps); ++step) {
    features_.insert(features_.end(), {{"on1", GB_GENERATOR_ON, 0, step, 0, 1},
                                       {"on2", GB_GENERATOR_ON, 1, step, 0, 1},
                                       {"mw1", GB_GENERATOR_MW, 0, step, 0, 3},
                                       {"mw2", GB_GENERATOR_MW, 1, step, 0, 1.5},
                                       {"storage", GB_STORAGE_MW, 0, step, -0.6, 0.6},
                                       {"level", GB_STORAGE_MWH, 0, step, 0, 1},
                                       {"grid", GB_GRID_MW, -1, step, -9, 9},
                                       {"capacity", GB_CAPACITY_MW, -1, step, 0, 4.5}});
  }
}

void World::add_step_rule(Rule rule, uint32_t flags) {
  step_rules_.push_back(std::move(rule));
  step_constraints_.push_back({"rule", "", "", GB_NO_STEP, flags});
}

void World::add_horizon_rule(Rule rule, int32_t step) {
  horizon_rules_.push_back(std::move(rule));
  horizon_constraints_.push_back({"rule", "", "", step, 0});
}

gb_setup World::setup(uint64_t seed) {
  return {.seed = seed,
          .grid_case = case_.raw(),
          .step_count = steps,
          .point_width = width,
          .features_per_step = per_step,
          .feature_count = features_.size(),
          .features = features_.data(),
          .step_constraint_count = step_constraints_.size(),
          .step_constraints = step_constraints_.data(),
          .horizon_constraint_count = horizon_constraints_.size(),
          .horizon_constraints = horizon_constraints_.data()};
}

std::vector<double> World::plain_schedule() {
  std::vector<double> schedule;
  for (size_t step = 0; step < steps; ++step) {
    schedule.insert(schedule.end(), {1, 0, 2, 0, 0, 0.5, 0});
  }
  return schedule;
}

const World::Sample& World::evaluate(std::span<const double> schedule, int32_t origin) {
  Sample& sample = samples.emplace_back();
  sample.point.assign(schedule.begin(), schedule.end());
  sample.oracle_violations = sample.linear_violations = std::vector<double>(steps + 1);
  const auto excess = [](double value) { return value > GB_TOLERANCE ? value : 0; };
  double level_mwh = 0.5;
  double cost = 0;
  for (size_t step = 0; step < steps; ++step) {
    double* point = &sample.point[step * width];
    point[level] = level_mwh -= 0.5 * point[storage] * (point[storage] < 0 ? 0.8 : 1);
    point[grid] = 2 - point[mw1] - point[mw2] - point[storage];
    sample.features.insert(sample.features.end(), point, point + width);
    sample.features.push_back(3 * point[on1] + 1.5 * point[on2]);
    cost += sample.step_costs.emplace_back(prices[step] * (point[mw1] + point[mw2]));
    auto& values = sample.step_values.emplace_back();
    for (const Rule& rule : step_rules_) {
      sample.oracle_violations[step] +=
          excess(values.emplace_back(rule(&sample.features[step * per_step])));
    }
    sample.step_pointers.push_back(values.data());
  }
  for (size_t c = 0; c < horizon_rules_.size(); ++c) {
    const int32_t step = horizon_constraints_[c].step;
    sample.oracle_violations[step == GB_NO_STEP ? steps : static_cast<size_t>(step)] +=
        excess(sample.horizon_values.emplace_back(horizon_rules_[c](sample.features.data())));
  }
  sample.linear_violations[steps] =
      excess(std::abs(level_mwh - 0.5)) + excess(linear_rule(sample.features.data()));
  const std::vector<double> none(steps + 1);
  sample.raw = {.struct_size = sizeof(gb_sample),
                .origin = origin,
                .step = GB_NO_STEP,
                .feasible = sample.oracle_violations == none && sample.linear_violations == none,
                .cost = cost,
                .point = sample.point.data(),
                .step_values = sample.step_pointers.data(),
                .oracle_violations = sample.oracle_violations.data(),
                .linear_violations = sample.linear_violations.data(),
                .horizon_values = sample.horizon_values.data(),
                .step_costs = sample.step_costs.data(),
                .features = sample.features.data()};
  return sample;
}

gb_round World::run_round(const std::vector<double>& answer, const Rig& sampler) {
  samples.clear();
  const gb_sample* start = &evaluate(answer, GB_FROM_MILP).raw;
  const gb_round round{sizeof round, 0, start, start};
  gb_evaluator evaluator{sizeof evaluator, this};
  evaluator.evaluate = [](void* self, const gb_points* raw, uint32_t /*flags*/,
                          const gb_sample* const** out, gb_error* /*error*/) -> gb_status {
    auto& world = *static_cast<World*>(self);
    world.batch_.clear();
    for (size_t i = 0; i < raw->count; ++i) {
      world.batch_.push_back(&world.evaluate(Points(*raw)[i]).raw);
    }
    *out = world.batch_.data();
    return GB_OK;
  };
  sampler.sample(round, evaluator);
  return round;
}

gb_lesson World::teach(const Rig& learner, const gb_round& round) const {
  for (const Sample& sample : samples) {
    learner.observe(sample.raw);
  }
  return learner.learn(round);
}

bool admits(const gb_model& lesson, std::span<const double> features) {
  Model model;
  for (const double value : features) {
    model.add_column({value, value});
  }
  for (int32_t j = 0; j < lesson.column_count; ++j) {
    model.add_column(
        {lesson.column_lower[j], lesson.column_upper[j], 0, lesson.column_is_integer[j] != 0});
  }
  for (int32_t i = 0; i < lesson.row_count; ++i) {
    for (int32_t k = lesson.row_starts[i]; k < lesson.row_starts[i + 1]; ++k) {
      model.row_columns.push_back(lesson.row_columns[k]);
      model.row_coefficients.push_back(lesson.row_coefficients[k]);
    }
    model.close_row(lesson.row_lower[i], lesson.row_upper[i]);
  }
  static const Rig solver("glpk");
  return solver.solve(model).found();
}

}  // namespace gridbrace::test
