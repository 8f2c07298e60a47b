#include "conformance/oracle_fixture.hpp"

#include <fmt/core.h>

#include "conformance/step_region.hpp"
#include "model/schedule.hpp"

namespace gridbrace::conformance {
namespace {

/// Schedule 0 runs no generator and schedule 1 all; the rest is drawn within the bounds.
Schedule draw_schedule(const Host& host, size_t number) {
  const Layout& layout = host.layout();
  const Case& grid_case = host.grid_case();
  Random random(number);
  const auto share = [&] { return random.uniform(0, 1); };
  Schedule schedule(layout.steps * layout.width);
  for (size_t step = 0; step < layout.steps; ++step) {
    const auto point = layout.step(schedule, step);
    for (size_t column = 0; column < layout.width; ++column) {
      const gb_feature& feature = host.features().all()[host.features().index(step, column)];
      point[column] = std::lerp(feature.lower, feature.upper, share());
    }
    for (size_t g = 0; g < layout.generators; ++g) {
      const Generator& unit = grid_case.generators[g];
      const bool on = number == 1 || (number > 1 && share() < 0.6);
      point[Layout::generator_on(g)] = on ? 1 : 0;
      point[layout.generator_mw(g)] =
          on ? std::lerp(unit.min_mw, unit.max_mw, share() * share()) : 0;
    }
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    const Storage& unit = grid_case.storages[b];
    double level_mwh = unit.initial_mwh;
    for (size_t step = 0; step < layout.steps; ++step) {
      double& power_mw = layout.step(schedule, step)[layout.storage_mw(b)];
      power_mw = std::min(power_mw, level_mwh / grid_case.step_hours);
      power_mw = std::max(power_mw, (level_mwh - unit.capacity_mwh) / grid_case.step_hours);
      level_mwh -= power_mw * (power_mw < 0 ? unit.efficiency : 1) * grid_case.step_hours;
    }
  }
  complete_schedule(grid_case, schedule);
  return schedule;
}

}  // namespace

OracleFixture::OracleFixture(Host& host, const Oracle& oracle) : host_(host), oracle_(oracle) {
  const Layout& layout = host.layout();
  const size_t max_steps = is_slow() ? 3 : 48;
  steps_ = oracle.takes_steps() ? std::min(layout.steps, max_steps) : 1;
  for (size_t number = 0; number < schedule_count; ++number) {
    const Schedule schedule = draw_schedule(host, number);
    for (size_t i = 0; i < steps_; ++i) {
      const auto first = schedule.begin() + static_cast<ptrdiff_t>(i * oracle.width());
      points_.push_back({oracle.takes_steps() ? static_cast<int32_t>(i) : GB_NO_STEP,
                         {first, first + static_cast<ptrdiff_t>(oracle.width())}});
    }
  }
}

std::string OracleFixture::name_of(size_t constraint, const Point& point) const {
  const gb_constraint& named = oracle_.constraints()[constraint];
  return fmt::format("\"{}\" of {}{}{}{}", named.kind, named.element,
                     *named.scenario != '\0' ? " in " : "", named.scenario,
                     point.step != GB_NO_STEP ? fmt::format(" at step {}", point.step) : "");
}

const gb_feature& OracleFixture::feature_at(const Point& point, size_t position) const {
  const size_t width = host_.layout().width;
  const size_t step = point.step != GB_NO_STEP ? point.step : position / width;
  return host_.features().all()[host_.features().index(step, position % width)];
}

void OracleFixture::with_batch(std::span<const Point> points, double filler,
                               const std::function<void(const gb_points&)>& body) const {
  const size_t margin = host_.layout().steps * host_.layout().width;
  std::vector<double> values(margin, filler);
  std::vector<int32_t> steps;
  for (const Point& point : points) {
    values.insert(values.end(), point.values.begin(), point.values.end());
    steps.push_back(point.step);
  }
  values.insert(values.end(), margin, filler);
  const std::vector<double> before = values;
  body({sizeof(gb_points), points.size(), oracle_.width(),
        oracle_.takes_steps() ? steps.data() : nullptr, values.data() + margin});
  ActivityScope::heartbeat();
  if (values != before) {
    throw Fault("the plugin changed the points that it was given.\nWork on a copy.");
  }
}

Rows OracleFixture::call_evaluate(const Instance& instance, std::span<const Point> points,
                                  double filler) const {
  const size_t count = constraint_count();
  GuardedArray output(points.size() * count);
  with_batch(points, filler, [&](const gb_points& batch) {
    instance.call(instance.library().vtable<gb_oracle_vtable>().evaluate, &batch, output.data());
  });
  const std::string shape = fmt::format("{} points times {} constraints", points.size(), count);
  output.demand_no_overrun("evaluate", shape);
  Rows rows(points.size());
  for (size_t at = 0; at < output.values().size(); ++at) {
    if (!output.is_written(at)) {
      throw Fault(fmt::format(
          "wrong size: evaluate left {} unwritten, in point {} of the batch.\nWrite {}.",
          name_of(at % count, points[at / count]), at / count, shape));
    }
    rows[at / count].push_back(output.values()[at]);
  }
  return rows;
}

Rows OracleFixture::evaluate(std::span<const Point> points, double filler) const {
  const ActivityScope scope("evaluate");
  return call_evaluate(oracle_.instance(), points, filler);
}

void OracleFixture::demand_same(size_t index, const std::vector<double>& values,
                                std::string_view fault, std::string_view when,
                                std::string_view remedy) const {
  for (size_t k = 0; k < values.size(); ++k) {
    if (!same(first_[index][k], values[k])) {
      throw Fault(fmt::format("{}: {} was {:.12g}, but {:.12g} {}.\n{}", fault,
                              name_of(k, points_[index]), first_[index][k], values[k], when,
                              remedy));
    }
  }
}

std::vector<int32_t> OracleFixture::selected_for(size_t index) const {
  const size_t stride = std::max<size_t>(1 + index % 2, constraint_count() / 1000);
  std::vector<int32_t> selected;
  for (size_t k = 0; k < constraint_count(); k += stride) {
    selected.push_back(static_cast<int32_t>(constraint_count() - 1 - k));
  }
  return selected;
}

std::vector<double> OracleFixture::call_gradients(const std::vector<size_t>& indices) const {
  PointList points;
  std::vector<size_t> starts{0};
  std::vector<int32_t> constraints;
  for (const size_t index : indices) {
    points.push_back(points_[index]);
    std::ranges::copy(selected_for(index), std::back_inserter(constraints));
    starts.push_back(constraints.size());
  }
  GuardedArray output(constraints.size() * oracle_.width());
  std::fill_n(output.data(), output.values().size(), 0);  // as in a run
  const Instance& instance = oracle_.instance();
  const gb_selection selection{starts.data(), constraints.data()};
  with_batch(points, 0, [&](const gb_points& batch) {
    instance.call(
        instance.library().extension<gb_gradients_extension>(GB_EXTENSION_GRADIENTS)->gradients,
        &batch, &selection, output.data());
  });
  output.demand_no_overrun("gradients", "a row of points->width per selected constraint");
  return {output.values().begin(), output.values().end()};
}

}  // namespace gridbrace::conformance
