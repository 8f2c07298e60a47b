#include "equipment/constraint_syntax.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <utility>

#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// number + series + the terms. Once it is `summed`, the last two stand for their sums.
struct LinearForm {
  double number = 0;
  Series series = {};  ///< empty for none
  std::map<std::string, Series> terms = {};
  bool summed = false;

  [[nodiscard]] bool is_number() const { return series.empty() && terms.empty(); }
  [[nodiscard]] bool is_of_a_step() const { return !is_number() && !summed; }
  [[nodiscard]] double known_value(size_t step) const {
    return number + (series.empty() ? 0 : series[step]);
  }
};

enum class Comparison { at_most, at_least, equal };

/// Every name ends in ASCII, so a sign such as "≤" or a no-break space may follow it at once.
bool continues_name(char letter) {
  return is_letter(letter) || is_digit(letter) || letter == '_' || letter == '.';
}

class ConstraintParser {
 public:
  ConstraintParser(const std::string& name, const Node& text, const ConstraintScope& scope)
      : name_(name),
        where_(text.where),
        rest_(text.as_text()),
        scope_(scope),
        steps_(static_cast<size_t>(scope.grid_case.steps)) {
    const auto measure = [&](const auto& names) {
      for (const auto& entry : names) {
        longest_name_ = std::max(longest_name_, entry.first.size());
      }
    };
    measure(scope.vocabulary);
    measure(scope.series);
  }

  std::vector<ParsedConstraint> parse() {
    std::vector<ParsedConstraint> parsed;
    LinearForm left = side();
    std::optional<Comparison> earlier;
    do {
      const Comparison sense = comparison();
      if (earlier && (parsed.size() > 1 || sense != *earlier || sense == Comparison::equal)) {
        fail("has comparisons that form no range", "Write one, or two as in 1 <= DG1.mw <= 2.");
      }
      LinearForm right = side();
      parsed.push_back(compare(left, sense, right));
      left = std::move(right);
      earlier = sense;
    } while (!rest_.empty());
    return parsed;
  }

 private:
  [[noreturn]] void fail(std::string_view fault, std::string_view remedy) const {
    throw InputError(where_, fmt::format("constraint {} {}.", name_, fault), remedy);
  }

  [[nodiscard]] std::string place() const {
    return rest_.empty() ? "at its end" : "before " + in_quotes(rest_);
  }

  void spend(size_t series_count) const {
    const size_t numbers = std::max<size_t>(series_count, 1) * steps_;
    if (numbers > scope_.work_left) {
      fail(fmt::format("takes the constraints past {} coefficients",
                       input_limits::constraint_values),
           "Name fewer units in them, or shorten the horizon.");
    }
    scope_.work_left -= numbers;
  }

  void skip_blanks() {
    constexpr std::string_view no_break_space = "\u00a0";
    do {
      rest_.remove_prefix(rest_.starts_with(no_break_space) ? no_break_space.size() : 0);
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    } while (rest_.starts_with(no_break_space));
  }

  /// A rule that is pasted from a document may have the typographer's signs.
  bool accept_minus() { return accept("-") || accept("−"); }
  bool accept_times() { return accept("*") || accept("×") || accept("·"); }

  bool accept(std::string_view token) {
    skip_blanks();
    const bool is_next = rest_.starts_with(token);
    rest_.remove_prefix(is_next ? token.size() : 0);
    return is_next;
  }

  Comparison comparison() {
    if (accept("<=") || accept("≤")) {
      return Comparison::at_most;
    }
    if (accept(">=") || accept("≥")) {
      return Comparison::at_least;
    }
    if (!rest_.starts_with("=<") && !rest_.starts_with("=>") && (accept("==") || accept("="))) {
      return Comparison::equal;
    }
    if (rest_.empty() || std::string_view("<>=!").find(rest_.front()) != std::string_view::npos) {
      fail(fmt::format("needs <=, >= or = {}", place()),
           "Compare two sides, as in sum(0.7 * DG1.mw) <= 12. A limit may always be reached.");
    }
    fail(fmt::format("lacks an operator {}", place()),
         rest_.front() == '[' ? R"(Choose the steps with "first_step" and "last_step" instead.)"
         : rest_.front() == ','
             ? "Write numbers with a decimal point, and give each constraint a name of its own."
             : "Join numbers and names by +, -, * and /, without units: 0.7 * DG1.mw <= 12.");
  }

