/// Levers that add equipment, or make it larger.
#include <fmt/core.h>

#include <cmath>
#include <gridbrace/loads.hpp>
#include <gridbrace/naming.hpp>

#include "audit/unit_list.hpp"
#include "equipment/generators.hpp"
#include "equipment/unit_keys.hpp"
#include "remedy/levers.hpp"
#include "remedy/tuning.hpp"

namespace gridbrace::remedy {
namespace {

double largest_factor(const Case& original, double Deviation::*factor) {
  return std::max(1.0, std::ranges::max(original.deviations, {}, factor).*factor);
}

/// The most that all loads, shunts, storages and injections draw, and that the reserve asks for on
/// top.
double peak_demand_mva(const Case& original) {
  Series demand_mva(original.steps);
  for (const LoadView& load : load_views(original)) {
    for (size_t step = 0; step < demand_mva.size(); ++step) {
      demand_mva[step] += std::hypot(load.mw(step), load.mvar(step));
    }
  }
  double peak_mva = std::ranges::max(demand_mva) * largest_factor(original, &Deviation::load);
  for (const Bus& bus : original.network.buses) {
    peak_mva += std::hypot(bus.shunt_mw, bus.shunt_mvar);
  }
  for (const Storage& unit : original.storages) {
    peak_mva += unit.max_charge_mw;
  }
  for (const Injection& unit : original.injections) {
    peak_mva += std::ranges::max(unit.upper) * std::hypot(unit.mw_per_unit, unit.mvar_per_unit);
  }
  const Series& reserve_mw = original.min_reserve_mw;
  return peak_mva + (reserve_mw.empty() ? 0 : std::max(0.0, std::ranges::max(reserve_mw)));
}

double peak_output_mva(const Case& original, const Renewable& unit) {
  double peak_mva = 0;
  for (size_t step = 0; step < unit.output_mw.size(); ++step) {
    const double mw = unit.output_mw[step] * largest_factor(original, &Deviation::renewables);
    const double mvar = (unit.q_mvar.empty() ? 0 : unit.q_mvar[step]) + unit.mvar_per_mw * mw;
    peak_mva = std::max(peak_mva, std::hypot(mw, mvar));
  }
  return peak_mva;
}

/// More than any branch or connection can be made to carry.
double ample_flow_mva(const Case& original) {
  double flow_mva = peak_demand_mva(original);
  for (const ListedUnit& unit : units_of(original)) {
    flow_mva += unit.rating_mva;
  }
  return 3 * flow_mva;
}

/// That of the case's most expensive energy, so that the generator runs only when it is needed.
double price_of_added_energy(const Case& original) {
  double price = std::ranges::max(original.grid.buy_price);
  for (const Generator& unit : original.generators) {
    price = std::max(price, marginal_cost_per_mwh(unit, unit.max_mw));
  }
  return price > 0 ? std::ceil(price) : tuning::fallback_price;
}

std::string name_of_added(const Case& original, int bus) {
  const std::vector<ListedUnit> units = units_of(original);
  std::string name = fmt::format("added_at_{}", original.network.buses[bus].id);
  while (std::ranges::count(units, name, &ListedUnit::name) > 0) {
    name += '_';
  }
  return name;
}

std::vector<double> steep_droop_pu(const Case& original) {
  return {original.grid.voltage_pu - tuning::steep_droop_pu,
          original.grid.voltage_pu + tuning::steep_droop_pu};
}

/// A number of the case that a remedy may raise.
struct Amount {
  std::string kind;
  std::string words;  ///< "the rating of line 2-3"
  std::string path;
  const char* unit;
  double value;
  double ample_addition;
};

Lever raising(Amount amount, std::function<void(Case&, double)> write) {
  return {amount.kind, amount.ample_addition, amount.value,
          [value = amount.value, write = std::move(write)](const Change& change, Case& changed) {
            write(changed, value + change.size);
          },
          [amount](const Change& change, const Case& /*changed*/) -> Phrase {
            const std::string raised = number_text(amount.value + change.size);
            return {"raise ",
                    fmt::format("{} by {:.4g} {} to {} {}", amount.words, change.size, amount.unit,
                                raised, amount.unit),
                    "",
                    {fmt::format("{}={}", amount.path, raised)}};
          }};
}

/// Its reactive power grows too where that is as large as its rating, which is the default.
Lever generator_rating_lever(const Generator& unit, size_t index) {
  const std::string path = "generators." + unit.name;
  const bool has_full_mvar = unit.max_mvar == unit.rating_mva;
  Lever lever =
      raising({"unit rating", "the rating of generator " + unit.name, path + ".rating_mva", "MVA",
               unit.rating_mva, std::max(unit.rating_mva, 2 * unit.max_mw)},
              [=](Case& changed, double mva) {
                Generator& raised = changed.generators[index];
                raised.rating_mva = mva;
                raised.max_mvar = has_full_mvar ? mva : raised.max_mvar;
              });
  lever.describe = [=, describe = lever.describe](const Change& change, const Case& changed) {
    Phrase phrase = describe(change, changed);
    if (has_full_mvar) {
      phrase.set.push_back(
          fmt::format("{}.max_mvar={}", path, number_text(changed.generators[index].max_mvar)));
    }
    return phrase;
  };
  return lever;
}

}  // namespace

std::string number_text(double number) { return fmt::format("{:.10g}", number + 0.0); }

Lever generation_lever(const Case& original) {
  const double price = price_of_added_energy(original);
  // Its keys have the defaults of docs/cases.md, which the settings leave unsaid.
  const auto apply = [&original, price](const Change& change, Case& changed) {
    changed.generators.push_back({.name = name_of_added(original, change.bus),
                                  .bus = change.bus,
                                  .max_mw = change.size,
                                  .cost_per_mwh = price,
                                  .rating_mva = change.size,
                                  .max_mvar = change.size,
                                  .droop_mw_per_hz = change.size / 2,
                                  .droop_pu = generator_droop().at,
                                  .droop_share = generator_droop().share,
                                  .min_output_mw = Series(original.steps),
                                  .max_output_mw = Series(original.steps, change.size)});
  };
  const auto describe = [&original, price](const Change& change,
                                           const Case& /*changed*/) -> Phrase {
    const std::string mw = number_text(change.size);
    return {
        "add ",
        fmt::format("{} MW of generation at {}", mw, bus_in_words(original.network, change.bus)),
        fmt::format(", priced at {} {}/MWh", number_text(price), original.currency),
        {fmt::format("generators.{}={{bus: {}, min_mw: 0, max_mw: {}, cost_per_mwh: {}}}",
                     name_of_added(original, change.bus), original.network.buses[change.bus].id, mw,
                     number_text(price))}};
  };
  // A generator gives its reactive power only as the voltage sags, so a narrow band takes a large
  // one.
  return {"generation", 4 * peak_demand_mva(original), 0, apply, describe};
}

std::string steep_droop_text(const Case& original) {
  const std::vector<double> ends_pu = steep_droop_pu(original);
  return fmt::format("voltage_droop: [[{}, 1], [{}, -1]]", number_text(ends_pu.front()),
                     number_text(ends_pu.back()));
}

Lever steep_generation_lever(const Case& original) {
  Lever lever = generation_lever(original);
  lever.apply = [&original, apply = lever.apply](const Change& change, Case& changed) {
    apply(change, changed);
    changed.generators.back().droop_pu = steep_droop_pu(original);
  };
  lever.describe = [&original, describe = lever.describe](const Change& change,
                                                          const Case& changed) {
    Phrase phrase = describe(change, changed);
    std::string& setting = phrase.set.front();
    setting.insert(setting.rfind('}'), ", " + steep_droop_text(original));
    return phrase;
  };
  return lever;
}

Family branch_rating_levers(const Case& original) {
  const double ample_mva = ample_flow_mva(original);
  Family levers;
  for (size_t index = 0; index < original.network.branches.size(); ++index) {
    const Branch& branch = original.network.branches[index];
    if (branch.rating_mva > 0 && branch.rating_mva < ample_mva) {
      levers.push_back(
          raising({"branch rating", "the rating of " + branch_in_words(original.network, index),
                   "branch_ratings_mva." + branch.name, "MVA", branch.rating_mva, ample_mva},
                  [index](Case& changed, double mva) {
                    Branch& raised = changed.network.branches[index];
                    for (double* end_mva : {&raised.from_rating_mva, &raised.to_rating_mva}) {
                      *end_mva *= *end_mva > 0 ? mva / raised.rating_mva : 1;
                    }
                    raised.rating_mva = mva;
                  }));
    }
  }
  return levers;
}

Family connection_levers(const Case& original) {
  const double ample_mva = ample_flow_mva(original);
  Family levers;
  for (size_t index = 0; index < original.connections.size(); ++index) {
    const Connection& connection = original.connections[index];
    // No entry of grid.connections may have this name.
    const bool is_unnamed = connection.name == "grid";
    const auto add = [&](const char* kind, const char* what, const char* key, const char* unit,
                         double Connection::*limit) {
      const auto write = [=](Case& changed, double raised) {
        changed.connections[index].*limit = raised;
        changed.grid.max_buy_mw = changed.grid.max_sell_mw = 0;
        for (const Connection& each : changed.connections) {
          changed.grid.max_buy_mw += each.max_buy_mw;
          changed.grid.max_sell_mw += each.max_sell_mw;
        }
      };
      levers.push_back(raising(
          {kind,
           fmt::format("the {} of {}", what,
                       is_unnamed ? "the grid connection" : "grid connection " + connection.name),
           is_unnamed ? fmt::format("grid.{}", key)
                      : fmt::format("grid.connections.{}.{}", connection.name, key),
           unit, connection.*limit, ample_mva},
          write));
    };
    if (connection.rating_mva != not_given) {
      add("connection rating", "rating", "rating_mva", "MVA", &Connection::rating_mva);
    }
    add("import limit", "import limit", "max_buy_mw", "MW", &Connection::max_buy_mw);
    add("export limit", "export limit", "max_sell_mw", "MW", &Connection::max_sell_mw);
  }
  return levers;
}

Family unit_rating_levers(const Case& original) {
  Family levers;
  const auto add_inverter = [&](const char* section, const char* noun, auto units, size_t index,
                                double peak_mva) {
    const auto& unit = (original.*units)[index];
    levers.push_back(
        raising({"unit rating", fmt::format("the inverter rating of {} {}", noun, unit.name),
                 fmt::format("{}.{}.rating_mva", section, unit.name), "MVA", unit.rating_mva,
                 std::max(unit.rating_mva, peak_mva)},
                [=](Case& changed, double mva) { (changed.*units)[index].rating_mva = mva; }));
  };
  for (size_t index = 0; index < original.generators.size(); ++index) {
    levers.push_back(generator_rating_lever(original.generators[index], index));
  }
  for (size_t index = 0; index < original.storages.size(); ++index) {
    add_inverter("storages", "storage", &Case::storages, index,
                 original.storages[index].max_discharge_mw);
  }
  for (size_t index = 0; index < original.renewables.size(); ++index) {
    add_inverter("renewables", "plant", &Case::renewables, index,
                 peak_output_mva(original, original.renewables[index]));
  }
  return levers;
}

Family storage_capacity_levers(const Case& original) {
  constexpr double ample_hours = 8;
  Family levers;
  for (size_t index = 0; index < original.storages.size(); ++index) {
    const Storage& unit = original.storages[index];
    const double power_mw = std::max(unit.max_charge_mw, unit.max_discharge_mw);
    if (power_mw > 0) {
      levers.push_back(raising(
          {"storage capacity", "the capacity of storage " + unit.name,
           fmt::format("storages.{}.capacity_mwh", unit.name), "MWh", unit.capacity_mwh,
           ample_hours * power_mw},
          [index](Case& changed, double mwh) { changed.storages[index].capacity_mwh = mwh; }));
    }
  }
  return levers;
}

Family grid_forming_levers(const Case& original) {
  std::vector<const Storage*> units;
  for (const Storage& unit : original.storages) {
    if (!unit.grid_forming && unit.max_discharge_mw > 0) {
      units.push_back(&unit);
    }
  }
  std::ranges::stable_sort(units, std::greater(), &Storage::max_discharge_mw);
  Family levers;
  for (const Storage* unit : units) {
    const size_t index = unit - original.storages.data();
    // With the defaults of docs/cases.md for a grid-forming storage.
    const auto apply = [index](const Change& /*change*/, Case& changed) {
      Storage& forming = changed.storages[index];
      forming.grid_forming = true;
      forming.droop_mw_per_hz = (forming.max_charge_mw + forming.max_discharge_mw) / 2;
      forming.backup_minutes = 15;
      forming.droop_pu = generator_droop().at;
      forming.droop_share = generator_droop().share;
      forming.frequency_droop_hz = forming.frequency_droop_share = {};
    };
    const auto describe = [unit](const Change& /*change*/, const Case& /*changed*/) {
      Phrase phrase{"make ",
                    "storage " + unit->name,
                    " grid-forming",
                    {fmt::format("storages.{}.grid_forming=true", unit->name)}};
      if (!unit->frequency_droop_hz.empty()) {
        phrase.set.push_back(fmt::format("storages.{}.frequency_droop=null", unit->name));
      }
      return phrase;
    };
    levers.push_back({"grid forming", 0, 0, apply, describe});
  }
  return levers;
}

}  // namespace gridbrace::remedy
