/// Reads a generator's convex piecewise linear curves of cost and of fuel.
#include <fmt/core.h>

#include "equipment/fuels.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// at_zero + slope p + the sum over the bends of rise max(0, p - bend), per hour at p MW.
struct ConvexCurve {
  double at_zero = 0;
  double slope = 0;
  std::map<double, double> rises = {};  ///< by the MW of each bend
};

ConvexCurve read_convex_curve(const Node& points, std::string_view amount, Range amounts) {
  const std::string key = in_quotes(points.key);
  const std::string form = fmt::format(
      "Write two or more [MW, {} per hour] pairs with rising MW, like [[0.5, 150], [2, 560]].",
      amount);
  if (!points.is_list() || points.children.size() < 2) {
    throw InputError(points.where, fmt::format("{} is no list of two or more points.", key), form);
  }
  ConvexCurve curve;
  double last_mw = 0;
  double last_amount = 0;
  double last_slope = 0;
  for (size_t index = 0; index < points.children.size(); ++index) {
    const Node& point = points.children[index];
    if (!point.is_list() || point.children.size() != 2) {
      throw InputError(point.where, fmt::format("a point of {} is not a pair.", key), form);
    }
    const double mw = point.children[0].as_number(non_negative);
    const double own_amount = point.children[1].as_number(amounts);
    const double slope = index > 0 ? (own_amount - last_amount) / (mw - last_mw) : 0;
    if (index > 0 && (mw <= last_mw || std::abs(slope) > input_limits::magnitude)) {
      throw InputError(point.where, fmt::format("the MW of {} do not rise.", key), form);
    }
    // Points on a straight line differ in their slopes by rounding.
    const double noise = 1e-9 * std::max(std::abs(slope), std::abs(last_slope));
    if (index == 1) {
      curve = {own_amount - slope * mw, slope};
    } else if (index > 1 && slope < last_slope - noise) {
      throw InputError(
          point.where,
          fmt::format("{} is not convex: its slope falls from {:.6g} to {:.6g} per MWh at {:g} MW.",
                      key, last_slope, slope, last_mw),
          fmt::format("Remove the point at {:g} MW. Each point gives the {} per hour, not per MWh.",
                      last_mw, amount));
    } else if (index > 1 && slope > last_slope + noise) {
      curve.rises[last_mw] = slope - last_slope;
    }
    last_mw = mw;
    last_amount = own_amount;
    last_slope = slope;
  }
  return curve;
}

/// Both of these mistakes give a well-formed curve, but a wrong cost.
void warn_of_likely_mistakes(const Node& points, const ConvexCurve& curve, const Generator& unit) {
  const auto warn = [&](std::string_view mistake) {
    log(LogLevel::warning, fmt::format("{}: the {} of {} {}", points.where.text(),
                                       in_quotes(points.key), unit.name, mistake));
  };
  if (points.children.front().children.front().as_number(non_negative) > unit.max_mw) {
    warn(fmt::format("starts above its {:g} MW. Its points must be in MW, not kW.", unit.max_mw));
  } else if (points.key == "cost_curve" && curve.slope < 0 && curve.at_zero > 0) {
    warn("falls as the output rises. Its points must give the cost per hour, not per MWh.");
  }
}

/// Adds so many times the curve to a generator's cost, and to its fuel.
void add_curve(const ConvexCurve& curve, double to_cost, double to_fuel, Generator& unit) {
  unit.no_load_cost_per_hour += to_cost * curve.at_zero;
  unit.cost_per_mwh += to_cost * curve.slope;
  unit.no_load_fuel_per_hour += to_fuel * curve.at_zero;
  unit.fuel_per_mwh += to_fuel * curve.slope;
  for (const auto& [mw, rise] : curve.rises) {
    const auto place = std::ranges::lower_bound(unit.bend_mw, mw) - unit.bend_mw.begin();
    if (place == std::ssize(unit.bend_mw) || unit.bend_mw[place] != mw) {
      unit.bend_mw.insert(unit.bend_mw.begin() + place, mw);
      unit.bend_cost_per_mwh.insert(unit.bend_cost_per_mwh.begin() + place, 0);
      unit.bend_fuel_per_mwh.insert(unit.bend_fuel_per_mwh.begin() + place, 0);
    }
    unit.bend_cost_per_mwh[place] += to_cost * rise;
    unit.bend_fuel_per_mwh[place] += to_fuel * rise;
  }
}

