/// A case prepared for power flows: the parts that each outage leaves, and their constraints.
#pragma once

#include <gridbrace/layout.hpp>
#include <gridbrace/loads.hpp>
#include <gridbrace/oracle.hpp>

#include "circuit.hpp"

namespace gridbrace::acpf {

/// The value of a constraint that does not apply. At a live bus, the larger of its two voltage
/// constraints is always above it.
inline constexpr double not_applicable = -1;

/// The undervoltage of a dead bus with critical load. It is the lower limit, as at 0 pu, unless the
/// limit is so low that a blackout would pass.
[[nodiscard]] inline double blackout_value(double min_voltage_pu) {
  return min_voltage_pu > GB_TOLERANCE ? min_voltage_pu : 1;
}

/// If the case sets no limit, an island's frequency may still not fall to a standstill.
inline constexpr double standstill_df_hz = 50;

/// The least that droop may leave of a running generator's output.
[[nodiscard]] inline double island_floor_mw(const Case& data, const Generator& unit) {
  return data.island_min_output ? unit.min_mw : std::min(0.0, unit.min_mw);
}

/// The share of its full power that an injection may have in a dead island. Without it, a cut with
/// any margin would exclude even 0.
inline constexpr double unsupplied_share = 1e-5;

/// A generator, storage, renewable plant or injection, with powers in per unit. An injection holds
/// its Q, and its rating lies above all that it can be scheduled to give.
struct Plant {
  enum class Kind { generator, storage, renewable, injection };

  Kind kind;
  size_t index;  ///< among those of its kind
  std::string name;
  int bus;
  double rating;
  double gain;    ///< per Hz
  int mw_column;  ///< in a point, or -1. A renewable's holds what is curtailed.
  DroopCurve voltage_droop;
  std::optional<DroopCurve> frequency_droop = {};
  bool grid_forming = false;            ///< of a storage
  std::vector<uint8_t> available = {};  ///< by step
  bool holds_q = false;  ///< in place of its voltage droop, unless it forms an island
  Series fixed_q = {};   ///< by step, if it does
  double q_per_p = 0;

  /// Keeps the loading of a unit without any rating finite.
  [[nodiscard]] double positive_rating() const { return std::max(rating, 1e-12); }
};

/// A connected part under one outage. Its constraints follow each other in the order of the
/// members below: lines, units, overvoltages, undervoltages, further limits and "no solution".
struct Part {
  /// At 1 pu it draws P = scale.real() p_profile[step] and Q = scale.imag() q_profile[step].
  struct Load {
    Complex scale;  ///< per unit
    const double* p_profile;
    const double* q_profile;
    int place;              ///< of its node in `limited_nodes`, or -1
    int individual;         ///< its index among the case's individual loads, or -1
    int tier = -1;          ///< in `tiers`, or -1 if it is never shed
    bool is_alone = false;  ///< at its node, and of constant power: it is that node's injection
  };
  struct VoltageBand {
    double min_pu;
    double max_pu;
  };
  /// A connection to the main grid that the outage leaves. Its node is a slack.
  struct Infeed {
    size_t connection;
    int node;
    double rating;  ///< per unit, if it has one
  };
  /// A constraint on the exchange of an infeed, or one that only an island has.
  struct Limit {
    enum class Kind {
      overfrequency,
      underfrequency,
      min_output,
      max_output,
      discharge,
      charge,
      backup,
      absorb,
      exchange
    };

    Kind kind;
    size_t element = 0;  ///< the unit or the infeed, unless it limits the frequency

    [[nodiscard]] bool reads_level() const { return kind == Kind::backup || kind == Kind::absorb; }
  };

  size_t outage;
  int number;  ///< within its outage
  Circuit circuit;
  std::vector<Load> loads;        ///< as in the circuit, where those of one profile lie together
  std::vector<int> summed_nodes;  ///< those without a load that is alone
  std::vector<int> shunt_load_places;  ///< in `limited_nodes`, of the shunts that draw active power
  std::vector<const Plant*> plants;    ///< by unit
  std::vector<int> scheduled_units;    ///< those whose power is a column of the point
  std::vector<int> limited_nodes;      ///< those with voltage limits, in the network's order
  std::vector<VoltageBand> voltage_bands;  ///< of those
  std::vector<int> branches;               ///< the closed ones, as indices in the network
  std::vector<Infeed> infeeds;             ///< none in an island
  std::vector<Limit> limits;
  /// The loads that the outage may shed: a list for each priority, the lowest first.
  std::vector<std::vector<int>> tiers;

  size_t first_line = 0;  ///< among the constraints of one deviation
  size_t first_unit = 0;
  size_t first_overvoltage = 0;
  size_t first_undervoltage = 0;
  size_t first_limit = 0;
  size_t no_solution = 0;

