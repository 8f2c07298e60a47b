#include "obstacles.hpp"

#include <fmt/core.h>

#include <array>
#include <gridbrace/naming.hpp>
#include <gridbrace/step_times.hpp>
#include <optional>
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

struct Obstacle {
  double size_mw;  ///< what is missing or in excess, to rank it by
  std::string sentence;
};
using Finding = std::optional<Obstacle>;
/// An overloaded inverter, a lack of power and a surplus. One part may have all three in turn.
using Findings = std::array<Finding, 3>;

void keep_worse(Finding& worst, Finding found) {
  if (found && (!worst || found->size_mw > worst->size_mw)) {
    worst = std::move(found);
  }
}

/// Checks one part in one step under one deviation, for all schedules at once.
class PartCheck {
 public:
  PartCheck(const Study& study, const Part& part, int step, size_t deviation)
      : study_(study), data_(study.data), part_(part), operating_{step, deviation, nullptr} {}

  [[nodiscard]] Findings obstacles(const NetworkBounds& bounds) const {
    // An island that nothing has to keep alive may simply be left dead.
    bool has_critical_load = false;
    study_.each_critical_load(part_, operating_, [&](int /*place*/) { has_critical_load = true; });
    if (part_.circuit.island && !has_critical_load) {
      return {};
    }
    Finding lack = part_.circuit.island ? lack_of_droop(bounds) : std::nullopt;
    const bool is_bounded = bounds.max_exchange_mva < unbounded;
    if (!lack && is_bounded && bounds.passive.active) {
      lack = lack_of_power(bounds);
    }
    return {overloaded_inverter(), lack,
            !lack && is_bounded ? surplus_of_power(bounds) : std::nullopt};
  }

