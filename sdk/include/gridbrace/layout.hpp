/// Where each quantity sits in a point, and batches of points.
#pragma once

#include <gridbrace/additions.h>
#include <gridbrace/plugin.h>

#include <gridbrace/case.hpp>
#include <span>
#include <stdexcept>
#include <vector>

namespace gridbrace {

/// Column numbers within one step's point. A schedule is `steps` points in a row.
struct Layout {
  size_t generators = 0;
  size_t storages = 0;
  size_t steps = 0;
  size_t width = 0;
  size_t curtailments = 0;  ///< one for each curtailable renewable
  size_t injections = 0;

  Layout() = default;
  explicit Layout(const Case& grid_case)
      : generators(grid_case.generators.size()),
        storages(grid_case.storages.size()),
        steps(static_cast<size_t>(grid_case.steps)),
        injections(grid_case.injections.size()) {
    for (const Renewable& unit : grid_case.renewables) {
      curtailments += unit.curtailable ? 1 : 0;
    }
    width = injection(injections);
  }

  [[nodiscard]] static size_t generator_on(size_t generator) { return generator; }
  [[nodiscard]] size_t generator_mw(size_t generator) const { return generators + generator; }
  [[nodiscard]] size_t storage_mw(size_t storage) const { return 2 * generators + storage; }
  [[nodiscard]] size_t storage_mwh(size_t storage) const { return storage_mw(storage) + storages; }
  [[nodiscard]] size_t grid_mw() const { return 2 * (generators + storages); }
  [[nodiscard]] size_t injection(size_t index) const {
    return grid_mw() + 1 + curtailments + index;
  }

  /// Calls visit(unit, column) for each renewable that may be curtailed.
  void each_curtailment(const Case& grid_case, auto&& visit) const {
    size_t column = grid_mw();
    for (const Renewable& unit : grid_case.renewables) {
      if (unit.curtailable) {
        visit(unit, ++column);
      }
    }
  }

  /// The point of one step within a schedule.
  [[nodiscard]] auto step(auto& schedule, size_t index) const {
    return std::span(schedule).subspan(index * width, width);
  }
};

/// A borrowed batch of single steps or of whole schedules.
class Points {
 public:
  /// Field by field, since the other side's struct may have another size.
  explicit Points(const gb_points& points)
      : points_{sizeof(gb_points), points.count, points.width, points.steps, points.values} {}

  [[nodiscard]] size_t size() const { return points_.count; }
  [[nodiscard]] size_t width() const { return points_.width; }
  /// GB_NO_STEP for a whole schedule.
  [[nodiscard]] int step(size_t index) const {
    return points_.steps != nullptr ? points_.steps[index] : GB_NO_STEP;
  }
  [[nodiscard]] std::span<const double> operator[](size_t index) const {
    return {points_.values + index * points_.width, points_.width};
  }
  [[nodiscard]] const gb_points& raw() const { return points_; }

 private:
  gb_points points_;
};

/// A batch under construction. It holds single steps or schedules, all of one width; anything else
/// throws std::logic_error.
class Batch {
 public:
  void add_schedule(std::span<const double> schedule) { add(schedule, steps_.empty()); }
  void add_step(int step, std::span<const double> point) {
    add(point, steps_.size() == size());
    steps_.push_back(step);
  }
  /// Asks for a constraint's gradient at the point added last.
  void select(int32_t constraint) {
    if (empty()) {
      throw std::logic_error("a gradient was selected before the batch had a point");
    }
    constraints_.push_back(constraint);
    ++starts_.back();
  }

  [[nodiscard]] size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] Points points() const {
    return Points({sizeof(gb_points), size(), width_, steps_.empty() ? nullptr : steps_.data(),
                   values_.data()});
  }
  [[nodiscard]] gb_selection selection() const { return {starts_.data(), constraints_.data()}; }

 private:
  void add(std::span<const double> point, bool is_same_kind) {
    if (!is_same_kind || (!empty() && point.size() != width_)) {
      throw std::logic_error("a batch mixes steps and schedules, or points of different widths");
    }
    values_.insert(values_.end(), point.begin(), point.end());
    width_ = point.size();
    starts_.push_back(constraints_.size());
  }

  size_t width_ = 0;
  std::vector<int32_t> steps_;
  std::vector<double> values_;
  std::vector<size_t> starts_{0};
  std::vector<int32_t> constraints_;
};

}  // namespace gridbrace
