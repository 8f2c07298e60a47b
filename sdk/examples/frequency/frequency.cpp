/// An oracle in C++: the frequency in the seconds after the main grid is lost.
///
/// The lost import is a deficit that the running generators must take up. With the frequency
/// deviation f and each governor's extra power p, the swing equation and the governors are
///   M df/dt = sum of p - deficit,    M = 2 inertia_s (sum of rating_mva) / nominal_hz
///   T dp/dt = clip(-droop_mw_per_hz f) - p
/// where clip keeps a generator between its minimum and its maximum. Loads, storages and
/// renewables keep their power, which errs on the safe side. Only flexible loads that stop in every
/// outage do stop.
#include <cmath>
#include <gridbrace/balance.hpp>
#include <gridbrace/oracle.hpp>

namespace {

using namespace gridbrace;

struct Governor {
  double gain_mw_per_hz;
  double min_extra_mw;  ///< the range of its extra power
  double max_extra_mw;
};

struct Island {
  double inertia_mws_per_hz = 0;
  double governor_s = 0;
  std::vector<Governor> governors;

  /// The deviation at the first turning point, which is the farthest, or else at `horizon_s`.
  [[nodiscard]] double extreme_hz(double deficit_mw, double horizon_s) const {
    double gain_mw_per_hz = 0;
    for (const Governor& governor : governors) {
      gain_mw_per_hz += governor.gain_mw_per_hz;
    }
    const double swing_s = std::sqrt(inertia_mws_per_hz * governor_s / gain_mw_per_hz);
    const double steps = std::min(std::ceil(10 * horizon_s / std::min(governor_s, swing_s)), 1e6);
    const double dt = horizon_s / steps;
    State now;
    for (int step = 0; step < steps; ++step) {
      const State next = advance(now, deficit_mw, dt);
      const double before = rate(now, deficit_mw).hz;
      const double after = rate(next, deficit_mw).hz;
      if (before * after <= 0) {
        // The rate passes zero within this step, very nearly along a line.
        return before == 0 ? now.hz : advance(now, deficit_mw, dt * before / (before - after)).hz;
      }
      now = next;
    }
    return now.hz;
  }

 private:
  /// All governors have one time constant, so only the sum of their powers matters.
  struct State {
    double hz = 0;
    double extra_mw = 0;

    [[nodiscard]] State plus(double dt, State slope) const {
      return {hz + dt * slope.hz, extra_mw + dt * slope.extra_mw};
    }
  };

  [[nodiscard]] State rate(State state, double deficit_mw) const {
    double wanted_mw = 0;
    for (const auto& [gain, min_extra_mw, max_extra_mw] : governors) {
      wanted_mw += std::clamp(-gain * state.hz, min_extra_mw, max_extra_mw);
    }
    return {(state.extra_mw - deficit_mw) / inertia_mws_per_hz,
            (wanted_mw - state.extra_mw) / governor_s};
  }

  /// A step of the classical Runge-Kutta method.
  [[nodiscard]] State advance(State state, double deficit_mw, double dt) const {
    const State a = rate(state, deficit_mw);
    const State b = rate(state.plus(dt / 2, a), deficit_mw);
    const State c = rate(state.plus(dt / 2, b), deficit_mw);
    const State d = rate(state.plus(dt, c), deficit_mw);
    return state.plus(dt / 6, a).plus(dt / 3, b).plus(dt / 3, c).plus(dt / 6, d);
  }
};

class Frequency {
 public:
  static constexpr bool knows_load_detail = true;  // it needs only the total load
  // It accounts for injections in scheduled_deficit_mw, and reads no storage level.
  static constexpr const char* knows_additions = "injections cyclic_levels";

  static sdk::About about() {
    using sdk::number_option;
    return {"frequency",
            "2",
            "Limits the frequency's nadir and rate of change when the main grid is lost.",
            {number_option("max_deviation_hz", "1.5", 0.001, 50, "At the nadir or the zenith."),
             number_option("max_rocof_hz_per_s", "2", 0.001, 1000, "The largest rate of change."),
             number_option("nominal_hz", "50", 1, 1000, "The grid's frequency."),
             number_option("inertia_s", "2", 0.1, 100, "H of each generator, on its rating."),
             number_option("governor_s", "0.5", 0.01, 100, "The governors' time constant."),
             number_option("horizon_s", "10", 0.1, 100, "How long to follow the swing.")}};
  }