  LinearForm side() {
    LinearForm total = product();
    for (bool adds = false; (adds = accept("+")) || accept_minus();) {
      add(total, adds ? 1 : -1, product());
    }
    return total;
  }

  LinearForm product() {
    LinearForm result = factor();
    for (bool multiplies = false; (multiplies = accept_times()) || accept("/");) {
      LinearForm other = factor();
      result = multiply(std::move(result), multiplies ? std::move(other) : inverse(other));
    }
    return result;
  }

  LinearForm factor() {
    if (++depth_ > input_limits::nesting) {
      fail("is nested too deeply", "Write it with fewer brackets and signs.");
    }
    skip_blanks();
    std::optional<LinearForm> form = known_name();
    if (!form) {
      form = accept_minus() ? multiply(factor(), {-1})
             : accept("+")  ? factor()
             : accept("(")  ? bracketed()
             : opens_sum()  ? sum_of(bracketed())
                            : number();
    }
    --depth_;
    return std::move(*form);
  }

  bool opens_sum() {
    const std::string_view before = rest_;
    const bool opens = accept("sum") && accept("(");
    rest_ = opens ? rest_ : before;
    return opens;
  }

  LinearForm bracketed() {
    LinearForm inner = side();
    if (!accept(")")) {
      fail(fmt::format("needs an operator or a closing bracket {}", place()),
           "Join numbers and names by +, -, * and /, and close each bracket.");
    }
    return inner;
  }

  std::optional<LinearForm> known_name() {
    for (size_t length = std::min(rest_.size(), longest_name_); length > 0; --length) {
      const std::string_view after = rest_.substr(length);
      if (!after.empty() && continues_name(after.front())) {
        continue;
      }
      const std::string_view name = rest_.substr(0, length);
      LinearForm form;
      if (const auto series = scope_.series.find(name); series != scope_.series.end()) {
        spend(1);
        form.series = series->second;
      } else if (const auto sum = scope_.vocabulary.find(name); sum != scope_.vocabulary.end()) {
        spend(sum->second.size());
        for (const std::string& quantity : sum->second) {
          form.terms[quantity] = Series(steps_, 1);
        }
      } else {
        continue;
      }
      rest_ = after;
      return form;
    }
    return std::nullopt;
  }

