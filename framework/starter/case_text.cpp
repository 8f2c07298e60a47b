/// A starter case's plan as YAML.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <gridbrace/naming.hpp>
#include <map>

#include "case/file_units.hpp"
#include "config/document.hpp"
#include "starter/starter_plan.hpp"
#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace::starter {
namespace {

using ByHour = std::array<double, 24>;

// clang-format off
constexpr ByHour placeholder_prices = {60, 55, 55, 55, 55, 65, 85, 105, 110, 95, 80, 70,
                                       65, 65, 70, 80, 95, 120, 135, 125, 105, 90, 75, 65};
constexpr ByHour placeholder_load = {0.4, 0.35, 0.35, 0.35, 0.35, 0.4, 0.5, 0.65, 0.7, 0.7, 0.7, 0.7,
                                     0.7, 0.65, 0.65, 0.65, 0.7, 0.75, 0.8, 0.8, 0.75, 0.65, 0.55, 0.45};
// clang-format on

/// Joins items into lines of at most 100 columns. Each line but the first starts with `indent`.
std::string wrapped(std::string text, const std::vector<std::string>& items,
                    std::string_view separator, std::string_view indent) {
  constexpr size_t width = 98;
  size_t line_start = 0;
  for (size_t i = 0; i < items.size(); ++i) {
    text += i > 0 ? separator : "";
    if (i > 0 && text.size() - line_start + 1 + items[i].size() > width) {
      line_start = text.size() + 1;
      text += fmt::format("\n{}{}", indent, items[i]);
    } else {
      text += (i > 0 ? " " : "") + items[i];
    }
  }
  return text;
}

std::string comment(std::string_view indent, const std::string& sentences) {
  const std::string lead = fmt::format("{}# ", indent);
  return wrapped(lead, split(sentences, ' '), "", lead) + "\n";
}

class Writer {
 public:
  Writer(const NetworkFile& file, const Plan& plan)
      : file_(file), network_(file.network), plan_(plan), units_(file_units(file)) {
    std::erase_if(units_, [&](const FileUnit& unit) { return is_infeed(unit.source); });
    const std::vector<int> parts = connected_parts(network_);
    std::erase_if(units_, [&](const FileUnit& unit) {
      const bool is_stranded = std::ranges::none_of(plan_.infeeds, [&](const Infeed& infeed) {
        return parts[infeed.source.bus] == parts[network_.sources[unit.source].bus];
      });
      if (is_stranded) {
        stranded_[unit.section].push_back(yaml_scalar(unit.name) + ": null");
      }
      return is_stranded;
    });
  }

  [[nodiscard]] std::string horizon() const {
    const Day& day = plan_.day;
    std::string text =
        fmt::format("horizon:\n  steps: {}\n  step_minutes: 60\n", day.clock_hours.size());
    if (day.start.empty()) {
      return text +
             "  # start: 2024-01-31 00:00  # with it, the rows of CSV files are chosen by their "
             "time stamps\n  # timezone: Europe/Paris\n";
    }
    text += fmt::format("  start: {}\n  timezone: {}{}\n", day.start, day.time_zone,
                        file_.profiles != nullptr ? "" : "  # placeholder");
    if (file_.profiles != nullptr) {
      text += fmt::format(
          "network_profiles: {}  # loads and plants follow the profiles that the file embeds\n",
          day.profile_year ? fmt::format("{{year: {}}}", *day.profile_year) : "true");
    }
    return text;
  }

  [[nodiscard]] std::string grid() const {
    std::string text = "grid:\n";
    const std::vector<Infeed>& infeeds = plan_.infeeds;
    if (infeeds.size() == 1) {
      const Infeed& infeed = infeeds.front();
      const std::string name = bus_name(network_, infeed.source.bus);
      text += fmt::format(
          "  bus: {0}{1}\n  voltage_pu: {2:.10g}\n  max_buy_mw: {3:g}  # placeholder{4}\n  "
          "max_sell_mw: {3:g}  # placeholder{5}\n",
          infeed.details.bus_id,
          infeed.name.empty() ? "  # placeholder: the file has no reference bus"
          : name.empty()      ? ""
                              : "  # or by name: " + yaml_scalar(name),
          infeed.source.vm_pu, infeed.trade_mw, stated(infeed.details.max_mw, 1),
          stated(infeed.details.min_mw, -1));
    } else {
      text += "  connections:  # their limits are placeholders\n";
      for (const Infeed& infeed : infeeds) {
        text += fmt::format(
            "    {0}: {{bus: {1}, voltage_pu: {2:.10g}, max_buy_mw: {3:g}, max_sell_mw: {3:g}}}\n",
            yaml_scalar(infeed.name), infeed.details.bus_id, infeed.source.vm_pu, infeed.trade_mw);
      }
    }
    return text + fmt::format(
                      "  buy_price:  # placeholder, per MWh; or from a file: {{file: prices.csv, "
                      "column: Price}}\n{}  sell_price: 40  # placeholder\n",
                      by_step(placeholder_prices, "    "));
  }