  explicit Frequency(const sdk::Setup& setup)
      : case_(setup.read_case()),
        layout_(setup.layout()),
        max_deviation_hz_(setup.options().number("max_deviation_hz")),
        max_rocof_hz_per_s_(setup.options().number("max_rocof_hz_per_s")),
        inertia_s_per_hz_(2 * setup.options().number("inertia_s") /
                          setup.options().number("nominal_hz")),
        governor_s_(setup.options().number("governor_s")),
        horizon_s_(setup.options().number("horizon_s")) {}

  [[nodiscard]] sdk::OracleInfo describe() const {
    sdk::OracleInfo info{.flags = GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE,
                         .reads_column = std::vector<uint8_t>(layout_.width),
                         .seconds_per_point = 5e-6};
    std::fill_n(info.reads_column.begin(), 2 * layout_.generators, 1);
    info.reads_column[layout_.grid_mw()] = 1;
    layout_.each_curtailment(
        case_, [&](const Renewable& /*unit*/, size_t column) { info.reads_column[column] = 1; });
    for (size_t i = 0; i < layout_.injections; ++i) {
      info.reads_column[layout_.injection(i)] = stops(case_.injections[i]) ? 1 : 0;
    }
    for (const Deviation& deviation : case_.deviations) {
      const std::string scenario = deviation.name + "/islanding";
      for (const char* kind : {"nadir", "zenith", "rocof"}) {
        info.constraints.push_back({kind, "frequency", scenario});
      }
      // Yes or no, so learners must not look for a slope.
      info.constraints.push_back(
          {"no_inertia", "frequency", scenario, GB_NO_STEP, GB_CONSTRAINT_INDICATOR});
    }
    return info;
  }

  void evaluate(const Points& points, std::span<double> values) const {
    auto value = values.begin();
    for (size_t i = 0; i < points.size(); ++i) {
      const int step = points.step(i);
      const Island island = island_of(points[i]);
      const bool spins = island.inertia_mws_per_hz > 0;
      const double renewables_mw = case_.renewables_mw[step] - curtailed_mw(case_, points[i]);
      for (const Deviation& deviation : case_.deviations) {
        const double deficit_mw = scheduled_deficit_mw(points[i]) +
                                  (deviation.load - 1) * case_.load_mw[step] -
                                  (deviation.renewables - 1) * renewables_mw;
        const double extreme_hz = spins ? island.extreme_hz(deficit_mw, horizon_s_) : 0;
        // The frequency moves fastest at the first instant, before any governor acts.
        const double rocof_hz_per_s = spins ? std::abs(deficit_mw) / island.inertia_mws_per_hz : 0;
        *value++ = -extreme_hz / max_deviation_hz_ - 1;
        *value++ = extreme_hz / max_deviation_hz_ - 1;
        *value++ = rocof_hz_per_s / max_rocof_hz_per_s_ - 1;
        *value++ = spins ? -1 : 1;
      }
    }
  }

 private:
  /// An injection that needs no reserve is one that stops in every outage.
  static bool stops(const Injection& unit) { return !unit.counts_in_reserve; }

  /// The lost import, which includes all injections, plus the power of those that stop with it.
  [[nodiscard]] double scheduled_deficit_mw(std::span<const double> point) const {
    return point[layout_.grid_mw()] + injected_mw(case_, point, stops);
  }

  [[nodiscard]] Island island_of(std::span<const double> point) const {
    Island island{.governor_s = governor_s_, .governors = {}};
    for (size_t g = 0; g < layout_.generators; ++g) {
      if (point[Layout::generator_on(g)] > 0.5) {
        const Generator& unit = case_.generators[g];
        const double power_mw = point[layout_.generator_mw(g)];
        island.inertia_mws_per_hz += inertia_s_per_hz_ * unit.rating_mva;
        island.governors.push_back({unit.droop_mw_per_hz, std::min(0.0, unit.min_mw - power_mw),
                                    std::max(0.0, unit.max_mw - power_mw)});
      }
    }
    return island;
  }

  Case case_;
  Layout layout_;
  double max_deviation_hz_;
  double max_rocof_hz_per_s_;
  double inertia_s_per_hz_;
  double governor_s_;
  double horizon_s_;
};

}  // namespace

const gb_plugin* gridbrace_plugin() { return sdk::oracle_plugin<Frequency>(); }