  LinearForm number() {
    LinearForm form;
    const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), form.number);
    if (error != std::errc::invalid_argument && !is_letter(rest_.front())) {
      rest_.remove_prefix(static_cast<size_t>(end - rest_.begin()));
      return {error == std::errc() ? form.number : std::nan("")};
    }
    const std::string_view word = trimmed(rest_.substr(0, rest_.find_first_of("+-*/()<>=[,")));
    if (word.empty()) {
      fail(fmt::format("needs a number or a name {}", place()),
           "Write it like sum(0.7 * DG1.mw + 0.4 * grid.buy_mw) <= 12.");
    }
    fail(fmt::format("names {}, which is no quantity of the case", in_quotes(word)),
         suggest(word, names_like(word)));
  }

  /// Those of the same unit, if the word starts with one; else all.
  [[nodiscard]] std::vector<std::string> names_like(std::string_view word) const {
    const std::string owner = std::string(word.substr(0, word.rfind('.'))) + ".";
    std::vector<std::string> all;
    std::vector<std::string> own;
    for (const auto& entry : scope_.series) {
      all.push_back(entry.first);
    }
    for (const auto& entry : scope_.vocabulary) {
      (entry.first.starts_with(owner) ? own : all).push_back(entry.first);
    }
    return own.empty() ? all : own;
  }

  void add_series(Series& total, double sign, const Series& more) const {
    total.resize(std::max(total.size(), more.size()));
    for (size_t step = 0; step < more.size(); ++step) {
      total[step] += sign * more[step];
    }
    spend(1);
  }

  void add(LinearForm& total, double sign, const LinearForm& more) const {
    if ((total.summed && more.is_of_a_step()) || (more.summed && total.is_of_a_step())) {
      fail("mixes a sum over the horizon with a value of one step",
           "Put every quantity and series inside a sum(), or none.");
    }
    total.summed = total.summed || more.summed;
    total.number += sign * more.number;
    add_series(total.series, sign, more.series);
    for (const auto& [quantity, coefficients] : more.terms) {
      add_series(total.terms[quantity], sign, coefficients);
    }
  }

  [[nodiscard]] LinearForm inverse(LinearForm form) const {
    if (!form.terms.empty() || form.summed) {
      fail("divides by a quantity or a sum, so it is not linear",
           "Multiply both sides by the divisor.");
    }
    for (size_t step = 0; step < std::max<size_t>(form.series.size(), 1); ++step) {
      if (form.known_value(step) == 0) {
        fail(form.is_number() ? "divides by 0" : fmt::format("divides by 0 in step {}", step),
             "Multiply both sides by the divisor.");
      }
      (form.is_number() ? form.number : form.series[step]) = 1 / form.known_value(step);
    }
    form.number = form.is_number() ? form.number : 0;
    return form;
  }

  [[nodiscard]] LinearForm multiply(LinearForm form, LinearForm factor) const {
    if (form.is_number() || (!factor.is_number() && form.terms.empty() && !form.summed)) {
      std::swap(form, factor);
    }
    if (!factor.terms.empty() || factor.summed) {
      fail("multiplies two quantities, so it is not linear",
           R"(Multiply by numbers, or by series that you name under "series".)");
    }
    if (form.summed && !factor.is_number()) {
      fail("multiplies a sum by a series", "Move the series inside the sum().");
    }
    if (!factor.is_number()) {
      add_series(form.series, std::exchange(form.number, 0), Series(steps_, 1));
    }
    const auto scale = [&](Series& values) {
      for (size_t step = 0; step < values.size(); ++step) {
        values[step] *= factor.known_value(step);
      }
    };
    spend(form.terms.size());
    form.number *= factor.number;
    scale(form.series);
    for (auto& entry : form.terms) {
      scale(entry.second);
    }
    return form;
  }

  /// Weighted by the length of a step, so that a cap means the same at any resolution. A start is
  /// an event, and is counted.
  [[nodiscard]] LinearForm sum_of(LinearForm form) const {
    if (form.summed) {
      fail("has a sum inside a sum", "Remove one of the two.");
    }
    const double hours = scope_.grid_case.step_hours;
    add_series(form.series, std::exchange(form.number, 0), Series(steps_, 1));
    form = multiply(std::move(form), {hours});
    for (auto& [quantity, coefficients] : form.terms) {
      if (quantity.ends_with(".start")) {
        std::ranges::for_each(coefficients, [hours](double& value) { value /= hours; });
      }
    }
    form.summed = true;
    return form;
  }

  void check_sizes(std::span<const double> values) const {
    if (!std::ranges::all_of(
            values, [](double value) { return std::abs(value) <= input_limits::magnitude; })) {
      fail(fmt::format("has a number beyond the limit of {:g}", input_limits::magnitude),
           "State it in larger units, or remove a bound that is meant never to bind.");
    }
  }

  /// The quantities go to the left, so that a plain number is the bound that the user wrote.
  [[nodiscard]] ParsedConstraint compare(const LinearForm& left, Comparison sense,
                                         const LinearForm& right) const {
    const bool swaps = left.terms.empty();
    LinearForm form;
    add(form, 1, swaps ? right : left);
    add(form, -1, swaps ? left : right);
    if (form.terms.empty()) {
      fail("compares no quantity of the schedule", "Name one, as in DG1.mw <= 2.");
    }
    form.series.resize(steps_);
    const double bound = 0 - form.number;
    check_sizes({&bound, 1});
    check_sizes(form.series);
    for (const auto& entry : form.terms) {
      check_sizes(entry.second);
    }
    const auto bound_unless = [&](Comparison other) {
      return sense != other ? std::optional(bound) : std::nullopt;
    };
    return {.summed = form.summed,
            .min = bound_unless(swaps ? Comparison::at_least : Comparison::at_most),
            .max = bound_unless(swaps ? Comparison::at_most : Comparison::at_least),
            .constant = std::move(form.series),
            .terms = std::move(form.terms)};
  }

  const std::string& name_;
  const Location& where_;
  std::string_view rest_;
  const ConstraintScope& scope_;
  size_t steps_;
  size_t longest_name_ = 0;
  size_t depth_ = 0;
};

}  // namespace

std::vector<ParsedConstraint> parse_constraint(const std::string& name, const Node& text,
                                               const ConstraintScope& scope) {
  return ConstraintParser(name, text, scope).parse();
}

}  // namespace gridbrace
