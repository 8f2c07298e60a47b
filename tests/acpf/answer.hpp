/// Asking the oracle about one point of a small case.
#pragma once

#include <doctest/doctest.h>

#include "physics.hpp"

namespace gridbrace::acpf {

using doctest::Approx;

/// The values of one point of step 0, by name.
struct Answer {
  Oracle oracle;
  std::vector<double> point;
  std::vector<double> values;

  Answer(const Case& data, std::vector<double> columns) : oracle(data), point(std::move(columns)) {
    point.resize(Layout(data).width);
    values = rig::evaluate(oracle, batch().points());
  }

  [[nodiscard]] Batch batch() const {
    Batch one;
    one.add_step(0, point);
    return one;
  }
  [[nodiscard]] int index(const std::string& kind, const std::string& element) const {
    const auto constraints = oracle.describe().constraints;
    const auto found = std::ranges::find_if(constraints, [&](const sdk::Constraint& constraint) {
      return constraint.kind == kind && constraint.element == element;
    });
    REQUIRE(found != constraints.end());
    return static_cast<int>(found - constraints.begin());
  }
  double operator()(const std::string& kind, const std::string& element) const {
    return values[index(kind, element)];
  }
  std::vector<double> gradient(const std::string& kind, const std::string& element) {
    Batch one = batch();
    one.select(index(kind, element));
    std::vector<double> row(point.size(), 7);
    oracle.gradients(one.points(), one.selection(), row);
    return row;
  }
  double state(const std::string& name, size_t at) {
    Table table = oracle.grid_state(0, point);
    return TableView(table.raw()).numbers(name)[at];
  }
};

inline Approx exactly(double value) { return Approx(value).epsilon(1e-10); }

}  // namespace gridbrace::acpf
