/// The module of the user's own linear constraints. Their syntax and their rows have files of
/// their own.
#include "equipment/constraints.hpp"

#include <fmt/core.h>

#include "case/time_window.hpp"
#include "equipment/applying_steps.hpp"
#include "equipment/constraint_syntax.hpp"
#include "equipment/fuels.hpp"
#include "equipment/modules.hpp"
#include "equipment/unit_keys.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

const Section& constraint_section() {
  using enum Key::Type;
  // clang-format off
  static const Section section{"constraints", "constraint",
    "A linear constraint: its rule, or a map that holds the rule.", {
    {"rule", text, "", "", "The constraint"},
    {"series", other, "none", "",
     "[Series](series.md) by name, which the rule may use like numbers", non_negative, "",
     R"("type": ["object", "null"], "additionalProperties": {"$ref": "#/definitions/series"})"},
    {"when", series, "1", "", "A series of 1 for the steps in which it applies, and 0 for others"},
    {"first_step", count, "the first", "", "It applies from this step, counting from 0",
     step_counts},
    {"last_step", count, "the last", "", "It applies up to this step", step_counts},
    {"from", text, "none", "",
     "In place of `first_step`: it applies from this time, as for an [outage](#scenarios)"},
    {"until", text, "none", "", "In place of `last_step`: it applies up to this time"},
  }, false, true};
  // clang-format on
  return section;
}

void read_named_series(const Entry& entry, ConstraintScope& scope) {
  for (const Node& node : named_entries(entry.node, "series")) {
    const bool is_word = is_letter(node.key.front()) && std::ranges::all_of(node.key, [](char c) {
                           return is_letter(c) || is_digit(c) || c == '_';
                         });
    if (!is_word || node.key == "sum" || scope.vocabulary.contains(node.key)) {
      throw InputError(node.where,
                       fmt::format("{} cannot be the name of a series.", in_quotes(node.key)),
                       "Choose a word of letters, digits and _ that means nothing else in a rule.");
    }
    scope.series[node.key] = entry.context.series.read(node);
  }
}

/// The MILP bounds the fuel of a bent curve only from below, so a row must not reward burning it.
void refuse_concave_fuel(const Case& grid_case, const Node& node, const ParsedConstraint& parsed) {
  for (const auto& [name, coefficients] : parsed.terms) {
    const Quantity quantity = find_quantity(grid_case, name).value();
    const auto rewards = [&](double weight) {
      return (parsed.min && weight > 0) || (parsed.max && weight < 0);
    };
    if (quantity.kind == Quantity::Kind::fuel && std::ranges::any_of(coefficients, rewards) &&
        std::ranges::any_of(grid_case.generators[quantity.index].bend_fuel_per_mwh,
                            [](double rise) { return rise > 0; })) {
      throw InputError(node.where,
                       fmt::format("constraint {} asks for at least some amount of {}, which is "
                                   "not convex, since that unit's \"fuel_curve\" bends.",
                                   node.key, name),
                       "Limit fuel only from above, or state the rule by the unit's mw.");
    }
  }
}

void read_constraint(const Node& node, CaseContext& context, ConstraintScope scope,
                     Case& grid_case) {
  Series applies(grid_case.steps, 1);
  if (!node.is_scalar()) {
    const Entry entry(node, constraint_section(), context);
    read_named_series(entry, scope);
    if (const Node* when = node.find("when")) {
      applies = read_switch_series(*when, entry.owner(),
                                   "Write 1 for each step in which it applies, and 0 for others.",
                                   context);
    }
    const StatedWindow window = read_stated_window(node, entry.owner(), context.series.horizon());
    for (int step = 0; step < grid_case.steps; ++step) {
      applies[step] = step >= window.first_step && step < window.end_step ? applies[step] : 0;
    }
  }
  if (std::ranges::count(applies, 0) == grid_case.steps) {
    log(LogLevel::warning, fmt::format("{}: constraint {} applies in no step of the horizon.",
                                       node.where.text(), node.key));
  }
  const Node& rule = node.is_scalar() ? node : node.at("rule");
  for (ParsedConstraint& parsed : parse_constraint(node.key, rule, scope)) {
    refuse_concave_fuel(grid_case, node, parsed);
    for (auto& [quantity, coefficients] : parsed.terms) {
      grid_case.constraint_terms.push_back(
          {static_cast<int>(grid_case.constraints.size()), quantity, std::move(coefficients)});
    }
    grid_case.constraints.push_back({.name = node.key,
                                     .text = std::string(trimmed(rule.scalar)),
                                     .summed = parsed.summed,
                                     .has_min = parsed.min.has_value(),
                                     .has_max = parsed.max.has_value(),
                                     .min = parsed.min.value_or(0),
                                     .max = parsed.max.value_or(0),
                                     .applies = applies,
                                     .constant = std::move(parsed.constant)});
  }
}

void audit_constraint(LinearAudit& audit, const ResolvedConstraint& constraint) {
  const UserConstraint& stated = *constraint.stated;
  const Case& grid_case = audit.grid_case;
  const auto check = [&](int step, double value) {
    const double excess = std::max(stated.has_max ? value - stated.max : -infinity,
                                   stated.has_min ? stated.min - value : -infinity);
    audit.check("constraint", stated.name, step, excess, constraint.scale);
  };
  if (stated.summed && std::ranges::count(stated.applies, 0) < grid_case.steps) {
    check(GB_NO_STEP, constraint.sum_before(grid_case, grid_case.steps, audit.schedule));
  }
  for (int step = 0; step < grid_case.steps && !stated.summed; ++step) {
    if (stated.applies[step] != 0) {
      check(step, constraint.value_at(grid_case, step, audit.schedule));
    }
  }
}

/// The least and the most that the steps from `first` on can add to a sum.
std::pair<double, double> range_from(const Case& whole, const ResolvedConstraint& constraint,
                                     int first) {
  double min = 0;
  double max = 0;
  for (int step = first; step < whole.steps; ++step) {
    if (constraint.stated->applies[step] == 0) {
      continue;
    }
    min += constraint.stated->constant[step];
    max += constraint.stated->constant[step];
    for (const auto& [quantity, coefficients] : constraint.terms) {
      const auto [low, high] = range_of(whole, quantity, step);
      const double weight = (*coefficients)[step];
      min += weight * (weight > 0 ? low : high);
      max += weight * (weight > 0 ? high : low);
    }
  }
  return {min, max};
}

/// A window gets its steps' share of what the past has left of a bound, as far as the later steps
/// can make up the rest. With Allowance::all it may leave them all that they can do.
void share_sum(const Handover& handover, const ResolvedConstraint& constraint,
               UserConstraint& part) {
  const Case& whole = handover.whole;
  const double used = constraint.sum_before(whole, handover.range.first, handover.past);
  const auto [min_later, max_later] = range_from(whole, constraint, handover.range.end);
  const double share = share_of_steps_left(constraint.stated->applies, whole.steps, handover.range);
  const auto own_part = [&, min = min_later, max = max_later](double bound, double later) {
    const double left = bound - used;
    return handover.allowance == Allowance::pro_rata
               ? std::clamp(share * left, left - max, left - min)
               : left - later;
  };
  part.min = own_part(part.min, max_later);
  part.max = own_part(part.max, min_later);
}

class ConstraintModule : public Module {
 public:
  [[nodiscard]] const Section* section() const override { return &constraint_section(); }

  void link(const Node& root, CaseContext& context, Case& grid_case) const override {
    const std::vector<Node>& entries = named_entries(root, section()->name);
    const Vocabulary vocabulary = entries.empty() ? Vocabulary() : vocabulary_of(grid_case);
    size_t work_left = input_limits::constraint_values;
    for (const Node& node : entries) {
      read_constraint(node, context, {grid_case, vocabulary, {}, work_left}, grid_case);
    }
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    add_constraint_rows(model, formulation);
  }

  void audit(LinearAudit& audit) const override {
    for (const ResolvedConstraint& constraint : resolved_constraints(audit.grid_case)) {
      audit_constraint(audit, constraint);
    }
  }

  [[nodiscard]] std::string explain(const Case& grid_case,
                                    const LinearViolation& violation) const override {
    const auto found =
        std::ranges::find(grid_case.constraints, violation.element, &UserConstraint::name);
    return violation.kind != "constraint" || found == grid_case.constraints.end()
               ? ""
               : fmt::format("constraint {} ({}) missed by {:.4g}", found->name, found->text,
                             violation.value);
  }

  void list_totals(const Case& grid_case, std::span<const double> schedule,
                   std::vector<Total>& totals) const override {
    for (const ResolvedConstraint& constraint : resolved_constraints(grid_case)) {
      const UserConstraint& stated = *constraint.stated;
      if (stated.summed) {
        totals.push_back({.name = "constraints." + stated.name,
                          .text = stated.text,
                          .value = constraint.sum_before(grid_case, grid_case.steps, schedule),
                          .min = stated.has_min ? stated.min : -infinity,
                          .max = stated.has_max ? stated.max : infinity});
      }
    }
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    for (UserConstraint& constraint : part.constraints) {
      range.cut({&constraint.applies, &constraint.constant});
    }
    for (ConstraintTerm& term : part.constraint_terms) {
      range.cut({&term.coefficients});
    }
  }

  void inherit(const Handover& handover, Case& window) const override {
    for (size_t i = 0;
         const ResolvedConstraint& constraint : resolved_constraints(handover.whole)) {
      if (UserConstraint& part = window.constraints[i++]; part.summed) {
        share_sum(handover, constraint, part);
      }
    }
  }
};

}  // namespace