  [[nodiscard]] std::string loads() const {
    std::string text = "loads:\n  all:\n    buses: rest  # or a list of buses\n";
    if (file_.profiles == nullptr) {
      if (std::ranges::any_of(file_.loads,
                              [](const FileLoad& load) { return !load.profile.empty(); })) {
        text += comment("    ", "The file names profiles, but was saved without them.");
      }
      text += plan_.flat_load ? fmt::format(
                                    "    profile: {:g}  # CONSTANT: init found no usable power "
                                    "flow under its usual daily profile\n",
                                    *plan_.flat_load)
                              : "    profile:  # placeholder; it scales the file's P and Q\n" +
                                    by_step(placeholder_load, "      ");
    }
    if (!plan_.unsupplied_bus_ids.empty()) {
      text += fmt::format(
          "  unsupplied: {{profile: 0, buses: [{}]}}  # LEFT OUT: no infeed reaches them\n",
          fmt::join(plan_.unsupplied_bus_ids, ", "));
    }
    if (!file_.loads.empty()) {
      const FileLoad& load = file_.loads.back();
      const bool has_own_name =
          !load.name.empty() && std::ranges::count(file_.loads, load.name, &FileLoad::name) == 1;
      text += fmt::format("  # flexible: {{loads: [\"{}\"], sheddable: true}}\n",
                          has_own_name && load.name.find_first_of("\"\\") == std::string::npos
                              ? load.name
                              : load.key);
    }
    return text;
  }

  [[nodiscard]] std::string network_units() const {
    std::string text;
    if (units_.empty() && !stranded_.empty()) {
      text = "\nnetwork_units: {}\n";
    } else if (!units_.empty()) {
      text =
          "\nnetwork_units:  # the file's units under their own names, with these keys over the "
          "file's\n" +
          section_line("generators", "{cost_per_mwh: 90}", "placeholder cost, for ") +
          section_line("storages", "{}", "") +
          section_line("renewables", "{curtailable: true}", "") + unknown_kinds() + unit_notes();
    }
    std::vector<std::string> ignored;
    for (size_t i = 0; i < file_.details.size(); ++i) {
      const SourceDetails::Kind kind = file_.details[i].kind;
      if (!is_infeed(i) &&
          (kind == SourceDetails::Kind::equivalent || kind == SourceDetails::Kind::external_grid)) {
        ignored.push_back(network_.sources[i].name);
      }
    }
    return ignored.empty()
               ? text
               : text + fmt::format(
                            "ignore_network_units: true  # left out: the voltage control of {}\n",
                            some_of(ignored));
  }

  [[nodiscard]] std::string own_units() const {
    std::string text = backups();
    for (const auto& [section, removals] : stranded_) {
      text += section == "generators" && !plan_.backups.empty() ? "" : section + ":\n";
      for (const std::string& removal : removals) {
        text += fmt::format("  {}  # LEFT OUT: no infeed reaches it\n", removal);
      }
    }
    return text;
  }

  [[nodiscard]] std::string backups() const {
    if (plan_.backups.empty()) {
      return "";
    }
    const std::vector<std::string> taken = source_names(file_);
    std::string text =
        "\ngenerators:  # placeholders that are not in the file. They run always, to carry an "
        "island.\n";
    for (const Backup& backup : plan_.backups) {
      const int id = network_.buses[backup.bus].id;
      std::string name = plan_.backups.size() == 1 ? "backup" : fmt::format("backup_{}", id);
      while (std::ranges::count(taken, name) > 0) {
        name += "_new";
      }
      text += fmt::format(
          "  {0}:  # at {1}, {2}, for a peak load of {3:.3g} MW\n"
          "    {{bus: {4}, min_mw: {5:g}, max_mw: {6:g}, rating_mva: {7:g}, cost_per_mwh: 200,\n"
          "     droop_mw_per_hz: {6:g}, voltage_droop: [[{8:g}, 1], [{9:g}, -1]]}}\n",
          name, bus_in_words(network_, backup.bus),
          backup.is_behind_transformer ? "behind the transformer" : "the infeed",
          backup.peak_load_mw, id, backup.min_mw, backup.max_mw, backup.rating_mva,
          backup.voltage_pu - droop_band_pu, backup.voltage_pu + droop_band_pu);
    }
    return text;
  }

