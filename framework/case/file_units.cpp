#include "case/file_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

using SourceKind = SourceDetails::Kind;

/// The rating of a unit whose file states none, per MW of its power: power factors of 0.8 and 0.91.
constexpr double generator_mva_per_mw = 1.25;
constexpr double inverter_mva_per_mw = 1.1;

/// A word in a unit's type or name that tells what it is. With a * it matches as a prefix.
struct KindWord {
  std::string_view word;
  bool is_dispatchable;
};

/// The first that fits decides, so a biomass plant stays an engine in a file that lists it as RES.
// clang-format off
constexpr KindWord kind_words[] = {
    {"diesel*", true}, {"chp", true}, {"bhkw", true}, {"kwk", true}, {"cogen*", true},
    {"fuel*", true}, {"gas", true}, {"ng", true}, {"biomass*", true}, {"biogas*", true},
    {"engine*", true}, {"genset*", true}, {"microturbine*", true}, {"coal", true},
    {"lignite", true}, {"oil", true}, {"nuclear", true}, {"waste", true}, {"geothermal", true},
    {"pv", false}, {"solar*", false}, {"photovolt*", false}, {"wind*", false}, {"wp", false},
    {"wt", false}, {"wka", false}, {"wea", false}, {"hydro", false}, {"hydropower", false},
    {"river", false}, {"res", false}};
// clang-format on

const KindWord* find_kind_word(const std::string& text) {
  std::string letters = lower_case(text);
  std::ranges::replace_if(
      letters, [](char letter) { return !is_letter(letter); }, ' ');
  const std::vector<std::string> words = split(letters, ' ');
  for (const KindWord& known : kind_words) {
    for (const std::string& word : words) {
      if (known.word.ends_with('*') ? word.starts_with(known.word.substr(0, known.word.size() - 1))
                                    : word == known.word) {
        return &known;
      }
    }
  }
  return nullptr;
}

void classify(const Source& source, const SourceDetails& details, FileUnit& unit) {
  // pandapower also uses the type for how the phases are connected.
  const bool has_type = !details.type.empty() && details.type != "wye" && details.type != "delta";
  const KindWord* told = find_kind_word(has_type ? details.type : details.name);
  unit.kind = has_type ? details.type : source.name.substr(0, source.name.find(' '));
  if (details.kind == SourceKind::storage) {
    unit.section = "storages";
    return;
  }
  if (!has_type && told != nullptr) {
    unit.kind = told->word.substr(0, told->word.find('*'));
  }
  const bool is_machine = details.kind == SourceKind::generator;
  // A hydro plant that holds a voltage is a synchronous machine, and can carry an island.
  const bool is_dispatchable =
      told != nullptr ? told->is_dispatchable || (is_machine && told->word.starts_with("hydro"))
                      : is_machine && !details.is_listed_as_renewable;
  unit.draws_power = source.p_mw < 0;
  unit.section = is_dispatchable || unit.draws_power ? "generators" : "renewables";
  unit.is_kind_known =
      told != nullptr || is_machine || details.is_listed_as_renewable || unit.draws_power;
}

/// Commas, semicolons and quotes would break a CSV header; "=" and stray dots a path of --set.
std::string usable_name(const std::string& name) {
  std::string usable;
  for (size_t at = 0; at < name.size(); ++at) {
    const bool is_stray_dot =
        name[at] == '.' && (at == 0 || at + 1 == name.size() || name[at + 1] == '.');
    usable += is_stray_dot || std::string_view(",;\"=").find(name[at]) != std::string::npos
                  ? '_'
                  : name[at];
  }
  return usable;
}

/// Files write 0 for "not known".
double stated_or(std::optional<double> value, double fallback) {
  return value && *value > 0 && *value < no_limit_from ? *value : fallback;
}

/// Precise enough that no output is rounded past its rating by more than a constraint's tolerance.
std::string exact(double value) { return fmt::format("{:.10g}", value + 0.0); }

/// The reactive power that a source may give. A side without a limit is infinite.
struct ReactiveRange {
  double min_mvar;
  double max_mvar;

  ReactiveRange(const Source& source, const SourceDetails& details)
      : min_mvar(source.q_mvar), max_mvar(source.q_mvar) {
    const auto limit = [](std::optional<double> mvar, double none) {
      return mvar && std::abs(*mvar) < no_limit_from ? *mvar : none;
    };
    if (source.control != SourceControl::fixed_power) {
      min_mvar = limit(details.min_mvar, -HUGE_VAL);
      max_mvar = std::max(min_mvar, limit(details.max_mvar, HUGE_VAL));
    }
  }

