/// The base of the classes that write a module's rows, with the rows that several modules need.
#pragma once

#include "model/scheduling_model.hpp"

namespace gridbrace {

/// The columns of a unit's starts and stops: those in one step, or their counts up to it.
struct StartStop {
  int32_t starts;
  int32_t stops;
};

class RowWriter {
 public:
  RowWriter(SchedulingModel& model, Formulation formulation)
      : model_(model),
        milp_(model.milp),
        features_(*model.features),
        layout_(features_.layout()),
        case_(features_.grid_case()),
        is_tight_(formulation != Formulation::plain),
        is_exact_(formulation == Formulation::exact) {}

 protected:
  Expression& expression(size_t step, size_t column) {
    return model_.expressions[features_.index(step, column)];
  }

  /// A fixed column, for the state before the horizon.
  int32_t constant(double value) { return model_.add_column({"constant"}, {value, value}); }

  /// Adds a row that states a Requirement.
  void require(std::string name, int32_t step, double lower, Terms terms, double upper) {
    const int32_t row = model_.add_row({name}, step, lower, std::move(terms), upper);
    model_.requirements.push_back({std::move(name), step, row});
  }

  /// For a row in the user's own units, which is divided by the requirement's scale.
  void require_scaled(Requirement requirement, double lower, Terms terms, double upper) {
    for (Term& term : terms) {
      term.coefficient /= requirement.scale;
    }
    requirement.row =
        model_.add_row({requirement.name}, requirement.step, lower / requirement.scale,
                       std::move(terms), upper / requirement.scale);
    model_.requirements.push_back(std::move(requirement));
  }

  /// Eq. 7 and 8: a binary keeps a part of the network from buying and selling in one step.
  void forbid_buying_while_selling(const Balance& balance, int32_t step) {
    const double buy_mw = milp_.column_upper[balance.buy];
    const double sell_mw = milp_.column_upper[balance.sell];
    if (buy_mw > 0 && sell_mw > 0) {
      const int32_t selling = model_.add_column({"grid", "selling"}, {0, 1, 0, true, step});
      model_.add_at_most({"grid", "buy_unless_selling"}, step,
                         {{balance.buy, 1}, {selling, buy_mw}}, buy_mw);
      model_.add_at_most({"grid", "sell_if_selling"}, step,
                         {{balance.sell, 1}, {selling, -sell_mw}}, 0);
    }
  }

  /// Eq. 13 to 15, with cumulative counts of starts and stops. Branching on whether a unit has
  /// started by a step splits a search far more evenly than branching on whether it runs then.
  /// Entry t + 1 of the result holds the counts up to step t.
  std::vector<StartStop> add_start_counts(const std::string& key, const auto& unit,
                                          bool initially_active,
                                          const std::vector<int32_t>& modes) {
    const double max_starts =
        unit.max_starts != unlimited_starts && is_tight_ ? unit.max_starts : case_.steps;
    const double before = initially_active ? 1 : 0;
    std::vector<StartStop> counts{{constant(0), constant(0)}};
    for (int32_t step = 0; step < case_.steps; ++step) {
      const auto [started, stopped] = counts.back();
      const auto [starts, stops] = counts.emplace_back(StartStop{
          model_.add_column({key, "starts_so_far"}, {0, max_starts, 0, true, step}),
          model_.add_column({key, "stops_so_far"}, {0, max_starts + before, 0, true, step})});
      model_.add_equal({key, "state_from_counts"}, step,
                       {{modes[step], 1}, {starts, -1}, {stops, 1}}, before);
      model_.add_at_least({key, "starts_never_fall"}, step, {{starts, 1}, {started, -1}}, 0);
      model_.add_at_least({key, "stops_never_fall"}, step, {{stops, 1}, {stopped, -1}}, 0);
      // These two rule out a start and a stop in one step.
      model_.add_at_most({key, "stop_after_start"}, step, {{stops, 1}, {started, -1}}, before);
      model_.add_at_most({key, "start_after_stop"}, step, {{starts, 1}, {stopped, -1}}, 1 - before);
      model_.counter_columns.insert(model_.counter_columns.end(), {starts, stops});
    }
    require_starts(key, unit, {{counts.back().starts, 1}});
    return counts;
  }

  void require_starts(const std::string& key, const auto& unit, const Terms& total) {
    if (unit.min_starts > 0) {
      require(key + ".min_starts", GB_NO_STEP, unit.min_starts, total, infinity);
    }
    if (unit.max_starts != unlimited_starts) {
      require(key + ".max_starts", GB_NO_STEP, -infinity, total, unit.max_starts);
    }
  }

  SchedulingModel& model_;
  Model& milp_;
  const Features& features_;
  const Layout& layout_;
  const Case& case_;
  bool is_tight_;
  bool is_exact_;
};

}  // namespace gridbrace
