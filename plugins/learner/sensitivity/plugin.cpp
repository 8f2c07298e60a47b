/// The sensitivity constraints of section III-A: a plane (eq. 28) per violated constraint.
#include <cmath>
#include <gridbrace/balance.hpp>
#include <gridbrace/learner.hpp>
#include <utility>

#include "planes.hpp"

namespace gridbrace::sensitivity {
namespace {

/// A sample that moves no normalised variable further than this shows only rounding errors.
constexpr double min_move = 1e-9;

/// A normalised variable (eq. 26, 27), as a linear function of features with values in [0, 1].
struct Coordinate {
  Terms terms;
  double offset = 0;

  [[nodiscard]] double at(const double* features) const {
    double sum = offset;
    for (const Term& term : terms) {
      sum += term.coefficient * features[term.column];
    }
    return sum;
  }
};

/// The constraints of one step, or those of the horizon, around this round's answer.
class Group {
 public:
  Group(int32_t step, std::span<const gb_constraint> constraints, std::vector<Coordinate> axes)
      : step_(step), constraints_(constraints), axes_(std::move(axes)) {}

  void centre_on(const gb_sample& answer) {
    around_ = {};
    violated_.clear();
    for (const Coordinate& axis : axes_) {
      around_.centre.push_back(axis.at(answer.features));
    }
    for (size_t c = 0; c < constraints_.size(); ++c) {
      if (values_of(answer)[c] > GB_TOLERANCE) {
        violated_.push_back(c);
        around_.values.push_back(values_of(answer)[c]);
      }
    }
  }

  void add(const gb_sample& sample) {
    if (violated_.empty()) {
      return;
    }
    std::vector<double> move;
    for (size_t k = 0; k < axes_.size(); ++k) {
      const double change = axes_[k].at(sample.features) - around_.centre[k];
      move.push_back(std::abs(change) > min_move ? change : 0);
    }
    if (std::all_of(move.begin(), move.end(), [](double change) { return change == 0; })) {
      return;
    }
    around_.moves.push_back(std::move(move));
    around_.rises.push_back(rises_at(values_of(sample)));
  }

  /// Returns how many violated constraints had to go without a cut.
  size_t write_cuts(double epsilon, Model& model) const {
    std::vector<Plane> planes = fit_planes(around_);
    std::vector<Plane> cuts;
    for (size_t v = 0; v < planes.size(); ++v) {
      const std::vector<double>& slopes = planes[v].slopes;
      const bool flat = std::all_of(slopes.begin(), slopes.end(), [](double s) { return s == 0; });
      // A yes-or-no value that no sample changed says nothing about schedules further away.
      if (!slopes.empty() && !(flat && is_indicator(violated_[v]))) {
        cuts.push_back(std::move(planes[v]));
      }
    }
    const size_t left_out = planes.size() - cuts.size();
    for (const Plane& cut : without_dominated(std::move(cuts))) {
      Terms terms;
      double upper = -cut.offset - epsilon;
      for (size_t k = 0; k < axes_.size(); ++k) {
        upper -= cut.slopes[k] * axes_[k].offset;
        for (const Term& term : axes_[k].terms) {
          terms.push_back({term.column, cut.slopes[k] * term.coefficient});
        }
      }
      model.add_at_most(std::move(terms), upper);
    }
    return left_out;
  }

 private:
  [[nodiscard]] const double* values_of(const gb_sample& sample) const {
    return step_ == GB_NO_STEP ? sample.horizon_values : sample.step_values[step_];
  }
  [[nodiscard]] bool is_indicator(size_t constraint) const {
    return (constraints_[constraint].flags & GB_CONSTRAINT_INDICATOR) != 0;
  }

  /// Where a sample newly trips an indicator ("no solution"), its scenario's values mean nothing.
  [[nodiscard]] std::vector<double> rises_at(const double* values) const {
    std::vector<std::string_view> lost_scenarios;
    for (size_t c = 0; c < constraints_.size(); ++c) {
      if (values[c] > GB_TOLERANCE && is_indicator(c) &&
          !std::binary_search(violated_.begin(), violated_.end(), c)) {
        lost_scenarios.emplace_back(constraints_[c].scenario);
      }
    }
    std::vector<double> rises;
    for (size_t v = 0; v < violated_.size(); ++v) {
      const size_t c = violated_[v];
      const bool lost =
          !is_indicator(c) && std::find(lost_scenarios.begin(), lost_scenarios.end(),
                                        constraints_[c].scenario) != lost_scenarios.end();
      rises.push_back(lost ? std::nan("") : values[c] - around_.values[v]);
    }
    return rises;
  }