  /// The size of the larger limit, with `unlimited_mvar` for a side that has none.
  [[nodiscard]] double largest_mvar(double unlimited_mvar) const {
    const auto size = [&](double mvar) {
      return std::isinf(mvar) ? unlimited_mvar : std::abs(mvar);
    };
    return std::max(size(min_mvar), size(max_mvar));
  }
};

/// A curve of one point holds a generator's reactive power fixed.
std::string reactive_curve(const Source& source, const ReactiveRange& range, double full_mvar) {
  const auto share = [&](double mvar) {
    return exact(full_mvar > 0 ? std::clamp(mvar / full_mvar, -1.0, 1.0) : 0);
  };
  if (source.control == SourceControl::fixed_power) {
    return fmt::format("voltage_droop: [[1, {}]]", share(source.q_mvar));
  }
  return fmt::format("voltage_droop: [[{}, {}], [{}, {}]]", exact(source.vm_pu - droop_band_pu),
                     share(range.max_mvar), exact(source.vm_pu + droop_band_pu),
                     share(range.min_mvar));
}

/// The apparent power of the state in which the file has the source.
double apparent_mva(const Source& source) {
  return std::hypot(source.p_mw, source.control == SourceControl::fixed_power ? source.q_mvar : 0);
}

/// The file's rating, unless the file itself has the unit above it.
double rating_for(double needed_mva, double unstated_mva, const SourceDetails& details,
                  FileUnitKeys& keys) {
  constexpr double min_rating_mva = 1e-6;
  const double stated_mva = stated_or(details.rating_mva, std::max(unstated_mva, needed_mva));
  if (stated_mva < needed_mva * (1 - 1e-9)) {
    keys.notes.emplace_back("rating_mva is raised to the power that the file gives it");
  }
  return std::max({stated_mva, needed_mva, min_rating_mva});
}

FileUnitKeys generator_keys(const Source& source, const SourceDetails& details, double small_mw) {
  FileUnitKeys keys;
  const bool holds_voltage = source.control != SourceControl::fixed_power;
  double max_mw =
      stated_or(details.max_mw, std::max({source.p_mw, details.unscaled_mw.value_or(0), 0.0}));
  if (source.p_mw < 0) {
    keys.notes.emplace_back("the power in the file is negative, so it is a fixed load");
    if (!holds_voltage) {
      return keys;
    }
    keys.notes.back() += ", and a generator of 0 MW keeps its voltage control";
    max_mw = 0;
  } else if (max_mw == 0 && details.max_mw != 0) {
    max_mw = stated_or(details.rating_mva, small_mw);
    keys.notes.emplace_back("the file states no power, so max_mw is a placeholder");
  }
  if (source.p_mw < 0 ? stated_or(details.max_mw, 0) > 0
                      : stated_or(-details.min_mw.value_or(0), 0) > 0) {
    keys.notes.emplace_back("the range on the other side of 0 MW is left out");
  }
  const ReactiveRange range(source, details);
  const double ample_mva =
      std::max(generator_mva_per_mw * max_mw, std::hypot(max_mw, range.largest_mvar(0)));
  const double rating_mva =
      rating_for(source.p_mw < 0 ? 0 : apparent_mva(source),
                 ample_mva > 0 ? rounded_up(ample_mva) : small_mw, details, keys);
  const double max_mvar = range.largest_mvar(rating_mva);
  keys.profile_scale = max_mw > 0 ? source.p_mw / max_mw : 1;
  keys.yaml = fmt::format("{{bus: {}, min_mw: {}, max_mw: {}, rating_mva: {}, max_mvar: {}, {}{}}}",
                          details.bus_id, exact(std::min(stated_or(details.min_mw, 0), max_mw)),
                          exact(max_mw), exact(rating_mva), exact(max_mvar),
                          reactive_curve(source, range, max_mvar),
                          source.p_mw < 0 ? ", cost_per_mwh: 0" : "");
  return keys;
}

