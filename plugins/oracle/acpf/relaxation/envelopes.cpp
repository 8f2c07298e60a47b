#include "relaxation/envelopes.hpp"

#include <array>

#include "block.hpp"
#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

using Values = std::span<const double>;
using Ranges = std::span<const Range>;

double squared(double x) { return x * x; }

/// Near the value, but never so near to an end that one side stays almost as wide.
Split split_near(Variable variable, Values values, Ranges ranges) {
  const Range range = ranges[variable];
  const double value = std::clamp(values[variable], range.lower, range.upper);
  return {variable, (value + range.middle()) / 2};
}

// ---- Square: convex, so tangents lie below it everywhere, and secants above it within the box.

void each_square(const Square& rule, auto&& visit) {
  visit(rule.first);
  if (rule.second) {
    visit(*rule.second);
  }
}

double divisor_at(const Square& rule, Values values) {
  return rule.divisor ? std::max(values[*rule.divisor], tuning::min_divisor) : 1;
}

Range divisor_range(const Square& rule, Ranges ranges) {
  return rule.divisor ? ranges[*rule.divisor] : Range{1, 1};
}

double value_of(const Square& rule, Values values) {
  double sum = 0;
  each_square(rule, [&](Variable x) { sum += squared(values[x]); });
  return sum / divisor_at(rule, values);
}

Range range_of(const Square& rule, Ranges ranges) {
  Range sum{0, 0};
  each_square(rule, [&](Variable x) {
    sum.lower += squared(ranges[x].min_size());
    sum.upper += squared(ranges[x].max_size());
  });
  const Range divisor = divisor_range(rule, ranges);
  return {divisor.upper > 0 ? sum.lower / divisor.upper : 0,
          divisor.lower > tuning::min_divisor ? sum.upper / divisor.lower : infinity};
}

/// Below: x^2 / w >= 2 a x - a^2 w for any a. Above: x^2 <= (l + u) x - l u for x in [l, u].
std::optional<Affine> estimate(const Square& rule, Side side, Values values, Ranges ranges) {
  Affine sum;
  if (side == Side::below) {
    const Affine divisor = rule.divisor ? Affine::of(*rule.divisor) : Affine(1);
    each_square(rule, [&](Variable x) {
      const double a = values[x] / divisor_at(rule, values);
      sum.add(Affine::of(x), 2 * a).add(divisor, -a * a);
    });
    return sum;
  }
  const double least = divisor_range(rule, ranges).lower;
  if (least <= tuning::min_divisor) {
    return rule.ceiling;
  }
  each_square(rule, [&](Variable x) {
    const auto [lower, upper] = ranges[x];
    sum.add(Affine::of(x), (lower + upper) / least).add(-lower * upper / least);
  });
  return rule.ceiling && rule.ceiling->at(values) < sum.at(values) ? rule.ceiling : sum;
}

void arguments_of(const Square& rule, std::vector<Variable>& arguments) {
  each_square(rule, [&](Variable x) { arguments.push_back(x); });
}

Split split_of(const Square& rule, double /*output*/, Values values, Ranges ranges,
               Ranges /*first_ranges*/) {
  // Each argument's share in the distance between the secant and the square.
  Variable chosen = rule.divisor.value_or(rule.first);
  double largest =
      value_of(rule, values) * (divisor_at(rule, values) - divisor_range(rule, ranges).lower);
  each_square(rule, [&](Variable x) {
    if (const double gap = (values[x] - ranges[x].lower) * (ranges[x].upper - values[x]);
        gap > largest) {
      largest = gap;
      chosen = x;
    }
  });
  return split_near(chosen, values, ranges);
}

// ---- Piecewise: its envelopes are the hulls of its corners.

struct Corner {
  double x;
  double y;
};

/// The values to which the curve is clipped at worst, for one side of the envelope.
Range clipping(const Piecewise& rule, Side side, Ranges ranges) {
  if (!rule.active) {
    return {};
  }
  const Range active = ranges[*rule.active];
  const double least = spare_q(rule.rating, active.max_size());
  const double most = spare_q(rule.rating, active.min_size());
  return side == Side::above ? Range{-least, most} : Range{-most, least};
}

double clipped_at(const Piecewise& rule, double x, Range clip) {
  return std::clamp(rule.curve.at(rule.origin + x).value, clip.lower, clip.upper);
}

