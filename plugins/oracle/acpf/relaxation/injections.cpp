/// The loads and units of a part as relations. Block::output and part_limits.cpp state the same
/// physics for one point.
#include <array>
#include <gridbrace/balance.hpp>
#include <map>

#include "relaxation/part_model.hpp"
#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

class Injections {
 public:
  explicit Injections(PartModel& model)
      : model_(model),
        program_(model.program),
        study_(model.study),
        part_(model.part),
        origin_(study_.layout.width),
        operating_{model.region.step, model.deviation, origin_.data()} {}

  void add() {
    for (size_t tier = 0; tier < part_.tiers.size(); ++tier) {
      kept_shares_.push_back(program_.add_column({0, 1}));
      if (tier > 0) {  // the lower priority goes first
        program_.require({.upper = 0},
                         Affine::of(kept_shares_[tier - 1]) - Affine::of(kept_shares_[tier]));
      }
    }
    for (size_t index = 0; index < part_.loads.size(); ++index) {
      add_load(part_.loads[index], part_.circuit.loads[index]);
    }
    if (part_.circuit.island) {
      df_hz_ = program_.add_column(frequency_range());
    }
    for (size_t unit = 0; unit < part_.plants.size(); ++unit) {
      if (may_run(*part_.plants[unit])) {
        const PowerSum power =
            part_.is_machine(*part_.plants[unit]) ? add_machine(unit) : add_inverter(unit);
        PowerSum& sum = model_.injections[part_.circuit.units[unit].node];
        sum.p.add(power.p);
        sum.q.add(power.q);
      }
    }
  }

 private:
  /// A node's voltage U = U0 + offset. With s = offset^2, U = (U^2 + U0^2 - s) / (2 U0).
  struct Magnitude {
    Variable offset;
    double origin;
    Affine value;
    size_t relation;
  };

  [[nodiscard]] double scaled(double per_unit) const { return per_unit / model_.feeder.power_unit; }
  [[nodiscard]] double rating_of(const Plant& plant) const {
    return scaled(plant.positive_rating()) * (1 + tuning::limit_margin);
  }
  [[nodiscard]] bool may_run(const Plant& plant) const {
    return Study::runs(plant, {operating_.step, model_.deviation, model_.region.upper.data()});
  }
  [[nodiscard]] bool must_run(const Plant& plant) const {
    return Study::runs(plant, {operating_.step, model_.deviation, model_.region.lower.data()});
  }

  /// `slope` is how much power follows the voltage there.
  const Magnitude& magnitude_at(int node, double slope) {
    if (!magnitudes_.contains(node)) {
      const Range band = model_.feeder.voltage_pu[node];
      const double origin = std::abs(model_.reference[node]);
      const Range offsets =
          Range{band.lower - origin, band.upper - origin}.widened(tuning::range_margin);
      const Variable square = program_.add_column({0, std::pow(offsets.max_size(), 2)});
      const Affine value =
          0.5 / origin *
          (Affine::of(model_.squared_voltages[node]) + origin * origin - Affine::of(square));
      const Variable offset = program_.define(value - origin, offsets);
      magnitudes_.emplace(node, Magnitude{offset, origin, value, program_.relations.size()});
      program_.relations.push_back({square, Square{offset}, 0});
    }
    const Magnitude& magnitude = magnitudes_.at(node);
    program_.relations[magnitude.relation].weight += slope / 2;
    return magnitude;
  }

  void add_load(const Part::Load& load, const Circuit::Load& zip) {
    const Complex demand = study_.demand(load, operating_) / model_.feeder.power_unit;
    const Affine kept = load.tier >= 0 ? Affine::of(kept_shares_[load.tier]) : Affine(1);
    const auto drawn = [&](const ZipShares& shares, double nominal) {
      if (shares.is_constant() || nominal == 0) {
        return nominal * kept;
      }
      Affine factor =
          shares.constant() + Affine::of(model_.squared_voltages[zip.node], shares.impedance);
      if (shares.current != 0) {
        factor.add(magnitude_at(zip.node, std::abs(nominal * shares.current)).value,
                   shares.current);
      }
      if (load.tier >= 0) {
        const Product product{kept_shares_[load.tier], program_.define(factor)};
        factor = Affine::of(program_.relate(product, std::abs(nominal)));
      }
      return nominal * factor;
    };
    model_.injections[zip.node].p.add(drawn(zip.p, demand.real()), -1);
    model_.injections[zip.node].q.add(drawn(zip.q, demand.imag()), -1);
  }