  int32_t step_;
  std::span<const gb_constraint> constraints_;
  std::vector<Coordinate> axes_;
  std::vector<size_t> violated_;
  Neighbourhood around_;
};

/// The variables on which the steps from `first` up to `end` depend.
std::vector<Coordinate> axes_of(const sdk::Setup& setup, const Case& grid_case, size_t first,
                                size_t end) {
  const Layout layout(grid_case);
  const bool by_level = setup.options().text("storage") == "level";
  std::vector<Coordinate> axes;
  const auto add_range = [&](int32_t feature, double lower, double upper) {
    if (upper > lower) {
      axes.push_back({{{feature, 1 / (upper - lower)}}, -lower / (upper - lower)});
    }
  };
  for (size_t step = first; step < end; ++step) {
    for (size_t g = 0; g < layout.generators; ++g) {
      const Generator& unit = grid_case.generators[g];
      const int32_t on = setup.feature_index(step, Layout::generator_on(g));
      add_range(on, 0, 1);
      if (const double range_mw = unit.max_mw - unit.min_mw; range_mw > 0) {
        // Eq. 26 clipped to 0 for a unit that is off, which this form does linearly.
        axes.push_back({{{setup.feature_index(step, layout.generator_mw(g)), 1 / range_mw},
                         {on, -unit.min_mw / range_mw}}});
      }
    }
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    const Storage& unit = grid_case.storages[b];
    for (size_t step = by_level && first > 0 ? first - 1 : first; step < end; ++step) {
      if (by_level || unit.backup_minutes > 0 || unit.absorb_minutes > 0) {
        add_range(setup.feature_index(step, layout.storage_mwh(b)), 0, unit.capacity_mwh);
      }
      if (!by_level) {
        add_range(setup.feature_index(step, layout.storage_mw(b)), -unit.max_charge_mw,
                  unit.max_discharge_mw);
      }
    }
  }
  layout.each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
    for (size_t step = first; step < end; ++step) {
      add_range(setup.feature_index(step, column), 0, curtailable_mw(unit, step));
    }
  });
  for (size_t i = 0; i < layout.injections; ++i) {
    for (size_t step = first; step < end; ++step) {
      add_range(setup.feature_index(step, layout.injection(i)), 0,
                grid_case.injections[i].upper[step]);
    }
  }
  return axes;
}

/// The planes depend on where they are drawn, so a solver's arbitrary choice among equally cheap
/// generators would steer the whole run. A penalty of at most `share` of each unit's running cost
/// settles such ties for the larger unit, which leaves more reserve.
void prefer_larger_units(const sdk::Setup& setup, double share, Model& model) {
  const Case grid_case = setup.read_case();
  double largest_mw = 0;
  for (const Generator& unit : grid_case.generators) {
    largest_mw = std::max(largest_mw, unit.max_mw);
  }
  for (int32_t step = 0; step < grid_case.steps; ++step) {
    Terms terms;
    for (size_t g = 0; g < grid_case.generators.size(); ++g) {
      const Generator& unit = grid_case.generators[g];
      const double full_cost = std::abs(unit.cost_per_mwh) * unit.max_mw * grid_case.step_hours;
      if (full_cost > 0 && unit.max_mw < largest_mw) {
        terms.push_back({setup.feature_index(step, Layout::generator_on(g)),
                         full_cost * (1 - unit.max_mw / largest_mw)});
      }
    }
    if (!terms.empty()) {
      terms.push_back({model.add_column({.cost = share, .step = step}), -1});
      model.add_equal(std::move(terms), 0);
    }
  }
}

class Sensitivity {
 public:
  static constexpr const char* knows_additions =
      "injections cyclic_levels final_ranges cost_curves";

  static sdk::About about() {
    return {"sensitivity",
            "1.1.0",
            "Adds a plane for each violated constraint, with slopes from the samples around it.",
            {sdk::number_option("epsilon", "1e-4", 1e-9, 1,
                                "Margin by which each plane tightens its constraint."),
             sdk::number_option("tie_break", "1e-4", 0, 0.01,
                                "Penalty, as a share of running cost, that settles ties between "
                                "equally cheap generators for the larger one. 0 leaves them to the "
                                "MILP solver."),
             sdk::text_option("storage", "level", "level|power",
                              "What stands for a storage in a plane. The paper takes its level.")}};
  }

  explicit Sensitivity(const sdk::Setup& setup)
      : setup_(setup),
        epsilon_(setup.options().number("epsilon")),
        pending_tie_break_(setup.options().number("tie_break")) {
    const Case grid_case = setup.read_case();
    const size_t steps = setup.raw().step_count;
    for (size_t step = 0; step < steps; ++step) {
      groups_.emplace_back(step, setup.step_constraints(),
                           axes_of(setup, grid_case, step, step + 1));
    }
    groups_.emplace_back(GB_NO_STEP, setup.horizon_constraints(),
                         axes_of(setup, grid_case, 0, steps));
  }

  void observe(const gb_sample& sample) {
    if (sample.step != GB_NO_STEP) {
      return;
    }
    for (Group& group : groups_) {
      if (sample.origin == GB_FROM_MILP) {
        group.centre_on(sample);
      } else {
        group.add(sample);
      }
    }
  }

  sdk::Lesson learn(const gb_round& round) {
    sdk::Lesson lesson(setup_, GB_LESSON_UNCHANGED);
    if (round.answer == nullptr) {
      return lesson;
    }
    size_t left_out = 0;
    for (const Group& group : groups_) {
      left_out += group.write_cuts(epsilon_, lesson.model);
    }
    if (lesson.model.row_count() > 0) {
      lesson.effect = GB_LESSON_ADDS;
      if (const double share = std::exchange(pending_tie_break_, 0); share > 0) {
        prefer_larger_units(setup_, share, lesson.model);
      }
    } else if (left_out > 0) {
      setup_.log(GB_LOG_WARNING,
                 "No sample shows a slope for any violated constraint. This learner needs whole "
                 "schedules near the MILP's answer, as the sampler \"perturbation\" draws them.");
    }
    return lesson;
  }

 private:
  sdk::Setup setup_;
  double epsilon_;
  double pending_tie_break_;  ///< 0 once a lesson has carried it
  std::vector<Group> groups_;
};

}  // namespace
}  // namespace gridbrace::sensitivity

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::learner_plugin<gridbrace::sensitivity::Sensitivity>();
}
