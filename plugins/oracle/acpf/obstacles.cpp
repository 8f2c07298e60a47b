#include "obstacles.hpp"

#include <fmt/core.h>

#include <set>

#include "power_bounds.hpp"

namespace gridbrace::acpf {
namespace {

/// "buses 3, 5 and 26 to 33"
std::string name_buses(std::vector<int> ids) {
  std::ranges::sort(ids);
  std::vector<std::string> ranges;
  for (size_t first = 0; first < ids.size();) {
    size_t last = first;
    while (last + 1 < ids.size() && ids[last + 1] == ids[last] + 1) {
      ++last;
    }
    last = last == first + 1 ? first : last;
    ranges.push_back(last == first ? std::to_string(ids[first])
                                   : fmt::format("{} to {}", ids[first], ids[last]));
    first = last + 1;
  }
  std::string text = ids.size() == 1 ? "bus " : "buses ";
  for (size_t i = 0; i < ranges.size(); ++i) {
    text += (i == 0 ? "" : i + 1 == ranges.size() ? " and " : ", ") + ranges[i];
  }
  return text;
}

/// One part in one situation, whatever is scheduled.
class Prospect {
 public:
  Prospect(const Study& study, const Part& part, int step, size_t deviation)
      : study_(study), data_(study.data), part_(part), situation_{step, deviation, nullptr} {}

  /// Why it fails, or "".
  [[nodiscard]] std::string obstacle(const NetworkBounds& bounds) const {
    // An island that nothing has to keep alive may simply be left dead.
    bool has_critical_load = false;
    study_.each_critical_load(part_, situation_, [&](int /*place*/) { has_critical_load = true; });
    if (part_.circuit.island && !has_critical_load) {
      return "";
    }
    std::string reason = overloaded_inverter();
    reason = reason.empty() && part_.circuit.island ? lack_of_droop() : reason;
    if (bounds.max_exchange_mva < unbounded) {
      reason = reason.empty() && bounds.passive.active ? lack_of_power(bounds) : reason;
      reason = reason.empty() ? surplus_of_power(bounds) : reason;
    }
    return reason;
  }

 private:
  [[nodiscard]] std::string when() const {
    return fmt::format("at step {} under deviation {}", situation_.step,
                       data_.deviations[situation_.deviation].name);
  }

  [[nodiscard]] const char* load() const { return part_.tiers.empty() ? "load" : "critical load"; }

  [[nodiscard]] std::string island_has() const {
    std::vector<int> ids;
    for (const int node : part_.limited_nodes) {
      ids.push_back(study_.bus_id(part_, node));
    }
    const std::string& outage = data_.outages[part_.outage].name;
    const char* verb = ids.size() == 1 ? "has" : "have";
    return data_.grid.connected && part_.circuit.island
               ? fmt::format("outage {} cuts off {}, which {}", outage, name_buses(ids), verb)
               : fmt::format("under outage {}, {} {}", outage, name_buses(ids), verb);
  }

  [[nodiscard]] std::string overloaded_inverter() const {
    for (const Plant* plant : part_.plants) {
      if (part_.is_machine(*plant) || !can_run(data_, *plant, situation_.step)) {
        continue;
      }
      const Complex mva = least_inverter_power(study_, *plant, situation_) / study_.per_mw;
      const double rating_mva = plant->rating / study_.per_mw;
      if (std::abs(mva) > rating_mva * (1 + GB_TOLERANCE)) {
        return fmt::format("{} gives {:.6g} MW{} {}, but its inverter is rated {:.6g} MVA",
                           plant->name, mva.real() + 0.0,
                           mva.imag() != 0 ? fmt::format(" and {:.6g} Mvar", mva.imag()) : "",
                           when(), rating_mva);
      }
    }
    return "";
  }

  [[nodiscard]] std::string lack_of_droop() const {
    std::string lacking = "generator";
    for (const Plant* plant : part_.plants) {
      if (plant->gain > 0 && can_run(data_, *plant, situation_.step)) {
        return "";
      }
      if (plant->gain > 0) {
        lacking = fmt::format("{} that may run at step {}",
                              plant->grid_forming ? "generator or grid-forming storage"
                                                  : "generator with frequency droop",
                              situation_.step);
      } else if (plant->kind == Plant::Kind::generator && lacking == "generator") {
        lacking += " with frequency droop";
      }
    }
    const bool has_storage =
        std::ranges::count(part_.plants, Plant::Kind::storage, &Plant::kind) > 0 &&
        std::ranges::none_of(part_.plants, &Plant::grid_forming);
    return fmt::format("{} {} and no {}{}", island_has(), load(), lacking,
                       has_storage ? ", nor a grid-forming storage" : "");
  }