  [[nodiscard]] Affine scheduled_power(const Plant& plant) {
    Affine power = scaled(study_.scheduled_power(plant, operating_));
    if (plant.mw_column >= 0) {
      power.add(model_.point(plant.mw_column),
                study_.power_by_column(plant, operating_) / study_.per_mw);
    }
    return power;
  }

  /// Some unit with droop runs in a live island, and each that does stays within its rating.
  [[nodiscard]] Range frequency_range() {
    Range of_any{infinity, -infinity};
    Range of_all;
    for (const Plant* plant : part_.plants) {
      if (plant->gain > 0 && may_run(*plant)) {
        const Range surplus =
            scheduled_power(*plant).over(program_.ranges).widened(rating_of(*plant));
        const Range own{surplus.lower / scaled(plant->gain), surplus.upper / scaled(plant->gain)};
        of_any = {std::min(of_any.lower, own.lower), std::max(of_any.upper, own.upper)};
        of_all.narrow(must_run(*plant) ? own : Range{});
      }
    }
    of_all.narrow(of_any);
    if (study_.data.max_df_hz != not_given) {
      of_all.narrow(Range{0, 0}.widened(study_.data.max_df_hz + tuning::limit_margin));
    }
    return of_all;
  }

  /// The Q of a unit's voltage droop. With an `active` power it is clipped to the rating.
  Affine droop_power(size_t unit, std::optional<Affine> active) {
    const Circuit::Unit& own = part_.circuit.units[unit];
    Piecewise rule{.curve = own.voltage_droop.scaled(scaled(1)), .rating = scaled(own.rating)};
    double steepest = 0;
    for (const DroopCurve::Ramp& ramp : rule.curve.ramps) {
      steepest = std::max(steepest, std::abs(ramp.slope));
    }
    const Magnitude& magnitude = magnitude_at(own.node, steepest);
    rule.argument = magnitude.offset;
    rule.origin = magnitude.origin;
    if (active) {
      rule.active = program_.define(*active);
    }
    return Affine::of(program_.relate(std::move(rule), 1));
  }

  /// Where the region leaves it open whether it runs, each limit is multiplied by its "on".
  PowerSum add_machine(size_t unit) {
    const Plant& plant = *part_.plants[unit];
    const Affine on = must_run(plant) ? Affine(1) : model_.point(Layout::generator_on(plant.index));
    const auto times_on = [&](const Affine& column, double weight) {
      return on.terms.empty() ? column
                              : Affine::of(program_.relate(
                                    Product{on.terms[0].column, column.terms[0].column}, weight));
    };
    PowerSum power{scheduled_power(plant), times_on(droop_power(unit, std::nullopt), 1)};
    if (df_hz_ && plant.gain > 0) {
      power.p.add(times_on(Affine::of(*df_hz_), scaled(plant.gain)), -scaled(plant.gain));
    }
    program_.discs.push_back({power.p, power.q, rating_of(plant) * on});
    for (const Part::Limit& limit : part_.limits) {
      if (limit.element == unit) {
        limit_machine(limit.kind, plant, power.p, on);
      }
    }
    return power;
  }

  void limit_machine(Part::Limit::Kind kind, const Plant& plant, const Affine& power,
                     const Affine& on) {
    using enum Part::Limit::Kind;
    const Case& data = study_.data;
    const auto at_most = [&](double sign, double limit_mw) {
      const double slack = tuning::limit_margin * rating_of(plant);
      program_.require({.upper = 0}, sign * power - (limit_mw * model_.per_mw + slack) * on);
    };
    if (kind == min_output) {
      at_most(-1, -island_floor_mw(data, data.generators[plant.index]));
    } else if (kind == max_output) {
      at_most(1, data.generators[plant.index].max_mw);
    } else if (kind == discharge) {
      at_most(1, data.storages[plant.index].max_discharge_mw);
    } else if (kind == charge) {
      at_most(-1, data.storages[plant.index].max_charge_mw);
    } else if (kind == backup || kind == absorb) {
      limit_by_level(kind == backup, plant, power);
    }
  }

