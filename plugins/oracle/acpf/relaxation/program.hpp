/// A factorable program: linear but for a few kinds of small relations, each of which has a known
/// convex envelope over any box of its arguments.
#pragma once

#include <gridbrace/model.hpp>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "droop.hpp"

namespace gridbrace::acpf {

using Variable = int32_t;

struct Range {
  double lower = -infinity;
  double upper = infinity;

  [[nodiscard]] double width() const { return upper - lower; }
  [[nodiscard]] double middle() const { return (lower + upper) / 2; }
  [[nodiscard]] double min_size() const { return std::max({0.0, lower, -upper}); }
  [[nodiscard]] double max_size() const { return std::max(-lower, upper); }
  [[nodiscard]] Range widened(double by) const { return {lower - by, upper + by}; }
  void narrow(Range other) { *this = {std::max(lower, other.lower), std::min(upper, other.upper)}; }

  friend Range operator*(Range a, Range b) {
    const auto [least, most] =
        std::minmax({a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper});
    return {least, most};
  }
};

/// A constant and a sum of variables. The `column` of each term is a Variable.
struct Affine {
  double constant = 0;
  Terms terms = {};

  Affine(double value = 0) : constant(value) {}
  [[nodiscard]] static Affine of(Variable variable, double factor = 1) {
    Affine single;
    single.terms = {{variable, factor}};
    return single;
  }

  Affine& add(const Affine& other, double factor = 1) {
    constant += factor * other.constant;
    for (size_t i = 0; factor != 0 && i < other.terms.size(); ++i) {
      terms.push_back({other.terms[i].column, factor * other.terms[i].coefficient});
    }
    return *this;
  }
  friend Affine operator+(Affine a, const Affine& b) { return std::move(a.add(b)); }
  friend Affine operator-(Affine a, const Affine& b) { return std::move(a.add(b, -1)); }
  friend Affine operator*(double factor, const Affine& a) {
    return std::move(Affine().add(a, factor));
  }

  [[nodiscard]] double at(std::span<const double> values) const {
    double sum = constant;
    for (const auto& [variable, factor] : terms) {
      sum += factor * values[variable];
    }
    return sum;
  }
  [[nodiscard]] Range over(std::span<const Range> ranges) const {
    Range sum{constant, constant};
    for (const auto& [variable, factor] : terms) {
      if (factor != 0) {
        sum.lower += factor * (factor > 0 ? ranges[variable].lower : ranges[variable].upper);
        sum.upper += factor * (factor > 0 ? ranges[variable].upper : ranges[variable].lower);
      }
    }
    return sum;
  }
};

// Each relation gives the value of an output from its arguments.

/// (first^2 + second^2) / divisor, with a divisor that is not negative. Absent ones are 0 and 1.
struct Square {
  Variable first;
  std::optional<Variable> second = {};
  std::optional<Variable> divisor = {};
  std::optional<Affine> ceiling = {};  ///< a function that is known to lie above it
};

/// curve(origin + argument). With an `active` power, that is clipped to what the rating leaves.
struct Piecewise {
  Variable argument;
  double origin;
  DroopCurve curve;
  std::optional<Variable> active = {};
  double rating = 0;
};

struct Product {
  Variable first;
  Variable second;
};

/// The sum over the edges of a loop of atan2(across, along) - across. It is exact only up to a
/// multiple of 2 pi, and `winding_margin` says how far the angles must turn for that to matter.
struct AngleSum {
  struct Edge {
    Affine across;
    Affine along;
  };

  std::vector<Edge> edges;
  double winding_margin;
};

struct Relation {
  Variable output;
  std::variant<Square, Piecewise, Product, AngleSum> rule;
  double weight;  ///< roughly the power that a unit of the output stands for
  /// Relations of one pool move nearly in step, so one weighted row serves them all; -1 for none.
  int pool = -1;
};

/// |(first, second)| <= radius.
struct Disc {
  Affine first;
  Affine second;
  Affine radius;
};

struct LinearRow {
  Affine sum;
  Range range;
};

/// Its variables are the columns of an LP, or dense sums of those, which it calls forms. The ranges
/// of both are constraints.
class Program {
 public:
  std::vector<Range> ranges;  ///< by variable
  std::vector<Relation> relations;
  std::vector<Disc> discs;
  std::vector<LinearRow> rows;

  /// The range must be finite once the first relations have narrowed it.
  Variable add_column(Range range) {
    columns_.push_back(static_cast<Variable>(ranges.size()));
    return add_variable(range, {true, columns_.size() - 1});
  }
  /// A variable whose form is written later, through form_of.
  Variable add_form(Range range = {}) { return add_variable(range, {false, form_count_++}); }
  /// A variable that stands for a sum of earlier ones.
  Variable define(const Affine& sum, Range range = {});
  /// A column that follows a rule.
  Variable relate(decltype(Relation::rule) rule, double weight);
  void require(Range range, Affine sum) { rows.push_back({std::move(sum), range}); }

  /// Ends the adding of columns.
  void close_columns() { forms_.assign(form_count_ * form_width(), 0); }
  /// Once the forms of add_form are written, writes those of `define`, which must come no later.
  void write_definitions();

  [[nodiscard]] std::span<const Variable> columns() const { return columns_; }
  [[nodiscard]] bool is_column(Variable variable) const { return places_[variable].is_column; }
  [[nodiscard]] size_t column_of(Variable variable) const { return places_[variable].index; }
  /// A form has a coefficient per column, and then a constant.
  [[nodiscard]] size_t form_width() const { return columns_.size() + 1; }
  [[nodiscard]] std::span<double> form_of(Variable variable) {
    return {forms_.data() + places_[variable].index * form_width(), form_width()};
  }
  /// Adds a sum of variables to a form.
  void expand(const Affine& sum, std::span<double> form) const;
  /// The value of each variable, from those of the columns.
  void evaluate(std::span<const double> by_column, std::vector<double>& values) const;
  /// Narrows the ranges of the forms to what those of the columns allow.
  void narrow_forms(std::span<Range> narrowed) const;

 private:
  struct Place {
    bool is_column;
    size_t index;  ///< among the columns or the forms
  };

  Variable add_variable(Range range, Place place) {
    ranges.push_back(range);
    places_.push_back(place);
    return static_cast<Variable>(ranges.size()) - 1;
  }
  [[nodiscard]] const double* form_data(size_t index) const {
    return forms_.data() + index * form_width();
  }

  std::vector<Place> places_;
  std::vector<Variable> columns_;
  size_t form_count_ = 0;
  std::vector<double> forms_;
  std::vector<std::pair<Variable, Affine>> definitions_;
};

}  // namespace gridbrace::acpf
