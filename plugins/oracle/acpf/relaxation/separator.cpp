#include "relaxation/separator.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "relaxation/failures.hpp"
#include "relaxation/part_model.hpp"
#include "relaxation/spatial_search.hpp"
#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

/// One call of `separate`. A cut's direction may come from anywhere. Only its right-hand side is
/// proved, as the support function of the part's program.
class CutFinder {
 public:
  CutFinder(Separator& separator, const sdk::Region& region, const sdk::Trial& trial)
      : separator_(separator),
        oracle_(separator.oracle()),
        study_(oracle_.study()),
        region_(region),
        trial_(trial) {
    for (size_t g = 0; g < study_.layout.generators; ++g) {
      is_committed_ = is_committed_ && region.lower[g] == region.upper[g];
    }
  }

  sdk::Separation find() && {
    std::set<ScenarioPart> probed;
    size_t tries = 0;
    for (const Failure& failure : find_failures(oracle_, region_, rounded(false))) {
      if (found_.cuts.size() >= tuning::cuts_per_call || is_refuted() ||
          separator_.is_cancelled() ||
          static_cast<double>(tries) >= tuning::tries_per_call * trial_.effort) {
        break;
      }
      const bool has_tangent = is_committed_ && !failure.tangent.normal.empty();
      if (has_tangent ? failure.tangent.depth_mw < trial_.tolerance_mw || is_covered(failure)
                      : !probed.insert(failure.place).second) {
        continue;
      }
      if (!cut_dead_island(failure.place) &&
          separator_.feeder_of(failure.place.part).exclusion_reason.empty()) {
        ++tries;
        cut_by_flow(failure, has_tangent);
      }
    }
    return std::move(found_);
  }

 private:
  /// The trial point with its fractional generators on, or off.
  [[nodiscard]] std::vector<double> rounded(bool up) const {
    std::vector<double> point(trial_.point.begin(), trial_.point.end());
    for (size_t g = 0; g < study_.layout.generators; ++g) {
      const bool runs = point[g] > (up ? tuning::whole_tolerance : 1 - tuning::whole_tolerance);
      point[g] = runs ? 1 : 0;
      point[study_.layout.generator_mw(g)] *= point[g];
    }
    return point;
  }

  [[nodiscard]] std::string name_of(ScenarioPart place) const {
    return study_.scenario_name(study_.parts[place.part], place.deviation);
  }

  /// Whether a cut so far leaves nothing of the region's box.
  [[nodiscard]] bool is_refuted() const {
    return std::ranges::any_of(found_.cuts, [&](const sdk::Cut& cut) {
      double least = 0;
      for (size_t column = 0; const double coefficient : cut.coefficients) {
        least += coefficient * (coefficient > 0 ? region_.lower : region_.upper)[column];
        ++column;
      }
      return least > cut.upper;
    });
  }

  /// Whether a cut so far points nearly the same way, and is at least half as deep.
  [[nodiscard]] bool is_covered(const Failure& failure) const {
    using internal::dot;
    return std::ranges::any_of(found_.cuts, [&](const sdk::Cut& cut) {
      const double sizes = std::sqrt(dot(cut.coefficients, cut.coefficients) *
                                     dot(failure.tangent.normal, failure.tangent.normal));
      return dot(cut.coefficients, failure.tangent.normal) > tuning::parallel_cosine * sizes &&
             2 * (dot(cut.coefficients, trial_.point) - cut.upper) > failure.tangent.depth_mw;
    });
  }

  /// An island with critical load needs a unit with droop. Returns true if the part needs no other
  /// cut: either this one separates the point, or the part may be dead without a violation. Its
  /// program assumes a live part, so it must not be used then.
  bool cut_dead_island(ScenarioPart place) {
    const Part& part = study_.parts[place.part];
    const OperatingPoint at_least{region_.step, place.deviation, region_.lower.data()};
    if (Study::is_live(part, at_least)) {
      return false;
    }
    bool has_critical_load = false;
    study_.each_critical_load(part, at_least, [&](int /*place*/) { has_critical_load = true; });
    if (!has_critical_load) {
      return true;
    }
    sdk::Cut cut{std::vector<double>(region_.width()), -1, name_of(place)};
    for (const Plant* plant : part.plants) {
      if (plant->gain > 0 &&
          Study::runs(*plant, {region_.step, place.deviation, region_.upper.data()})) {
        cut.coefficients[Layout::generator_on(plant->index)] = -1;
      }
    }
    if (internal::dot(cut.coefficients, trial_.point) <= cut.upper + tuning::whole_tolerance) {
      return false;
    }
    found_.cuts.push_back(std::move(cut));
    return true;
  }