  /// The limit holds at the level after the step and at the one before it. The latter is the
  /// larger of two linear functions of the scheduled power, the smaller of which suits `backup`
  /// wherever it counts.
  void limit_by_level(bool is_backup, const Plant& plant, const Affine& power) {
    const Storage& unit = study_.data.storages[plant.index];
    const double hours = study_.data.step_hours;
    const double kept = retention(unit, hours);
    const size_t level_column = study_.layout.storage_mwh(plant.index);
    const Affine after = model_.point(level_column);
    const Affine scheduled = model_.point(plant.mw_column);
    std::vector<Affine> levels{after};
    if (kept > tuning::min_determinant && model_.region.lower[level_column] >= 0) {
      levels.push_back(1 / kept * (after + unit.efficiency * hours * scheduled));
      if (!is_backup && unit.efficiency <= 1) {
        levels.push_back(1 / kept * (after + hours * scheduled));
      }
    }
    const double capacity = unit.capacity_mwh * model_.per_mw;
    const double slack = tuning::limit_margin * (capacity > 0 ? capacity : model_.per_mw);
    for (const Affine& level : levels) {
      program_.require({.upper = slack},
                       is_backup
                           ? unit.backup_minutes / 60 * power - level
                           : level - unit.efficiency * unit.absorb_minutes / 60 * power - capacity);
    }
  }

  PowerSum add_inverter(size_t unit) {
    const Plant& plant = *part_.plants[unit];
    const Circuit::Unit& own = part_.circuit.units[unit];
    const Affine scheduled = scheduled_power(plant);
    const double fixed_q = own.holds_q ? scaled(plant.fixed_q[operating_.step]) : 0;
    program_.discs.push_back({scheduled, fixed_q + own.q_per_p * scheduled, rating_of(plant)});
    const Affine active =
        own.frequency_droop && df_hz_ ? drooping_power(scheduled, *own.frequency_droop) : scheduled;
    if (own.holds_q) {
      return {active, fixed_q + own.q_per_p * active};
    }
    if (own.voltage_droop.min_value == 0 && own.voltage_droop.max_value == 0) {
      return {active, 0};
    }
    const Affine reactive = droop_power(unit, active);
    program_.discs.push_back({active, reactive, max_droop_share(own) * rating_of(plant)});
    return {active, reactive};
  }

  /// P = p + max(p, 0) (s(df) - 1), since a unit keeps what it draws.
  Affine drooping_power(const Affine& scheduled, const DroopCurve& curve) {
    const Range range = scheduled.over(program_.ranges);
    if (range.upper <= 0) {
      return scheduled;
    }
    const Variable share = program_.relate(Piecewise{*df_hz_, 0, curve}, range.upper);
    if (scheduled.terms.empty()) {
      return Affine::of(share, scheduled.constant);
    }
    Variable fed = program_.define(scheduled);
    Affine drawn;
    if (range.lower < 0) {
      const std::array ramp{0.0, 2 * range.upper + tuning::min_range};
      fed = program_.relate(Piecewise{fed, 0, DroopCurve(ramp, ramp, 1)}, 1);
      drawn = scheduled - Affine::of(fed);
    }
    return drawn + Affine::of(program_.relate(Product{fed, share}, 1));
  }

  PartModel& model_;
  Program& program_;
  const Study& study_;
  const Part& part_;
  std::vector<double> origin_;  ///< a point of zeros
  OperatingPoint operating_;
  std::vector<Variable> kept_shares_;  ///< by tier of shedding
  std::optional<Variable> df_hz_;
  std::map<int, Magnitude> magnitudes_;  ///< by node
};

}  // namespace

void add_injections(PartModel& model) { Injections(model).add(); }

}  // namespace gridbrace::acpf
