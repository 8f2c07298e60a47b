/// The parts of a case that tie its units and steps together: fuel stocks and the user's own
/// constraints. The host enforces both, so a plugin need not read them.
#pragma once

#include <string>
#include <vector>

namespace gridbrace {

/// A fuel that generators share. Its price is already part of their costs.
struct Fuel {
  std::string name;
  std::string unit;  ///< a label for every amount of it: "l"
  double price = 0;
  bool has_stock = false;  ///< if false, it is unlimited and the fields below do not apply
  double initial_stock = 0;
  std::vector<double> deliveries = {};  ///< by step; each arrives as its step begins
  std::vector<double> min_stock = {};   ///< after each step
  double island_hours = 0;              ///< how long the stock must supply the islands of an outage
  /// By step: the fuel that those islands burn in that time if the outage strikes at the start of
  /// the step, and if it strikes at its end. Both are empty if island_hours is 0.
  std::vector<double> island_need_before = {};
  std::vector<double> island_need_after = {};

  static void fields(auto&& field) {
    field("name", &Fuel::name);
    field("unit", &Fuel::unit);
    field("price", &Fuel::price);
    field("has_stock", &Fuel::has_stock);
    field("initial_stock", &Fuel::initial_stock);
    field("deliveries", &Fuel::deliveries);
    field("min_stock", &Fuel::min_stock);
    field("island_hours", &Fuel::island_hours);
    field("island_need_before", &Fuel::island_need_before);
    field("island_need_after", &Fuel::island_need_after);
  }
};

/// A linear constraint of the user's own. Its value in a step is `constant` plus its terms. The
/// bounds hold for that value in each step in which it applies, or for the sum over those steps.
struct UserConstraint {
  std::string name;     ///< the two sides of "1 <= x <= 2" are two constraints of one name
  std::string text;     ///< as the user wrote it
  bool summed = false;  ///< the bounds hold for the sum over the steps
  bool has_min = false;
  bool has_max = false;
  double min = 0;
  double max = 0;
  std::vector<double> applies = {};   ///< by step, 1 or 0
  std::vector<double> constant = {};  ///< by step

  static void fields(auto&& field) {
    field("name", &UserConstraint::name);
    field("text", &UserConstraint::text);
    field("summed", &UserConstraint::summed);
    field("has_min", &UserConstraint::has_min);
    field("has_max", &UserConstraint::has_max);
    field("min", &UserConstraint::min);
    field("max", &UserConstraint::max);
    field("applies", &UserConstraint::applies);
    field("constant", &UserConstraint::constant);
  }
};

/// One term of a UserConstraint: a coefficient times a quantity of the schedule.
struct ConstraintTerm {
  int constraint = 0;                ///< its index among the case's constraints
  std::string quantity;              ///< "DG1.mw"
  std::vector<double> coefficients;  ///< by step; in a sum they include the length of the step

  static void fields(auto&& field) {
    field("constraint", &ConstraintTerm::constraint);
    field("quantity", &ConstraintTerm::quantity);
    field("coefficients", &ConstraintTerm::coefficients);
  }
};

}  // namespace gridbrace