int index_of_fuel(const Entry& entry, std::span<const Fuel> fuels) {
  const Node& name = entry.node.at("fuel");
  std::vector<std::string> names;
  for (const Fuel& fuel : fuels) {
    if (fuel.name == name.as_text()) {
      return static_cast<int>(names.size());
    }
    names.push_back(fuel.name);
  }
  throw InputError(name.where,
                   fmt::format("{} burns {}, which is not among the case's \"fuels\".",
                               entry.owner(), in_quotes(name.as_text())),
                   names.empty() ? "Add it there, like fuels: {diesel: {price: 1.4, unit: l}}."
                                 : suggest(name.scalar, names));
}

}  // namespace

void read_generator_cost(const Entry& entry, Generator& unit) {
  const Node& node = entry.node;
  for (const char* key : {"fuel_per_mwh", "fuel_curve", "start_fuel"}) {
    if (const Node* stray = node.find(key); stray != nullptr && node.find("fuel") == nullptr) {
      throw InputError(stray->where,
                       fmt::format("{} has {}, but no \"fuel\".", entry.owner(), in_quotes(key)),
                       "Name one of the case's \"fuels\", or remove it.");
    }
  }
  refuse_together(node, {"cost_per_mwh", "cost_curve"});
  if (const Node* points = node.find("cost_curve")) {
    const ConvexCurve curve = read_convex_curve(*points, "cost", any_amount);
    warn_of_likely_mistakes(*points, curve, unit);
    add_curve(curve, 1, 0, unit);
  } else if (node.find("fuel") == nullptr || node.find("cost_per_mwh") != nullptr) {
    unit.cost_per_mwh = node.at("cost_per_mwh").as_number(any_amount);
  }
}

void read_generator_fuel(const Entry& entry, std::span<const Fuel> fuels, Generator& unit) {
  const Node& node = entry.node;
  if (node.find("fuel") == nullptr) {
    return;
  }
  unit.fuel = index_of_fuel(entry, fuels);
  refuse_together(node, {"fuel_per_mwh", "fuel_curve"});
  const Node* points = node.find("fuel_curve");
  if (points == nullptr && node.find("fuel_per_mwh") == nullptr) {
    throw InputError(node.at("fuel").where,
                     fmt::format("{} does not say how much fuel it burns.", entry.owner()),
                     R"(Add "fuel_curve" or "fuel_per_mwh".)");
  }
  const double price = fuels[unit.fuel].price;
  const ConvexCurve curve = points != nullptr ? read_convex_curve(*points, "fuel", non_negative)
                                              : ConvexCurve{0, entry.number("fuel_per_mwh")};
  if (points != nullptr) {
    warn_of_likely_mistakes(*points, curve, unit);
  }
  add_curve(curve, price, 1, unit);
  const double rounding = 1e-9 * fuel_per_hour(unit, unit.max_mw);
  if (points != nullptr &&
      (unit.fuel_per_mwh < 0 || fuel_per_hour(unit, unit.min_mw) < -rounding)) {
    throw InputError(points->where,
                     fmt::format("the \"fuel_curve\" of {} {}.", entry.owner(),
                                 unit.fuel_per_mwh < 0 ? "falls as the output rises"
                                                       : "would be negative at \"min_mw\""),
                     "Give the fuel per hour, not per MWh, from \"min_mw\" up to \"max_mw\".");
  }
  unit.start_fuel = entry.number("start_fuel");
  unit.start_cost += price * unit.start_fuel;
  if (price == 0 && node.find("cost_per_mwh") == nullptr && node.find("cost_curve") == nullptr) {
    throw InputError(node.at("fuel").where,
                     fmt::format("{} has no cost, and its fuel has no price.", entry.owner()),
                     R"(Give the fuel a "price", or the generator a "cost_per_mwh".)");
  }
}

}  // namespace gridbrace