  [[nodiscard]] double full_shedding() const { return static_cast<double>(tiers.size()); }
  /// Whether a unit's power follows the frequency and its reactive power is never clipped.
  [[nodiscard]] bool is_machine(const Plant& plant) const {
    return plant.kind == Plant::Kind::generator || (plant.grid_forming && circuit.island);
  }
};

/// One flow to solve: a step's point under a deviation.
struct OperatingPoint {
  int step;
  size_t deviation;
  const double* point;
  /// Counted in priority tiers: 1.25 sheds all of the first tier and a quarter of the second.
  double shed_fraction = 0;

  [[nodiscard]] double shed_share(const Part::Load& load) const {
    return load.tier < 0 ? 0 : std::clamp(shed_fraction - load.tier, 0.0, 1.0);
  }
};

class Study {
 public:
  explicit Study(Case grid_case);
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  Case data;
  Layout layout;
  double per_mw;              ///< one MW in per unit
  std::vector<Plant> plants;  ///< generators, then storages, renewables and injections
  std::vector<Connection> connections;
  std::vector<std::pair<Circuit::End, Circuit::End>> branch_ends;
  std::vector<Part> parts;
  /// Every deviation has the same constraints; this is the part that each belongs to.
  std::vector<uint32_t> part_of_constraint;

  [[nodiscard]] size_t constraints_per_deviation() const { return part_of_constraint.size(); }
  [[nodiscard]] size_t constraint_count() const {
    return constraints_per_deviation() * data.deviations.size();
  }
  [[nodiscard]] std::vector<sdk::Constraint> constraints() const;

  [[nodiscard]] std::string scenario_name(const Part& part, size_t deviation) const {
    return data.deviations[deviation].name + "/" + data.outages[part.outage].name;
  }
  [[nodiscard]] int bus_id(const Part& part, int node) const {
    return data.network.buses[part.circuit.nodes[node].bus].id;
  }
  [[nodiscard]] bool threatens(const Part& part, int step) const {
    return data.outages[part.outage].threatens(step);
  }
  /// What a load draws at 1 pu before any shedding, in per unit.
  [[nodiscard]] Complex demand(const Part::Load& load, const OperatingPoint& operating) const {
    const double factor = data.deviations[operating.deviation].load;
    return {factor * load.p_profile[operating.step] * load.scale.real(),
            factor * load.q_profile[operating.step] * load.scale.imag()};
  }
  /// Calls visit(place) with the place in `limited_nodes` of each load that may not be shed. A
  /// shunt that draws active power counts as one.
  void each_critical_load(const Part& part, const OperatingPoint& operating, auto&& visit) const {
    std::ranges::for_each(part.shunt_load_places, visit);
    for (const Part::Load& load : part.loads) {
      if (load.tier < 0 && load.place >= 0 && demand(load, operating) != 0.0) {
        visit(load.place);
      }
    }
  }
  [[nodiscard]] static bool runs(const Plant& plant, const OperatingPoint& operating) {
    return plant.available[operating.step] != 0 &&
           (plant.kind != Plant::Kind::generator ||
            operating.point[Layout::generator_on(plant.index)] > 0.5);
  }
  /// In per unit, at nominal frequency.
  [[nodiscard]] double scheduled_power(const Plant& plant, const OperatingPoint& operating) const {
    const double column_mw = plant.mw_column >= 0 ? operating.point[plant.mw_column] : 0;
    if (plant.kind != Plant::Kind::renewable) {
      return column_mw * power_by_column(plant, operating);
    }
    return (data.renewables[plant.index].output_mw[operating.step] - column_mw) *
           data.deviations[operating.deviation].renewables * per_mw;
  }
  /// The slope of that by the plant's column.
  [[nodiscard]] double power_by_column(const Plant& plant, const OperatingPoint& operating) const {
    return plant.kind == Plant::Kind::renewable
               ? -per_mw * data.deviations[operating.deviation].renewables
           : plant.kind == Plant::Kind::injection
               ? per_mw * data.injections[plant.index].mw_per_unit
               : per_mw;
  }
  [[nodiscard]] static bool is_live(const Part& part, const OperatingPoint& operating) {
    return !part.circuit.island || std::ranges::any_of(part.plants, [&](const Plant* plant) {
      return plant->gain > 0 && runs(*plant, operating);
    });
  }

 private:
  void add_plants();
  void add_injections();
  void add_part(size_t outage, int number, const Component& component,
                std::span<const LoadView> loads);
  void add_circuit(Part& part, const Component& component) const;
  void add_loads(Part& part, std::span<const LoadView> loads, std::span<const int> node_of) const;
  void add_units(Part& part, std::span<const int> node_of) const;
  [[nodiscard]] bool can_reach_standstill(const Plant& plant) const;
  void add_limits(Part& part) const;

  Series flat_profile_;  ///< of the buses in no group
};

}  // namespace gridbrace::acpf
