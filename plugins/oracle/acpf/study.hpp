/// A case prepared for power flows: the parts that each outage leaves, and their constraints.
#pragma once

#include <gridbrace/layout.hpp>
#include <gridbrace/oracle.hpp>

#include "circuit.hpp"

namespace gridbrace::acpf {

/// The value of a constraint that does not apply. The larger of a live bus's two is above it.
inline constexpr double not_applicable = -1;

/// A generator, storage or renewable plant, with powers in per unit.
struct Plant {
  enum class Kind { generator, storage, renewable };

  Kind kind;
  size_t index;  ///< among those of its kind
  std::string name;
  int bus;
  double rating;
  double gain;    ///< per Hz
  int mw_column;  ///< in a point, or -1
  DroopCurve curve;
};

/// A connected part under one outage. Its constraints follow each other in the order of the
/// members below: lines, units, overvoltages, undervoltages and "no solution".
struct Part {
  struct Load {
    Complex nominal;  ///< per unit
    size_t group;     ///< the number of groups stands for none
  };

  size_t outage;
  int number;  ///< within its outage
  Circuit circuit;
  std::vector<Load> loads;           ///< by node
  std::vector<int> nodes_by_group;   ///< all nodes, those of one load group together
  std::vector<const Plant*> plants;  ///< by unit
  std::vector<int> scheduled_units;  ///< those whose power is a column of the point
  std::vector<int> limited_nodes;    ///< those with voltage limits, in the network's order

  size_t first_line = 0;  ///< among the constraints of one deviation
  size_t first_unit = 0;
  size_t first_overvoltage = 0;
  size_t first_undervoltage = 0;
  size_t no_solution = 0;
};

/// One flow to solve: a step's point under a deviation.
struct Situation {
  int step;
  size_t deviation;
  const double* point;
};

class Study {
 public:
  explicit Study(Case grid_case);
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  Case data;
  Layout layout;
  double per_mw;  ///< one MW in per unit
  std::vector<Plant> plants;
  std::vector<Part> parts;
  /// Every deviation has the same constraints; this is the part that each belongs to.
  std::vector<uint32_t> part_of_constraint;

  [[nodiscard]] size_t constraints_per_deviation() const { return part_of_constraint.size(); }
  [[nodiscard]] size_t constraint_count() const {
    return constraints_per_deviation() * data.deviations.size();
  }
  [[nodiscard]] std::vector<sdk::Constraint> constraints() const;

  /// The factor on a group's nominal load.
  [[nodiscard]] double load_factor(size_t group, const Situation& situation) const {
    return data.deviations[situation.deviation].load *
           (group < data.loads.size() ? data.loads[group].profile[situation.step] : 1);
  }
  [[nodiscard]] bool has_load(const Part::Load& load, const Situation& situation) const {
    return load.nominal != 0.0 && load_factor(load.group, situation) != 0;
  }
  [[nodiscard]] static bool runs(const Plant& plant, const Situation& situation) {
    return plant.kind != Plant::Kind::generator ||
           situation.point[Layout::generator_on(plant.index)] > 0.5;
  }
  /// In per unit, at nominal frequency.
  [[nodiscard]] double scheduled_power(const Plant& plant, const Situation& situation) const {
    const double mw = plant.mw_column >= 0
                          ? situation.point[plant.mw_column]
                          : data.renewables[plant.index].output_mw[situation.step] *
                                data.deviations[situation.deviation].renewables;
    return mw * per_mw;
  }
  [[nodiscard]] static bool is_live(const Part& part, const Situation& situation) {
    return !part.circuit.island || std::ranges::any_of(part.plants, [&](const Plant* plant) {
      return plant->gain > 0 && runs(*plant, situation);
    });
  }

  /// Reasons why no schedule can pass. Each is certain.
  [[nodiscard]] std::vector<std::string> obstacles() const;

 private:
  void add_plants();
  void add_part(size_t outage, int number, const Component& component,
                std::span<const size_t> group_of_bus);
};

}  // namespace gridbrace::acpf
