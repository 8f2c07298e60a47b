/// The user's constraints as rows of the MILP.
#include <set>
#include <utility>

#include "equipment/constraints.hpp"
#include "model/row_writer.hpp"

namespace gridbrace {
namespace {

class ConstraintRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

  void add(const ResolvedConstraint& constraint) {
    const UserConstraint& stated = *constraint.stated;
    Expression sum;
    bool has_steps = false;
    for (int32_t step = 0; step < case_.steps; ++step) {
      if (stated.applies[step] == 0) {
        continue;
      }
      has_steps = true;
      add_step(constraint, step, sum);
      if (!stated.summed) {
        add_requirement(constraint, step, std::exchange(sum, {}));
      }
    }
    if (stated.summed && has_steps) {
      add_requirement(constraint, GB_NO_STEP, std::move(sum));
    }
  }

 private:
  void add_requirement(const ResolvedConstraint& constraint, int32_t step, Expression sum) {
    const UserConstraint& stated = *constraint.stated;
    require_scaled({"constraints." + stated.name, step, 0, "", constraint.scale},
                   stated.has_min ? stated.min - sum.constant : -infinity, std::move(sum.terms),
                   stated.has_max ? stated.max - sum.constant : infinity);
  }

  void add_step(const ResolvedConstraint& constraint, int32_t step, Expression& sum) {
    using enum Quantity::Kind;
    const UserConstraint& stated = *constraint.stated;
    sum.constant += stated.constant[step];
    double on_trade = 0;
    std::map<size_t, double> on_cycling;
    for (const auto& [quantity, coefficients] : constraint.terms) {
      const double weight = (*coefficients)[step];
      Expression own = expression_of(quantity, step);
      if (stated.summed && (quantity.kind == load || quantity.kind == reserve)) {
        // In a column of its own step, so that the marginal cost of that step's load sees it.
        const double fixed = std::exchange(own.constant, 0);
        own.terms.push_back({model_.add_column({"constraints." + stated.name, "load_term"},
                                               {fixed, fixed, 0, false, step}),
                             1});
      }
      sum.constant += weight * own.constant;
      for (const auto [column, coefficient] : own.terms) {
        sum.terms.push_back({column, weight * coefficient});
      }
      if (quantity.kind == buy || quantity.kind == sell) {
        on_trade += weight;
      } else if (quantity.kind == charge || quantity.kind == discharge) {
        on_cycling[quantity.index] += weight;
      }
    }
    // Two opposite flows at once would be a way round a row that rewards their sum.
    const auto rewards = [&](double weight) {
      return (stated.has_min && weight > 0) || (stated.has_max && weight < 0);
    };
    if (rewards(on_trade)) {
      keep_trade_apart(step);
    }
    for (const auto& [storage, weight] : on_cycling) {
      if (rewards(weight)) {
        milp_.column_is_integer[model_.charging_columns[storage][step]] = 1;
      }
    }
  }

  void keep_trade_apart(int32_t step) {
    if (!steps_kept_apart_.insert(step).second) {
      return;
    }
    for (const Balance& balance : model_.balances[step]) {
      forbid_buying_while_selling(balance, step);
    }
  }

  Expression trade(int32_t step, int32_t Balance::*direction) {
    Expression sum;
    for (const Balance& balance : model_.balances[step]) {
      sum.terms.push_back({balance.*direction, 1});
    }
    return sum;
  }

  /// `base_mw` plus `sign` times what is curtailed of a plant.
  Expression with_curtailment(int32_t step, size_t plant, double sign, double base_mw) {
    Expression sum{.constant = base_mw};
    layout_.each_curtailment(case_, [&](const Renewable& unit, size_t column) {
      if (&unit == &case_.renewables[plant]) {
        sum.terms.push_back({model_.column_of(step, column), sign});
      }
    });
    return sum;
  }

  Expression expression_of(Quantity quantity, int32_t step) {
    using enum Quantity::Kind;
    const size_t index = quantity.index;
    switch (quantity.kind) {
      case entry:
        return expression(step, index);
      case start:
        return {model_.generator_terms[index].starts[step]};
      case fuel:
        return {model_.generator_terms[index].fuel_per_hour[step]};
      case charge:
        return expression(step, features_.charge_mw(index));
      case discharge:
        return expression(step, features_.discharge_mw(index));
      case renewable:
        return with_curtailment(step, index, -1, case_.renewables[index].output_mw[step]);
      case curtailed:
        return with_curtailment(step, index, 1, 0);
      case buy:
        return trade(step, &Balance::buy);
      case sell:
        return trade(step, &Balance::sell);
      case load:
        return {.constant = case_.load_mw[step]};
      case capacity:
        return expression(step, features_.capacity_mw());
      case reserve:
        break;
    }
    return expression(step, features_.reserve_mw());
  }

  std::set<int32_t> steps_kept_apart_;
};

}  // namespace

void add_constraint_rows(SchedulingModel& model, Formulation formulation) {
  ConstraintRows rows(model, formulation);
  for (const ResolvedConstraint& constraint : resolved_constraints(model.features->grid_case())) {
    rows.add(constraint);
  }
}

}  // namespace gridbrace