  void cut_by_flow(const Failure& failure, bool has_tangent) {
    const auto [deviation, index] = failure.place;
    const Part& part = study_.parts[index];
    const auto model_around = [&](std::span<const Complex> voltages) {
      return std::make_unique<PartModel>(study_, part, separator_.feeder_of(failure.place.part),
                                         region_, failure.place.deviation, voltages);
    };
    const std::vector<Complex> flow =
        oracle_.voltages(index, {region_.step, deviation, rounded(true).data()});
    std::unique_ptr<PartModel> model;
    if (!flow.empty() && std::ranges::all_of(flow, [](Complex voltage) {
          return std::abs(std::log(std::norm(voltage))) < tuning::max_reference_log;
        })) {
      model = model_around(flow);
    }
    if (!model || !model->is_sound()) {
      std::vector<Complex> no_load;
      for (const Circuit::Node& node : part.circuit.nodes) {
        no_load.push_back(node.start);
      }
      model = model_around(no_load);
    }
    if (model->is_sound()) {
      has_tangent ? cut_along_tangent(*model, failure) : cut_by_farkas(*model, failure.place);
    }
  }

  /// How far a solution lies behind the plane through the trial point that has this normal. Columns
  /// that the model does not name are taken out of the normal.
  Variable define_depth(PartModel& model, std::vector<double>& direction) const {
    Affine depth;
    for (size_t column = 0; column < direction.size(); ++column) {
      if (const auto variable = model.point_variables[column]) {
        depth.add(model.per_mw * trial_.point[column] -
                      Affine::of(*variable, model.per_mw / model.scale_of(column)),
                  direction[column]);
      } else {
        direction[column] = 0;
      }
    }
    const Variable variable = model.program.define(depth);
    model.program.write_definitions();
    return variable;
  }

  /// Returns whether the cut is deep enough to be of use.
  bool offer(const PartModel& model, ScenarioPart place, std::vector<double> direction,
             double depth) {
    const double depth_mw = (depth - tuning::cut_margin) / model.per_mw;
    if (depth == infinity) {
      found_.cuts.push_back({std::vector<double>(direction.size()), -1, name_of(place)});
    } else if (depth_mw > tuning::min_depth_share * trial_.tolerance_mw) {
      const double upper = internal::dot(direction, trial_.point) - depth_mw;
      found_.cuts.push_back({std::move(direction), upper, name_of(place)});
    } else {
      return false;
    }
    return true;
  }

  [[nodiscard]] double tolerance_in(const PartModel& model) const {
    return std::max(trial_.tolerance_mw * model.per_mw, tuning::min_tolerance);
  }

  /// What a search along one normal has shown.
  struct Attempt {
    double proved_depth;
    std::vector<double> obstacle;  ///< the shallowest point that seemed feasible, if any did
    double obstacle_depth_mw;
  };

  /// Tries to prove that the part holds only at `plane.depth_mw` or more behind the trial point.
  Attempt try_plane(PartModel& model, const Failure& failure, Plane& plane, double useless_mw) {
    const Variable depth = define_depth(model, plane.normal);
    const double deepest = std::max(model.program.ranges[depth].upper, 0.0);
    const double wanted = plane.depth_mw * model.per_mw;
    const double tolerance =
        std::max(tolerance_in(model), tuning::shortfall_share * std::min(wanted, deepest));
    const double backoff = tuning::cutoff_backoff * tolerance;
    Attempt attempt{0, {}, infinity};
    const auto guess_nearby = [&](std::span<const double> values) {
      std::vector<double> point = rounded(false);
      for (size_t column = 0; column < point.size(); ++column) {
        if (const auto variable = model.point_variables[column]) {
          point[column] = values[*variable] / model.scale_of(column);
        }
      }
      double detour_mw = 0;
      for (const Failure& other : find_failures(oracle_, region_, point, failure.place)) {
        const double factor = other.constraint == failure.constraint ? 1 : tuning::detour_factor;
        detour_mw = std::max(detour_mw, factor * other.tangent.depth_mw);
      }
      const double guess_mw = values[depth] / model.per_mw + detour_mw;
      if (attempt.obstacle.empty() || guess_mw < attempt.obstacle_depth_mw) {
        attempt.obstacle = std::move(point);
        attempt.obstacle_depth_mw = guess_mw;
      }
      return guess_mw * model.per_mw - backoff;
    };
    attempt.proved_depth =
        bound_from_below(OuterApproximation(model.program), depth,
                         {.cutoff = std::min(wanted - backoff, deepest + 2 * tolerance),
                          .tolerance = tolerance - backoff,
                          .max_nodes = static_cast<int>(tuning::nodes_per_cut * trial_.effort),
                          .max_work = static_cast<size_t>(tuning::work_per_cut * trial_.effort),
                          .guess_nearby = guess_nearby,
                          .useless = std::min(useless_mw * model.per_mw, deepest) - backoff});
    return attempt;
  }

  /// From the trial point, in the column in which they differ most.
  [[nodiscard]] double distance_mw(std::span<const double> point) const {
    double distance = 0;
    for (size_t column = 0; column < point.size(); ++column) {
      distance = std::max(distance, std::abs(point[column] - trial_.point[column]));
    }
    return distance;
  }

