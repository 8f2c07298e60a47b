#include "oracle/gradients.hpp"

#include <cmath>
#include <cstring>
#include <utility>

#include "model/schedule.hpp"

namespace gridbrace {
namespace {

/// Of a column's range: large enough to rise above a simulator's convergence noise.
constexpr double relative_step = 1e-3;

bool is_idle_generator(const gb_feature& feature, const double* point) {
  return feature.role == GB_GENERATOR_MW && point[Layout::generator_on(feature.asset)] < 0.5;
}

struct Perturbation {
  size_t position;
  double change;
};

/// One perturbation for each continuous column that can affect the oracle, towards its range's
/// inside.
std::vector<Perturbation> perturbations_for(const Oracle& oracle, const Features& features,
                                            const Question& question) {
  const Layout& layout = features.layout();
  std::vector<Perturbation> perturbations;
  for (size_t position = 0; position < oracle.width(); ++position) {
    const size_t column = position % layout.width;
    const size_t step = oracle.takes_steps() ? question.step : position / layout.width;
    const gb_feature& feature = features.all()[features.index(step, column)];
    const bool matters = oracle.reads(column) ||
                         (features.mw_per_unit(column) != 0 && oracle.reads(layout.grid_mw()));
    const double change = relative_step * (feature.upper - feature.lower);
    if (matters && change > 0 && feature.role != GB_GENERATOR_ON && feature.role != GB_GRID_MW &&
        !is_idle_generator(feature, question.values + position - column)) {
      perturbations.push_back(
          {position, question.values[position] + change > feature.upper ? -change : change});
    }
  }
  return perturbations;
}

/// The scenarios in which a perturbation flips a yes-or-no constraint, and so makes the others
/// jump.
std::vector<const char*> scenarios_that_jump(const Oracle& oracle, const Answer& base,
                                             std::span<const SharedAnswer> perturbed) {
  std::vector<const char*> scenarios;
  for (size_t k = 0; k < oracle.constraints().size(); ++k) {
    const auto flips = [&](const SharedAnswer& answer) {
      return (answer->values[k] > GB_TOLERANCE) != (base.values[k] > GB_TOLERANCE);
    };
    if ((oracle.constraints()[k].flags & GB_CONSTRAINT_INDICATOR) != 0 &&
        std::any_of(perturbed.begin(), perturbed.end(), flips)) {
      scenarios.push_back(oracle.constraints()[k].scenario);
    }
  }
  return scenarios;
}

void write_differences(const Oracle& oracle, const Answer& base,
                       std::span<const Perturbation> perturbations,
                       std::span<const SharedAnswer> perturbed, std::span<const int32_t> selected,
                       double* rows) {
  const auto jumping = scenarios_that_jump(oracle, base, perturbed);
  for (const int32_t k : selected) {
    const gb_constraint& constraint = oracle.constraints()[k];
    const auto is_own = [&](const char* name) {
      return std::strcmp(name, constraint.scenario) == 0;
    };
    for (size_t n = 0; n < perturbations.size(); ++n) {
      rows[perturbations[n].position] =
          (perturbed[n]->values[k] - base.values[k]) / perturbations[n].change;
    }
    if ((constraint.flags & GB_CONSTRAINT_INDICATOR) != 0 ||
        std::any_of(jumping.begin(), jumping.end(), is_own)) {
      std::fill_n(rows, oracle.width(), std::nan(""));
    }
    rows += oracle.width();
  }
}

}  // namespace

std::vector<double> finite_differences(Oracle& oracle, const Features& features,
                                       std::span<const Question> questions,
                                       const gb_selection& selection) {
  constexpr size_t points_per_batch = 256;
  const Layout& layout = features.layout();
  const size_t width = oracle.width();
  std::vector<double> rows(selection.starts[questions.size()] * width);
  const std::vector<SharedAnswer> bases = oracle.ask(questions);
  for (size_t first = 0, last = 0; first < questions.size(); first = last) {
    std::vector<std::vector<Perturbation>> perturbations;
    std::vector<std::vector<double>> points;
    std::vector<Question> batch;
    for (; last < questions.size() && batch.size() < points_per_batch; ++last) {
      const Question& question = questions[last];
      const bool wanted = selection.starts[last + 1] > selection.starts[last];
      perturbations.push_back(wanted ? perturbations_for(oracle, features, question)
                                     : std::vector<Perturbation>{});
      for (const auto [position, change] : perturbations.back()) {
        auto& point = points.emplace_back(question.values, question.values + width);
        point[position] += change;
        const size_t offset = position / layout.width;
        complete_point(features.grid_case(), oracle.takes_steps() ? question.step : offset,
                       layout.step(point, offset));
        batch.push_back({question.step, point.data()});
      }
    }
    const std::vector<SharedAnswer> answers = oracle.ask(batch);
    std::span<const SharedAnswer> rest = answers;
    for (size_t i = first; i < last; ++i) {
      const auto& own = perturbations[i - first];
      write_differences(oracle, *bases[i], own, rest.first(own.size()),
                        {selection.constraints + selection.starts[i],
                         selection.constraints + selection.starts[i + 1]},
                        rows.data() + selection.starts[i] * width);
      rest = rest.subspan(own.size());
    }
  }
  return rows;
}

std::vector<double> gradients_of(Oracle& oracle, const Features& features,
                                 std::span<const Question> questions,
                                 const gb_selection& selection) {
  if (!oracle.has_gradients()) {
    return finite_differences(oracle, features, questions, selection);
  }
  const Layout& layout = features.layout();
  std::vector<double> rows = oracle.ask_gradients(questions, selection);
  for (size_t i = 0; i < questions.size(); ++i) {
    const size_t end = selection.starts[i + 1] * oracle.width();
    for (size_t at = selection.starts[i] * oracle.width(); at < end; at += layout.width) {
      double* gradient = rows.data() + at;
      const double by_grid = std::exchange(gradient[layout.grid_mw()], 0);
      for (size_t column = 0; by_grid != 0 && column < layout.width; ++column) {
        const gb_feature& feature = features.all()[column];
        if (features.mw_per_unit(column) != 0 &&
            !is_idle_generator(feature, questions[i].values + at % oracle.width())) {
          gradient[column] -= features.mw_per_unit(column) * by_grid;
        }
      }
    }
  }
  return rows;
}

}  // namespace gridbrace