/// The ends of the argument's range, and the corners of the clipped curve between them.
std::vector<Corner> corners_of(const Piecewise& rule, Side side, Ranges ranges) {
  const Range clip = clipping(rule, side, ranges);
  const Range range = ranges[rule.argument];
  std::vector<Corner> corners{{range.lower, clipped_at(rule, range.lower, clip)},
                              {range.upper, clipped_at(rule, range.upper, clip)}};
  for (const DroopCurve::Ramp& ramp : rule.curve.ramps) {
    const double start = rule.curve.at(ramp.from).value;
    for (const double at : {ramp.from, ramp.to, ramp.from + (clip.lower - start) / ramp.slope,
                            ramp.from + (clip.upper - start) / ramp.slope}) {
      const double x = at - rule.origin;
      if (at >= ramp.from && at <= ramp.to && x > range.lower && x < range.upper) {
        corners.push_back({x, clipped_at(rule, x, clip)});
      }
    }
  }
  return corners;
}

double value_of(const Piecewise& rule, Values values) {
  const double limit = rule.active ? spare_q(rule.rating, values[*rule.active]) : unclipped;
  return rule.curve.at(rule.origin + values[rule.argument], limit).value;
}

Range range_of(const Piecewise& rule, Ranges ranges) {
  return {std::ranges::min(corners_of(rule, Side::below, ranges), {}, &Corner::y).y,
          std::ranges::max(corners_of(rule, Side::above, ranges), {}, &Corner::y).y};
}

std::optional<Affine> estimate(const Piecewise& rule, Side side, Values values, Ranges ranges) {
  const std::vector<Corner> corners = corners_of(rule, side, ranges);
  const double sign = side == Side::above ? 1 : -1;
  const double x = values[rule.argument];
  // With any slope, the line is moved until it clears every corner.
  const auto offset_for = [&](double slope) {
    double offset = -infinity;
    for (const Corner& corner : corners) {
      offset = std::max(offset, sign * (corner.y - slope * corner.x));
    }
    return sign * offset;
  };
  double best_slope = 0;
  double best = sign * offset_for(0);
  for (const Corner& left : corners) {
    for (const Corner& right : corners) {
      if (right.x - left.x > tuning::range_margin && left.x <= x + tuning::range_margin &&
          right.x >= x - tuning::range_margin) {
        const double slope = (right.y - left.y) / (right.x - left.x);
        if (const double height = sign * (offset_for(slope) + slope * x); height < best) {
          best = height;
          best_slope = slope;
        }
      }
    }
  }
  return Affine::of(rule.argument, best_slope) + offset_for(best_slope);
}

void arguments_of(const Piecewise& rule, std::vector<Variable>& arguments) {
  arguments.push_back(rule.argument);
}

Split split_of(const Piecewise& rule, double output, Values values, Ranges ranges,
               Ranges /*first_ranges*/) {
  const double truth = value_of(rule, values);
  const Side side = output > truth ? Side::above : Side::below;
  const double x = values[rule.argument];
  const double at_worst_clipping = clipped_at(rule, x, clipping(rule, side, ranges));
  if (rule.active && std::abs(at_worst_clipping - truth) > std::abs(output - at_worst_clipping)) {
    return split_near(*rule.active, values, ranges);
  }
  const std::vector<Corner> corners = corners_of(rule, side, ranges);
  const auto inner = std::span(corners).subspan(2);
  const auto nearest = std::ranges::min_element(
      inner, {}, [&](const Corner& corner) { return std::abs(corner.x - x); });
  return nearest != inner.end() ? Split{rule.argument, nearest->x}
                                : split_near(rule.argument, values, ranges);
}

// ---- Product: McCormick's envelopes.

double value_of(const Product& rule, Values values) {
  return values[rule.first] * values[rule.second];
}

Range range_of(const Product& rule, Ranges ranges) {
  return ranges[rule.first] * ranges[rule.second];
}

/// At each corner (a, b) of the box, (x - a) (y - b) has a known sign.
std::optional<Affine> estimate(const Product& rule, Side side, Values values, Ranges ranges) {
  const Range x = ranges[rule.first];
  const Range y = ranges[rule.second];
  const auto plane = [&](double a, double b) {
    return Affine::of(rule.first, b) + Affine::of(rule.second, a) - a * b;
  };
  const bool is_below = side == Side::below;
  const Affine one = plane(x.lower, is_below ? y.lower : y.upper);
  const Affine other = plane(x.upper, is_below ? y.upper : y.lower);
  return (one.at(values) > other.at(values)) == is_below ? one : other;
}

