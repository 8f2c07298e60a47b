#include "model/features.hpp"

#include <gridbrace/model.hpp>

#include "model/module.hpp"

namespace gridbrace {

Features::Features(const Case& grid_case)
    : case_(grid_case),
      layout_(grid_case),
      names_(min_reserve_index() + 1),
      features_(names_.size()),
      mw_per_unit_(layout_.width) {
  gb_feature min_reserve{"min_reserve_mw", GB_MIN_RESERVE_MW, -1, GB_NO_STEP, infinity, infinity};
  for (size_t step = 0; step < layout_.steps; ++step) {
    describe_step(step);
    const gb_feature& reserve = features_[index(step, reserve_mw())];
    min_reserve.lower = std::min(min_reserve.lower, reserve.lower);
    min_reserve.upper = std::min(min_reserve.upper, reserve.upper);
  }
  features_.back() = min_reserve;
}

void Features::describe(size_t step, size_t column, const std::string& name, gb_feature feature) {
  std::string& stored = names_[index(step, column)];
  stored = name + "[" + std::to_string(step) + "]";
  feature.name = stored.c_str();
  feature.step = static_cast<int32_t>(step);
  features_[index(step, column)] = feature;
}

void Features::describe_step(size_t step) {
  std::vector<StepFeature> of_units;
  for (const Module* module : modules()) {
    module->list_features(*this, step, of_units);
  }
  for (const auto& [column, name, role, asset, lower, upper] : of_units) {
    describe(step, column, name, {nullptr, role, static_cast<int32_t>(asset), 0, lower, upper});
  }
  const std::vector<Feed> feeds = feeds_of(*this, step);
  double capacity = 0;
  for (const Feed& feed : feeds) {
    mw_per_unit_[feed.column] = feed.mw_per_unit;
    capacity += feed.on_column ? features_[index(step, *feed.on_column)].upper * feed.max_mw : 0;
  }
  double min_reserve_mw = -reserve_need_mw(case_, step);
  double max_reserve_mw = min_reserve_mw + capacity;
  for (const Feed& feed : feeds) {
    if (feed.is_reserve) {
      const gb_feature& own = features_[index(step, feed.column)];
      min_reserve_mw += std::min(feed.mw_per_unit * own.lower, feed.mw_per_unit * own.upper);
      max_reserve_mw += std::max(feed.mw_per_unit * own.lower, feed.mw_per_unit * own.upper);
    }
  }
  const auto add = [&](size_t column, const char* name, int32_t role, double lower, double upper) {
    describe(step, column, name, {nullptr, role, -1, 0, lower, upper});
  };
  add(layout_.grid_mw(), "grid.mw", GB_GRID_MW, -case_.grid.max_sell_mw, case_.grid.max_buy_mw);
  add(capacity_mw(), "capacity_mw", GB_CAPACITY_MW, 0, capacity);
  add(reserve_mw(), "reserve_mw", GB_RESERVE_MW, min_reserve_mw, max_reserve_mw);
}

void Features::evaluate(std::span<const double> schedule, std::span<double> values) const {
  double min_reserve_mw = infinity;
  for (size_t step = 0; step < layout_.steps; ++step) {
    const auto point = layout_.step(schedule, step);
    const auto out = values.subspan(index(step, 0), per_step());
    std::copy(point.begin(), point.end(), out.begin());
    for (size_t b = 0; b < layout_.storages; ++b) {
      out[charge_mw(b)] = std::max(0.0, -point[layout_.storage_mw(b)]);
      out[discharge_mw(b)] = std::max(0.0, point[layout_.storage_mw(b)]);
    }
    out[capacity_mw()] = running_capacity_mw(case_, point);
    out[reserve_mw()] = spinning_reserve_mw(case_, step, point);
    min_reserve_mw = std::min(min_reserve_mw, out[reserve_mw()]);
  }
  values[min_reserve_index()] = min_reserve_mw;
}

}  // namespace gridbrace