  [[nodiscard]] std::string lack_of_power(const NetworkBounds& bounds) const {
    double supply_mw = bounds.max_exchange_mva;
    double ratings_mva = bounds.max_exchange_mva;
    for (const Plant* plant : part_.plants) {
      if (can_run(data_, *plant, situation_.step)) {
        const double rating_mva = plant->rating / study_.per_mw * (1 + GB_TOLERANCE);
        supply_mw += std::min(rating_mva, output_range(data_, part_, *plant, situation_).max_mw);
        // A frequency droop may leave an inverter with nothing but the Q that it holds.
        const double fixed_q = plant->holds_q ? plant->fixed_q[situation_.step] : 0;
        ratings_mva += std::max(rating_mva, std::abs(fixed_q) / study_.per_mw);
      }
    }
    double demand_mw = bounds.min_shunt_load_mw;
    double demand_mvar = 0;
    for (size_t load = 0; load < part_.loads.size(); ++load) {
      const DemandRange demand = demand_range(study_, part_, load, situation_);
      demand_mw += demand.min_mw;
      demand_mvar += demand.min_mvar;
    }
    const auto sentence = [&](double demand, double supply, const char* unit) {
      return fmt::format("{0} {1:.5g} {2} of {3} {4} and {6} for at most {5:.5g} {2}", island_has(),
                         demand, unit, load(), when(), supply,
                         part_.circuit.island ? "units" : "units and grid connections");
    };
    if (demand_mw > supply_mw) {
      return sentence(demand_mw, supply_mw, "MW");
    }
    const double demand_mva = std::hypot(std::max(0.0, demand_mw), std::max(0.0, demand_mvar));
    return bounds.passive.reactive && demand_mva > ratings_mva
               ? sentence(demand_mva, ratings_mva, "MVA")
               : "";
  }

  [[nodiscard]] std::string surplus_of_power(const NetworkBounds& bounds) const {
    double output_mw = 0;
    double intake_mw = bounds.max_exchange_mva + bounds.max_losses_mw;
    for (const Plant* plant : part_.plants) {
      const double min_mw = output_range(data_, part_, *plant, situation_).min_mw;
      (min_mw > 0 ? output_mw : intake_mw) += std::abs(min_mw);
    }
    for (size_t load = 0; load < part_.loads.size(); ++load) {
      const double max_mw = demand_range(study_, part_, load, situation_).max_mw;
      (max_mw > 0 ? intake_mw : output_mw) += std::abs(max_mw);
    }
    if (output_mw <= intake_mw) {
      return "";
    }
    return fmt::format(
        "{} {:.5g} MW of output {} that can be neither curtailed nor cut by a frequency droop, "
        "while {} can take at most {:.5g} MW",
        island_has(), output_mw, when(),
        part_.circuit.island ? "load, storages and losses" : "load, storages, losses and the grid",
        intake_mw);
  }

  const Study& study_;
  const Case& data_;
  const Part& part_;
  Situation situation_;
};

/// The first reason why a part fails while its outage threatens, or "".
std::string obstacle_of(const Study& study, const Part& part) {
  const Case& data = study.data;
  const NetworkBounds bounds = network_bounds(study, part);
  for (int step = 0; step < data.steps; ++step) {
    if (!study.threatens(part, step)) {
      continue;
    }
    for (const Part::Infeed& infeed : part.infeeds) {
      const Connection& connection = study.connections[infeed.connection];
      const double grid_pu = connection.voltage_pu;
      const double min_pu = data.min_voltage_pu_at(connection.bus);
      const double max_pu = data.max_voltage_pu_at(connection.bus);
      if (std::max(grid_pu - max_pu, min_pu - grid_pu) > GB_TOLERANCE) {
        return fmt::format("the grid holds bus {} at {} pu, outside the limits {} to {} pu",
                           data.network.buses[connection.bus].id, grid_pu, min_pu, max_pu);
      }
    }
    for (size_t deviation = 0; deviation < data.deviations.size(); ++deviation) {
      if (std::string reason = Prospect(study, part, step, deviation).obstacle(bounds);
          !reason.empty()) {
        return reason;
      }
    }
  }
  return "";
}

}  // namespace

std::vector<std::string> find_obstacles(const Study& study) {
  std::vector<std::string> reasons;
  std::set<std::string> said{""};
  for (const Part& part : study.parts) {
    if (std::string reason = obstacle_of(study, part); said.insert(reason).second) {
      reasons.push_back(std::move(reason));
    }
  }
  return reasons;
}

}  // namespace gridbrace::acpf