  /// Where the feasible points are not convex, some lie beyond the tangent, far from the trial
  /// point. The plane is then tilted to pass them. If no tilt gives a cut, the host is advised to
  /// split off the farthest such point. A tilted plane may fail at the trial point itself, which no
  /// split could help.
  void cut_along_tangent(PartModel& model, const Failure& failure) {
    const bool is_deep = failure.tangent.depth_mw > 2 * trial_.tolerance_mw;
    Plane plane = failure.tangent;
    std::vector<double> farthest(trial_.point.begin(), trial_.point.end());
    for (int tilts = 0; !separator_.is_cancelled(); ++tilts) {
      const bool may_tilt = is_deep && tilts < tuning::max_tilts;
      const double useless_mw = std::max(may_tilt ? tuning::tilt_below * plane.depth_mw : 0,
                                         tuning::min_depth_share * trial_.tolerance_mw);
      Attempt attempt = try_plane(model, failure, plane, useless_mw);
      if (offer(model, failure.place, plane.normal, attempt.proved_depth) ||
          attempt.obstacle.empty()) {
        return;
      }
      if (distance_mw(attempt.obstacle) > distance_mw(farthest)) {
        farthest = attempt.obstacle;
      }
      std::optional<Plane> next;
      if (may_tilt && attempt.obstacle_depth_mw < plane.depth_mw) {
        next = tilted(plane, failure.tangent, region_, trial_, attempt.obstacle,
                      attempt.obstacle_depth_mw);
      }
      if (!next) {
        if (is_deep) {
          found_.advice.push_back({std::move(farthest), name_of(failure.place)});
        }
        return;
      }
      plane = std::move(*next);
    }
  }

  /// A Benders feasibility cut: the proof that the relaxation has no solution at the trial point
  /// gives the direction.
  void cut_by_farkas(PartModel& model, ScenarioPart place) {
    const double tolerance = std::max(tolerance_in(model), tuning::farkas_tolerance);
    const Precision precision{tolerance, tuning::rounds_per_solve};
    OuterApproximation pinned(model.program);
    std::vector<double> direction(region_.width());
    for (size_t column = 0; column < direction.size(); ++column) {
      if (const auto variable = model.point_variables[column]) {
        pinned.pin(*variable, trial_.point[column] * model.scale_of(column));
      }
    }
    if (pinned.minimise({}, precision) < infinity) {
      return;
    }
    const std::span<const double> ray = pinned.lp().reduced_costs();
    double largest = 0;
    for (size_t column = 0; column < direction.size() && !ray.empty(); ++column) {
      if (const auto variable = model.point_variables[column]) {
        const double slope = ray[model.program.column_of(*variable)];
        direction[column] = slope * model.scale_of(column) / model.per_mw;
        largest = std::max(largest, std::abs(slope));
      }
    }
    for (double& slope : direction) {
      slope = std::abs(slope) > tuning::range_margin * largest ? slope / largest : 0;
    }
    const Variable depth = define_depth(model, direction);
    const double proved = OuterApproximation(model.program).minimise(Affine::of(depth), precision);
    offer(model, place, std::move(direction), proved);
  }

  Separator& separator_;
  Oracle& oracle_;
  const Study& study_;
  const sdk::Region& region_;
  const sdk::Trial& trial_;
  bool is_committed_ = true;  ///< the region fixes every generator
  sdk::Separation found_;
};

}  // namespace

const Feeder& Separator::feeder_of(size_t part) {
  LazyFeeder& lazy = feeders_[part];
  std::call_once(lazy.once,
                 [&] { lazy.feeder = make_feeder(oracle_.study(), oracle_.study().parts[part]); });
  return lazy.feeder;
}

sdk::Separation Separator::separate(const sdk::Region& region, const sdk::Trial& trial) {
  return CutFinder(*this, region, trial).find();
}

std::vector<std::string> Separator::caveats() {
  const Study& study = oracle_.study();
  std::map<std::string, std::set<std::string>> outages_by_caveat;
  for (size_t index = 0; index < study.parts.size(); ++index) {
    const Part& part = study.parts[index];
    const Feeder& feeder = feeder_of(index);
    const auto note = [&](const std::string& caveat) {
      outages_by_caveat[caveat].insert(study.data.outages[part.outage].name);
    };
    if (!feeder.exclusion_reason.empty()) {
      note("A part of the network is left out of the bound, since it has " +
           feeder.exclusion_reason);
      continue;
    }
    if (feeder.edges.size() > feeder.tree_size || part.infeeds.size() > 1) {
      note("The angles around meshes are bounded only by intervals, which is slow to tighten");
    }
    if (part.tiers.size() > 1) {
      note("The bound lets a priority be shed in part before the one below it is off");
    }
  }
  std::vector<std::string> sentences;
  for (const auto& [caveat, outages] : outages_by_caveat) {
    sentences.push_back(outages.size() > tuning::named_outages
                            ? fmt::format("{} (in {} outages).", caveat, outages.size())
                            : fmt::format("{} (outage {}).", caveat, fmt::join(outages, ", ")));
  }
  return sentences;
}

}  // namespace gridbrace::acpf