  [[nodiscard]] std::string limits() const {
    const std::string usual = fmt::format("[{:g}, {:g}]", Band().min_pu, Band().max_pu);
    std::string band = plan_.has_file_band ? "network  # the file's limits at each bus; or " + usual
                                           : usual + "  # placeholder";
    std::string remark;
    if (const auto& span = plan_.voltage_span) {
      band = fmt::format("[{:g}, {:g}]", plan_.widened_band.min_pu, plan_.widened_band.max_pu);
      remark = comment(
          "  ", fmt::format(
                    "WIDENED from {}, which the voltages leave {}. They span {:.3f} to {:.3f} pu.",
                    plan_.has_file_band ? "the file's limits (voltage_pu: network)" : usual,
                    plan_.leaves_band_when_connected ? "even on the main grid" : "in an island",
                    span->min_pu, span->max_pu));
    }
    return fmt::format(
        "limits:\n{}  voltage_pu: {}\n  max_df_hz: 1  # placeholder: an island's frequency "
        "deviation, up and down\n"
        "  island_min_output: true  # running generators keep their min_mw in an island\n{}",
        remark, band, raised_ratings());
  }

  [[nodiscard]] std::string outages() const {
    std::string text =
        plan_.survives_outage
            ? "    main_grid: {grid: true}\n"
            : "    # main_grid: {grid: true}  # LEFT OUT: no backup that init tried survives it\n";
    const auto line = std::ranges::find_if(network_.branches, [](const Branch& branch) {
      return branch.in_service && !branch.is_contact;
    });
    if (line != network_.branches.end()) {
      text += fmt::format("    # one_line: {{lines: [{}]}}  # by name, or as [from, to]\n",
                          branch_key(*line));
    }
    return text;
  }

 private:
  [[nodiscard]] bool is_infeed(size_t source) const {
    return std::ranges::any_of(plan_.infeeds, [&](const Infeed& infeed) {
      return infeed.source.name == network_.sources[source].name;
    });
  }

  static std::string stated(std::optional<double> limit_mw, double sign) {
    return limit_mw && std::abs(*limit_mw) < no_limit_from
               ? fmt::format("; the network file has {:g}", sign * *limit_mw + 0.0)
               : "";
  }

  static std::string some_of(const std::vector<std::string>& names) {
    return names.size() <= 2 ? fmt::format("{}", fmt::join(names, " and "))
                             : fmt::format("{} and {} more", names.front(), names.size() - 1);
  }

  [[nodiscard]] std::string by_step(const ByHour& values, const std::string& indent) const {
    std::vector<std::string> items;
    for (const int hour : plan_.day.clock_hours) {
      items.push_back(fmt::format("{:g}", values.at(hour)));
    }
    return wrapped(indent + "[", items, ",", indent + " ") + "]\n";
  }

  /// The file's name if that is enough to find the branch.
  [[nodiscard]] std::string branch_key(const Branch& branch) const {
    const bool is_clear =
        !branch.label.empty() && !parse_number(branch.label) &&
        std::ranges::count(network_.branches, branch.label, &Branch::label) == 1 &&
        std::ranges::count(network_.branches, branch.label, &Branch::name) == 0;
    return yaml_scalar(is_clear ? branch.label : branch.name);
  }

  /// A section's keys, and how many units of each kind it has.
  [[nodiscard]] std::string section_line(const std::string& section, std::string_view keys,
                                         std::string_view remark) const {
    std::map<std::string, int> counts;
    for (const FileUnit& unit : units_) {
      if (unit.section == section && !unit.draws_power) {
        ++counts[unit.kind];
      }
    }
    constexpr size_t max_kinds = 12;
    std::vector<std::string> items;
    for (const auto& [kind, count] : counts) {
      items.push_back(items.size() < max_kinds ? fmt::format("{} {}", count, kind) : "...");
    }
    items.resize(std::min(items.size(), max_kinds + 1));
    return items.empty() ? ""
                         : wrapped(fmt::format("  {}: {}  # {}", section, keys, remark), items, ",",
                                   "    # ") +
                               "\n";
  }

