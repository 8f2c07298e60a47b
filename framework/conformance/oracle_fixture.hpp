/// Points to try an oracle on, and calls that watch what it reads and writes.
#pragma once

#include <cmath>

#include "conformance/checks.hpp"
#include "oracle/oracle.hpp"

namespace gridbrace::conformance {

struct Point {
  int32_t step;  ///< GB_NO_STEP for a schedule
  std::vector<double> values;
};
using PointList = std::vector<Point>;
using Rows = std::vector<std::vector<double>>;

/// Allows for rounding alone: the host takes an answer from its cache as it would a new one.
[[nodiscard]] inline bool same(double a, double b) {
  return std::abs(a - b) <= 1e-9 * std::max(1.0, std::abs(a)) || (std::isnan(a) && std::isnan(b));
}

class OracleFixture {
 protected:
  static constexpr size_t schedule_count = 4;

  OracleFixture(Host& host, const Oracle& oracle);

  /// A slow oracle is given fewer points.
  [[nodiscard]] bool is_slow() const { return oracle_.info().seconds_per_point > 0.01; }
  [[nodiscard]] size_t constraint_count() const { return oracle_.constraints().size(); }
  [[nodiscard]] std::string name_of(size_t constraint, const Point& point) const;
  [[nodiscard]] const gb_feature& feature_at(const Point& point, size_t position) const;
  /// Calls `body` with the points as a batch, which has a schedule's worth of `filler` either side.
  void with_batch(std::span<const Point> points, double filler,
                  const std::function<void(const gb_points&)>& body) const;
  /// Safe on any thread, as far as the plugin is.
  [[nodiscard]] Rows call_evaluate(const Instance& instance, std::span<const Point> points,
                                   double filler = 0) const;
  [[nodiscard]] Rows evaluate(std::span<const Point> points, double filler = 0) const;
  /// `values` must be those that point `index` had at first.
  void demand_same(size_t index, const std::vector<double>& values, std::string_view fault,
                   std::string_view when, std::string_view remedy) const;
  /// The constraints whose gradients are asked for at a point. They run backwards and have gaps, to
  /// test that the plugin follows the selection.
  [[nodiscard]] std::vector<int32_t> selected_for(size_t index) const;
  /// The rows of each of the points, one point after the other. Safe on any thread.
  [[nodiscard]] std::vector<double> call_gradients(const std::vector<size_t>& indices) const;

  Host& host_;
  const Oracle& oracle_;
  size_t steps_;  ///< points per schedule
  PointList points_;
  Rows first_;  ///< the values of points_ in the first call
};

}  // namespace gridbrace::conformance
