/// The backends under test, and models whose answers are known.
#pragma once

#include <doctest/doctest.h>

#include <paper/numerics.hpp>
#include <rig.hpp>

namespace gridbrace::test {

inline void for_each_backend(const std::function<void(const std::string&)>& check) {
  for (const std::string backend : {BACKENDS}) {
    CAPTURE(backend);
    check(backend);
  }
}

inline double whole_between(paper::Random& random, int least, int most) {
  return least + static_cast<double>(random.below(static_cast<size_t>(most - least + 1)));
}

inline double cost_of(const Model& model, std::span<const double> values) {
  double cost = model.cost_offset;
  for (size_t j = 0; j < values.size(); ++j) {
    cost += model.costs[j] * values[j];
  }
  return cost;
}

inline bool satisfies(const Model& model, std::span<const double> values) {
  const auto within = [](double lower, double value, double upper) {
    return value >= lower - GB_TOLERANCE && value <= upper + GB_TOLERANCE;
  };
  for (int32_t j = 0; j < model.column_count(); ++j) {
    if (!within(model.column_lower[j], values[j], model.column_upper[j]) ||
        (model.column_is_integer[j] != 0 && values[j] != std::round(values[j]))) {
      return false;
    }
  }
  for (int32_t i = 0; i < model.row_count(); ++i) {
    double sum = 0;
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      sum += model.row_coefficients[k] * values[model.row_columns[k]];
    }
    if (!within(model.row_lower[i], sum, model.row_upper[i])) {
      return false;
    }
  }
  return true;
}

/// A few integer columns of at most four values, and rows of every kind.
inline Model small_model(paper::Random& random) {
  Model model;
  model.cost_offset = whole_between(random, -50, 50);
  const auto columns = static_cast<int32_t>(whole_between(random, 1, 5));
  for (int32_t j = 0; j < columns; ++j) {
    const double lower = whole_between(random, -2, 1);
    model.add_column({lower, lower + whole_between(random, 0, 3), 10 * random.normal(), true});
  }
  for (size_t rows = random.below(4); rows > 0; --rows) {
    Terms terms;
    for (int32_t j = 0; j < columns; ++j) {
      terms.push_back({j, whole_between(random, -4, 4)});
    }
    const double lower = whole_between(random, -8, 2);
    const double upper = lower + whole_between(random, 0, 10);
    model.add_row(random.below(3) == 0 ? -infinity : lower, terms,
                  random.below(3) == 0 ? infinity : upper);
  }
  return model;
}

/// The least cost of a small_model, by trying every point; infinite if none is feasible.
inline double enumerated_optimum(const Model& model) {
  double best = infinity;
  std::vector<double> values = model.column_lower;
  for (size_t carry = 0; carry < values.size();) {
    best = satisfies(model, values) ? std::min(best, cost_of(model, values)) : best;
    for (carry = 0; carry < values.size() && ++values[carry] > model.column_upper[carry]; ++carry) {
      values[carry] = model.column_lower[carry];
    }
  }
  return best;
}

/// A linear program whose numbers span seven orders of magnitude, built around a feasible `point`.
struct PlantedModel {
  Model model;
  std::vector<double> point;

  explicit PlantedModel(paper::Random& random) {
    const auto magnitude = [&] { return std::pow(10.0, whole_between(random, -4, 3)); };
    const auto number = [&] {
      const double size = magnitude();
      return size * random.normal();
    };
    for (int j = 0; j < 6; ++j) {
      const double upper = magnitude();
      model.add_column({0, upper, number()});
      point.push_back(upper * whole_between(random, 0, 4) / 4);
    }
    for (int i = 0; i < 5; ++i) {
      Terms terms;
      double activity = 0;
      for (int32_t j = 0; j < model.column_count(); ++j) {
        if (random.below(2) == 0) {
          terms.push_back({j, number()});
          activity += terms.back().coefficient * point[j];
        }
      }
      const double lower = activity - (random.below(2) == 0 ? GB_TOLERANCE : magnitude());
      model.add_row(lower, terms, random.below(2) == 0 ? activity + GB_TOLERANCE : infinity);
    }
  }
};

/// A market split problem: its relaxation costs 100, and branching closes the gap only after ages.
/// The `planted` solution costs 100 too, and `poor` takes nothing.
struct HardModel {
  Model model;
  std::vector<double> planted;
  std::vector<double> poor;

  HardModel() {
    constexpr int32_t items = 50;
    paper::Random random(7);
    model.cost_offset = 100;
    for (int32_t j = 0; j < items; ++j) {
      model.add_binary();
      planted.push_back(whole_between(random, 0, 1));
      poor.push_back(0);
    }
    for (int row = 0; row < 6; ++row) {
      Terms terms{{model.add_column({.cost = 1}), 1}, {model.add_column({.cost = 1}), -1}};
      double target = 0;
      for (int32_t j = 0; j < items; ++j) {
        terms.push_back({j, whole_between(random, 0, 99)});
        target += terms.back().coefficient * planted[j];
      }
      model.add_equal(terms, target);
      planted.insert(planted.end(), {0, 0});
      poor.insert(poor.end(), {target, 0});
    }
  }
};

}  // namespace gridbrace::test