double ResolvedConstraint::value_at(const Case& grid_case, size_t step,
                                    std::span<const double> schedule) const {
  double value = stated->constant[step];
  for (const auto& [quantity, coefficients] : terms) {
    value += (*coefficients)[step] * value_of(grid_case, quantity, step, schedule);
  }
  return value;
}

double ResolvedConstraint::sum_before(const Case& grid_case, int end,
                                      std::span<const double> schedule) const {
  double sum = 0;
  for (int step = 0; step < end; ++step) {
    sum += stated->applies[step] != 0 ? value_at(grid_case, step, schedule) : 0;
  }
  return sum;
}

std::vector<ResolvedConstraint> resolved_constraints(const Case& grid_case) {
  std::vector<ResolvedConstraint> all;
  for (const UserConstraint& stated : grid_case.constraints) {
    all.push_back({&stated});
  }
  for (const ConstraintTerm& term : grid_case.constraint_terms) {
    const Quantity quantity = find_quantity(grid_case, term.quantity).value();
    ResolvedConstraint& constraint = all.at(term.constraint);
    constraint.terms.push_back({quantity, &term.coefficients});
    const double per_mw = quantity.kind == Quantity::Kind::fuel
                              ? full_load_fuel_per_mwh(grid_case.generators[quantity.index])
                              : 1;
    for (const double coefficient : term.coefficients) {
      constraint.scale = std::max(constraint.scale, per_mw * std::abs(coefficient));
    }
  }
  for (ResolvedConstraint& constraint : all) {
    constraint.scale = std::isnormal(constraint.scale) ? constraint.scale : 1;
  }
  return all;
}

const Module& constraint_module() {
  static const ConstraintModule module;
  return module;
}

void keep_constraints_within_steps(Case& grid_case) {
  for (size_t i = 0; const ResolvedConstraint& constraint : resolved_constraints(grid_case)) {
    UserConstraint& stated = grid_case.constraints[i++];
    if (stated.summed || std::ranges::any_of(constraint.terms, [&](const auto& term) {
          return spans_steps(grid_case, term.quantity);
        })) {
      std::ranges::fill(stated.applies, 0);
    }
  }
}

}  // namespace gridbrace