FileUnitKeys storage_keys(const Source& source, const SourceDetails& details, double small_mw) {
  constexpr double usual_efficiency = 0.9;
  constexpr double usual_hours = 2;
  FileUnitKeys keys;
  const double power_mw = stated_or(details.rating_mva, stated_or(std::abs(source.p_mw), small_mw));
  const double charge_mw = stated_or(details.max_mw, power_mw);
  const double discharge_mw = stated_or(-details.min_mw.value_or(0), power_mw);
  const double rating_mva =
      rating_for(std::max({charge_mw, discharge_mw, apparent_mva(source)}),
                 std::hypot(std::max(charge_mw, discharge_mw), source.q_mvar), details, keys);
  // A case counts only the usable energy, above the minimum state of charge.
  const double full_mwh = stated_or(details.capacity_mwh, 0);
  const double min_mwh = std::clamp(details.min_mwh.value_or(0), 0.0, full_mwh);
  const double capacity_mwh = full_mwh > 0 ? full_mwh - min_mwh : usual_hours * discharge_mw;
  const bool has_level = full_mwh > 0 && details.level_percent;
  const double initial_mwh =
      has_level ? std::clamp(*details.level_percent / 100 * full_mwh - min_mwh, 0.0, capacity_mwh)
                : capacity_mwh / 2;
  if (!has_level) {
    keys.notes.emplace_back(
        full_mwh > 0 ? "the file states no level, so it starts half full"
                     : "the file states no capacity, so it holds two hours and starts half full");
  }
  if (!details.efficiency) {
    keys.notes.push_back(
        fmt::format("the file states no efficiency, so it is {}", usual_efficiency));
  }
  keys.yaml = fmt::format(
      "{{bus: {}, max_charge_mw: {}, max_discharge_mw: {}, rating_mva: {}, capacity_mwh: {}, "
      "efficiency: {}, initial_mwh: {}, self_discharge_per_hour: {}, q_mvar: {}}}",
      details.bus_id, exact(charge_mw), exact(discharge_mw), exact(rating_mva), exact(capacity_mwh),
      exact(details.efficiency.value_or(usual_efficiency)), exact(initial_mwh),
      exact(1 - std::pow(1 - details.self_discharge_per_day.value_or(0), 1.0 / 24)),
      exact(source.q_mvar));
  return keys;
}

FileUnitKeys renewable_keys(const Source& source, const SourceDetails& details) {
  FileUnitKeys keys;
  const double peak_mw =
      std::max({details.unscaled_mw.value_or(0), source.p_mw,
                details.kind == SourceKind::generator ? stated_or(details.max_mw, 0) : 0});
  const ReactiveRange range(source, details);
  const double ample_mva =
      std::max(inverter_mva_per_mw * peak_mw, std::hypot(peak_mw, range.largest_mvar(0)));
  const double rating_mva = rating_for(apparent_mva(source), ample_mva, details, keys);
  keys.profile_scale = peak_mw > 0 ? source.p_mw / peak_mw : 0;
  keys.yaml = fmt::format(
      "{{bus: {}, peak_mw: {}, rating_mva: {}, profile: {}, {}}}", details.bus_id, exact(peak_mw),
      exact(rating_mva), exact(keys.profile_scale),
      source.control == SourceControl::fixed_power ? "q_mvar: " + exact(source.q_mvar)
                                                   : reactive_curve(source, range, rating_mva));
  return keys;
}

}  // namespace

double rounded_up(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return std::ceil(value / unit - 1e-9) * unit;
}

double small_unit_mw(const Network& network) {
  constexpr double share_of_load = 0.075;
  constexpr double min_mw = 1e-3;
  double load_mva = 0;
  for (const Bus& bus : network.buses) {
    load_mva += std::hypot(bus.load_mw, bus.load_mvar);
  }
  return rounded_up(std::max(share_of_load * load_mva, min_mw));
}

std::vector<std::string> source_names(const NetworkFile& file) {
  std::vector<std::string> names;
  std::map<std::string, int> uses{{"grid", 1}};
  for (size_t i = 0; i < file.details.size(); ++i) {
    std::string key = file.network.sources[i].name;
    std::ranges::replace(key, ' ', '_');
    ++uses[names.emplace_back(file.details[i].name.empty() ? key
                                                           : usable_name(file.details[i].name))];
  }
  for (size_t i = 0; i < names.size(); ++i) {
    if (uses[names[i]] > 1) {
      do {
        names[i] += fmt::format(" ({})", usable_name(file.network.sources[i].name));
      } while (!uses.emplace(names[i], 1).second);
    }
  }
  return names;
}

std::vector<FileUnit> file_units(const NetworkFile& file) {
  const std::vector<std::string> names = source_names(file);
  std::vector<FileUnit> units;
  for (size_t i = 0; i < names.size(); ++i) {
    const SourceDetails& details = file.details[i];
    if (details.kind != SourceKind::external_grid && details.kind != SourceKind::equivalent) {
      units.push_back({.source = i, .name = names[i]});
      classify(file.network.sources[i], details, units.back());
    }
  }
  return units;
}

FileUnitKeys keys_of(const NetworkFile& file, const FileUnit& unit, double small_mw) {
  const Source& source = file.network.sources[unit.source];
  const SourceDetails& details = file.details[unit.source];
  return unit.section == "storages"     ? storage_keys(source, details, small_mw)
         : unit.section == "renewables" ? renewable_keys(source, details)
                                        : generator_keys(source, details, small_mw);
}

}  // namespace gridbrace