  [[nodiscard]] std::string unknown_kinds() const {
    std::map<std::string, std::vector<std::string>> unknown;
    for (const FileUnit& unit : units_) {
      if (!unit.is_kind_known) {
        unknown[unit.kind].push_back(unit.name);
      }
    }
    if (unknown.empty()) {
      const bool has_keys =
          std::ranges::any_of(units_, [](const FileUnit& unit) { return !unit.draws_power; });
      return fmt::format(
          "  {}kinds: {{}}  # keys by kind, such as {}: {{section: none}} to leave it out\n",
          has_keys ? "# " : "", yaml_scalar(units_.back().kind));
    }
    std::vector<std::string> items;
    for (const auto& [kind, names] : unknown) {
      items.push_back(yaml_scalar(kind) + ": {section: renewables}");
    }
    return "  kinds:  # GUESSED, since init does not know these. Write generators for an "
           "engine.\n" +
           wrapped("    {", items, ",", "     ") + "}\n";
  }

  [[nodiscard]] std::string unit_notes() const {
    const double small_mw = small_unit_mw(network_);
    std::map<std::string, std::vector<std::string>> names_by_note;
    for (const FileUnit& unit : units_) {
      for (const std::string& note : keys_of(file_, unit, small_mw).notes) {
        names_by_note[note].push_back(unit.name);
      }
    }
    std::string text;
    for (const auto& [note, names] : names_by_note) {
      text += comment("  ", fmt::format("For {}, {}.", some_of(names), note));
    }
    const auto plant = std::ranges::find(units_, "renewables", &FileUnit::section);
    if (file_.profiles == nullptr && plant != units_.end()) {
      text += comment(
          "  ",
          "Each plant holds the P and Q that it has in the file, until it gets a \"profile\".");
    }
    const FileUnit& example = plant != units_.end() ? *plant : units_.front();
    return text + fmt::format(
                      "  # To change one unit, or remove it by null, name it in its section of the "
                      "case:\n  #   {}: {{{}: {{available: 0}}}}\n",
                      example.section, yaml_scalar(example.name));
  }

  [[nodiscard]] std::string raised_ratings() const {
    const std::vector<RaisedRating>& ratings = plan_.raised_ratings;
    if (ratings.empty()) {
      return "";
    }
    std::vector<std::string> items;
    for (const RaisedRating& raised : ratings) {
      items.push_back(
          fmt::format("{}: {:g}", branch_key(network_.branches[raised.branch]), raised.rating_mva));
    }
    const RaisedRating& worst = *std::ranges::max_element(ratings, {}, &RaisedRating::loading);
    return comment("", fmt::format("RAISED above the file's ratings, which these loads exceed: {} "
                                   "would carry {:.0f}%.",
                                   branch_in_words(network_, worst.branch), 100 * worst.loading)) +
           wrapped("branch_ratings_mva: {", items, ",", "  ") + "}\n";
  }

  const NetworkFile& file_;
  const Network& network_;
  const Plan& plan_;
  std::vector<FileUnit> units_;  ///< without those that became grid connections
  /// By section, "generators" first: the entries that remove the units which no infeed reaches.
  std::map<std::string, std::vector<std::string>> stranded_;
};

}  // namespace

std::string case_text(const NetworkFile& file, const Plan& plan, const std::string& network_path) {
  const Writer writer(file, plan);
  return fmt::format(
      R"(# A starting point. Replace each placeholder with your own data.
# {}
format: gridbrace-case/1
name: {}
currency: EUR
network: {}

{}
{}
{}{}{}
{}
scenarios:  # every deviation meets every outage
  deviations:
    nominal: {{}}
    # shortage: {{load: 1.1, renewables: 0.9}}
  outages:
    none: {{}}
{})",
      plan.is_verified ? "As written it is feasible: init has audited a schedule for it."
                       : "NOT VERIFIED: no schedule that init tried holds. \"gridbrace run\" tells "
                         "what is wrong.",
      yaml_scalar(std::filesystem::path(network_path).stem().string()), yaml_scalar(network_path),
      writer.horizon(), writer.grid(), writer.loads(), writer.network_units(), writer.own_units(),
      writer.limits(), writer.outages());
}

}  // namespace gridbrace::starter