 private:
  [[nodiscard]] std::string when() const {
    return fmt::format("at {} under deviation {}", step_in_words(data_, operating_.step),
                       data_.deviations[operating_.deviation].name);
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

  [[nodiscard]] Complex min_demand_mva(const NetworkBounds& bounds) const {
    Complex demand_mva = bounds.min_shunt_load_mw;
    for (size_t load = 0; load < part_.loads.size(); ++load) {
      const DemandRange demand = demand_range(study_, part_, load, operating_);
      demand_mva += Complex(demand.min_mw, demand.min_mvar);
    }
    return demand_mva;
  }

  [[nodiscard]] Finding overloaded_inverter() const {
    Finding worst;
    for (const Plant* plant : part_.plants) {
      if (part_.is_machine(*plant) || !can_run(data_, *plant, operating_.step)) {
        continue;
      }
      const Complex mva = min_inverter_power(study_, *plant, operating_) / study_.per_mw;
      const double rating_mva = plant->rating / study_.per_mw;
      if (std::abs(mva) > rating_mva * (1 + GB_TOLERANCE)) {
        keep_worse(
            worst,
            Obstacle{std::abs(mva) - rating_mva,
                     fmt::format("{} gives {:.6g} MW{} {}, but its inverter is rated {:.6g} MVA",
                                 plant->name, mva.real() + 0.0,
                                 mva.imag() != 0 ? fmt::format(" and {:.6g} Mvar", mva.imag()) : "",
                                 when(), rating_mva)});
      }
    }
    return worst;
  }

  [[nodiscard]] Finding lack_of_droop(const NetworkBounds& bounds) const {
    std::string lacking = "generator";
    for (const Plant* plant : part_.plants) {
      if (plant->gain > 0 && can_run(data_, *plant, operating_.step)) {
        return std::nullopt;
      }
      if (plant->gain > 0) {
        lacking = plant->grid_forming ? "generator or grid-forming storage that may run"
                                      : "generator with frequency droop that may run";
      } else if (plant->kind == Plant::Kind::generator && lacking == "generator") {
        lacking += " with frequency droop";
      }
    }
    const bool has_storage =
        std::ranges::count(part_.plants, Plant::Kind::storage, &Plant::kind) > 0 &&
        std::ranges::none_of(part_.plants, &Plant::grid_forming);
    const double demand_mw = min_demand_mva(bounds).real();
    return Obstacle{
        demand_mw,
        fmt::format("{} {} and no {}{}: at least {:.4g} MW is without supply {}", island_has(),
                    load(), lacking, has_storage ? ", nor a grid-forming storage" : "", demand_mw,
                    when())};
  }

  [[nodiscard]] Finding lack_of_power(const NetworkBounds& bounds) const {
    double supply_mw = bounds.max_exchange_mva;
    double ratings_mva = bounds.max_exchange_mva;
    for (const Plant* plant : part_.plants) {
      if (can_run(data_, *plant, operating_.step)) {
        const double rating_mva = plant->rating / study_.per_mw * (1 + GB_TOLERANCE);
        supply_mw += std::min(rating_mva, output_range(data_, part_, *plant, operating_).max_mw);
        // A frequency droop may leave an inverter with nothing but the Q that it holds.
        const double fixed_q = plant->holds_q ? plant->fixed_q[operating_.step] : 0;
        ratings_mva += std::max(rating_mva, std::abs(fixed_q) / study_.per_mw);
      }
    }
    const auto lack = [&](double demand, double supply, const char* unit) {
      return Obstacle{demand - supply,
                      fmt::format("{0} {1:.5g} {2} of {3} {4} and {6} for at most {5:.5g} {2}: at "
                                  "least {7:.4g} {2} is missing",
                                  island_has(), demand, unit, load(), when(), supply,
                                  part_.circuit.island ? "units" : "units and grid connections",
                                  demand - supply)};
    };
    const Complex demand = min_demand_mva(bounds);
    const double demand_mva =
        std::hypot(std::max(0.0, demand.real()), std::max(0.0, demand.imag()));
    Finding worst;
    if (demand.real() > supply_mw) {
      worst = lack(demand.real(), supply_mw, "MW");
    }
    if (bounds.passive.reactive && demand_mva > ratings_mva) {
      keep_worse(worst, lack(demand_mva, ratings_mva, "MVA"));
    }
    return worst;
  }

  [[nodiscard]] Finding surplus_of_power(const NetworkBounds& bounds) const {
    double output_mw = 0;
    double intake_mw = bounds.max_exchange_mva + bounds.max_losses_mw;
    for (const Plant* plant : part_.plants) {
      const double min_mw = output_range(data_, part_, *plant, operating_).min_mw;
      (min_mw > 0 ? output_mw : intake_mw) += std::abs(min_mw);
    }
    for (size_t load = 0; load < part_.loads.size(); ++load) {
      const double max_mw = demand_range(study_, part_, load, operating_).max_mw;
      (max_mw > 0 ? intake_mw : output_mw) += std::abs(max_mw);
    }
    if (output_mw <= intake_mw) {
      return std::nullopt;
    }
    return Obstacle{
        output_mw - intake_mw,
        fmt::format(
            "{} {:.5g} MW of output {} that can be neither curtailed nor cut by a frequency droop, "
            "while {} can take at most {:.5g} MW",
            island_has(), output_mw, when(),
            part_.circuit.island ? "load, storages and losses"
                                 : "load, storages, losses and the grid",
            intake_mw)};
  }

  const Study& study_;
  const Case& data_;
  const Part& part_;
  OperatingPoint operating_;
};

Finding voltage_outside_limits(const Study& study, const Part& part) {
  const Case& data = study.data;
  for (const Part::Infeed& infeed : part.infeeds) {
    const Connection& connection = study.connections[infeed.connection];
    const double grid_pu = connection.voltage_pu;
    const double min_pu = data.min_voltage_pu_at(connection.bus);
    const double max_pu = data.max_voltage_pu_at(connection.bus);
    if (std::max(grid_pu - max_pu, min_pu - grid_pu) > GB_TOLERANCE) {
      return Obstacle{
          unbounded,
          fmt::format("the grid holds {} at {} pu, outside the limits {} to {} pu",
                      bus_in_words(data.network, connection.bus), grid_pu, min_pu, max_pu)};
    }
  }
  return std::nullopt;
}

/// Adds the worst of each kind over the steps that the part's outage threatens. The first step to
/// fail would understate what is missing.
void add_obstacles(const Study& study, const Part& part, std::vector<Obstacle>& obstacles) {
  const NetworkBounds bounds = network_bounds(study, part);
  Findings worst;
  bool is_threatened = false;
  for (int step = 0; step < study.data.steps; ++step) {
    is_threatened |= study.threatens(part, step);
    for (size_t deviation = 0;
         study.threatens(part, step) && deviation < study.data.deviations.size(); ++deviation) {
      Findings found = PartCheck(study, part, step, deviation).obstacles(bounds);
      for (size_t kind = 0; kind < found.size(); ++kind) {
        keep_worse(worst[kind], std::move(found[kind]));
      }
    }
  }
  if (const Finding voltage = voltage_outside_limits(study, part); voltage && is_threatened) {
    obstacles.push_back(*voltage);
  }
  for (const Finding& finding : worst) {
    if (finding) {
      obstacles.push_back(*finding);
    }
  }
}

}  // namespace

std::vector<std::string> find_obstacles(const Study& study) {
  std::vector<Obstacle> obstacles;
  for (const Part& part : study.parts) {
    add_obstacles(study, part, obstacles);
  }
  std::ranges::stable_sort(obstacles, std::greater(), &Obstacle::size_mw);
  std::vector<std::string> reasons;
  for (std::set<std::string> said; const Obstacle& obstacle : obstacles) {
    if (said.insert(obstacle.sentence).second) {
      reasons.push_back(obstacle.sentence);
    }
  }
  return reasons;
}

}  // namespace gridbrace::acpf