void arguments_of(const Product& rule, std::vector<Variable>& arguments) {
  arguments.insert(arguments.end(), {rule.first, rule.second});
}

Split split_of(const Product& rule, double /*output*/, Values values, Ranges ranges,
               Ranges first_ranges) {
  const auto share_left = [&](Variable x) {
    return ranges[x].width() / std::max(first_ranges[x].width(), tuning::range_margin);
  };
  return split_near(share_left(rule.first) >= share_left(rule.second) ? rule.first : rule.second,
                    values, ranges);
}

// ---- AngleSum: only its range is known, by interval arithmetic.

double value_of(const AngleSum& rule, Values values) {
  double sum = 0;
  for (const auto& [across, along] : rule.edges) {
    sum += std::atan2(across.at(values), along.at(values)) - across.at(values);
  }
  return sum;
}

/// With t = across / along, an edge gives across (1 / along - 1) + (atan t - t), and the last term
/// is at most |t|^3 / 3 in size.
Range range_of(const AngleSum& rule, Ranges ranges) {
  Range sum{0, 0};
  double turn = 0;
  for (const AngleSum::Edge& edge : rule.edges) {
    const Range across = edge.across.over(ranges);
    const Range along = edge.along.over(ranges);
    if (!(along.lower > tuning::min_divisor)) {
      return {};
    }
    const double tangent = across.max_size() / along.lower;
    const Range own = (across * Range{1 / along.upper - 1, 1 / along.lower - 1})
                          .widened(tangent * tangent * tangent / 3);
    sum = {sum.lower + own.lower, sum.upper + own.upper};
    turn += std::atan(tangent);
  }
  return turn < rule.winding_margin ? sum : Range{};
}

std::optional<Affine> estimate(const AngleSum& /*rule*/, Side /*side*/, Values /*values*/,
                               Ranges /*ranges*/) {
  return std::nullopt;
}

void arguments_of(const AngleSum& rule, std::vector<Variable>& arguments) {
  for (const AngleSum::Edge& edge : rule.edges) {
    for (const Term& term : edge.along.terms) {
      arguments.push_back(term.column);
    }
  }
}

Split split_of(const AngleSum& rule, double /*output*/, Values values, Ranges ranges,
               Ranges /*first_ranges*/) {
  Variable chosen = rule.edges.front().along.terms.front().column;
  double largest = 0;
  // Each variable's share in the width of across (along - 1).
  const auto weigh = [&](const Affine& factor, double other_size) {
    for (const auto& [variable, coefficient] : factor.terms) {
      if (const double share = std::abs(coefficient) * ranges[variable].width() * other_size;
          share > largest) {
        largest = share;
        chosen = variable;
      }
    }
  };
  for (const auto& [across, along] : rule.edges) {
    weigh(across, (along - 1).over(ranges).max_size());
    weigh(along, across.over(ranges).max_size());
  }
  return split_near(chosen, values, ranges);
}

}  // namespace

double output_at(const Relation& relation, Values values) {
  return std::visit([&](const auto& rule) { return value_of(rule, values); }, relation.rule);
}

Range output_range(const Relation& relation, Ranges ranges) {
  return std::visit([&](const auto& rule) { return range_of(rule, ranges); }, relation.rule)
      .widened(tuning::range_margin);
}

std::optional<Affine> estimator(const Relation& relation, Side side, Values values, Ranges ranges) {
  return std::visit([&](const auto& rule) { return estimate(rule, side, values, ranges); },
                    relation.rule);
}

void list_arguments(const Relation& relation, std::vector<Variable>& arguments) {
  std::visit([&](const auto& rule) { arguments_of(rule, arguments); }, relation.rule);
}

Split choose_split(const Relation& relation, Values values, Ranges ranges, Ranges first_ranges) {
  const double output = values[relation.output];
  return std::visit(
      [&](const auto& rule) { return split_of(rule, output, values, ranges, first_ranges); },
      relation.rule);
}

}  // namespace gridbrace::acpf
