#include "report/collect_losses.hpp"

#include "equipment/generators.hpp"

namespace gridbrace::report {

LossCollector::LossCollector(const Case& grid_case)
    : case_(grid_case), parts_(parts_of(grid_case)) {
  for (const Deviation& deviation : case_.deviations) {
    if (deviation.load == 1 && deviation.renewables == 1) {
      forecast_ = &deviation;
    }
  }
  for (const Outage& outage : case_.outages) {
    if (is_intact(outage) && !outage.shedding && threatened_steps(case_, outage) == case_.steps) {
      intact_ = &outage;
    }
  }
}

void LossCollector::examine(const ScenarioState& state, std::span<const double> point) {
  has_seen_powers_ |= !state.into_from.mw.empty() && !state.into_to.mw.empty();
  if (forecast_ != nullptr && intact_ != nullptr && state.deviation == forecast_->name &&
      state.outage == intact_->name) {
    add(state, point);
  }
}

Losses LossCollector::finish(const Schedule& schedule, OracleQueries& queries) {
  if (has_seen_powers_ && (forecast_ == nullptr || intact_ == nullptr)) {
    Case plain = case_;
    plain.deviations = {{.name = "forecast"}};
    plain.outages = {{.name = "none"}};
    queries.ask_about_variant(plain, [&](const OracleSet& oracles) {
      for (const int step : bisection_order(case_.steps)) {
        const auto point = Layout(case_).step(schedule, step);
        if (queries.oracles_for(1) == nullptr) {
          return;
        }
        if (const auto states = grid_state_at(plain, oracles, step, point);
            states && !states->empty()) {
          add(states->front(), point);
        }
      }
    });
  }
  return losses_;
}

void LossCollector::add(const ScenarioState& state, std::span<const double> point) {
  if (state.into_from.mw.empty() || state.into_to.mw.empty()) {
    return;
  }
  Values losses_mw(parts_.size());
  for (size_t i = 0; i < case_.network.branches.size(); ++i) {
    const int part =
        case_.part_of_bus.empty() ? 0 : case_.part_of_bus[case_.network.branches[i].from];
    if (part >= 0) {
      losses_mw[part] += state.into_from.mw[i] + state.into_to.mw[i];
    }
  }
  if (std::ranges::any_of(losses_mw, [](double mw) { return std::isnan(mw); })) {
    return;  // the flow has no solution
  }
  ++losses_.steps;
  for (size_t part = 0; part < parts_.size(); ++part) {
    losses_.mwh += losses_mw[part] * case_.step_hours;
    price(part, state.step, point, losses_mw[part]);
  }
}

/// With a grid, losses are bought or lessen what is sold. Without one, the units that hold the
/// frequency share them by their droop, and generators bill their share at their marginal cost.
void LossCollector::price(size_t part, int step, std::span<const double> point, double loss_mw) {
  if (parts_[part].connected) {
    const auto trade = [&](double mw) {
      return mw * (mw > 0 ? case_.grid.buy_price : case_.grid.sell_price)[step] * case_.step_hours;
    };
    const double import_mw = part_import_mw(case_, part, step, point);
    losses_.cost += trade(import_mw + loss_mw) - trade(import_mw);
    return;
  }
  double generator_droop = 0;
  double droop_times_price = 0;
  for (size_t g = 0; g < case_.generators.size(); ++g) {
    if (const Generator& unit = case_.generators[g];
        point[Layout::generator_on(g)] > 0.5 && case_.is_in_part(unit.bus, part)) {
      generator_droop += unit.droop_mw_per_hz;
      droop_times_price +=
          unit.droop_mw_per_hz *
          marginal_cost_per_mwh(unit, point[Layout(case_).generator_mw(g)] + GB_TOLERANCE);
    }
  }
  double storage_droop = 0;
  for (const Storage& unit : case_.storages) {
    if (is_available(unit, step) && case_.is_in_part(unit.bus, part)) {
      storage_droop += unit.droop_mw_per_hz;
    }
  }
  if (const double droop = generator_droop + storage_droop; droop > 0) {
    const double loss_mwh = loss_mw * case_.step_hours;
    losses_.cost += loss_mwh * droop_times_price / droop;
    losses_.unpriced_mwh += loss_mwh * storage_droop / droop;
  }
}

}  // namespace gridbrace::report
