#include "starter/starter_case.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "case/case_reader.hpp"
#include "case/file_units.hpp"
#include "case/network_profiles.hpp"
#include "case/series_reader.hpp"
#include "pipeline/pipeline.hpp"
#include "starter/starter_plan.hpp"
#include "starter/witness.hpp"
#include "support/installation.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace starter {
namespace {

/// A backup's size over its peak load. The larger ones serve high losses and reactive power.
constexpr std::array backup_margins = {1.2, 1.6, 2.4, 4.0, 10.0};
/// The room that a widened limit leaves to the search.
constexpr double band_margin_pu = 0.005;
constexpr double rating_margin = 1.05;

/// Hourly steps from the start to the same time of the next day.
Day day_from(const std::string& start, const NetworkFile& file) {
  constexpr int hours_per_day = 24;
  const Location flag{"--start"};
  Day day{.time_zone = file.profiles != nullptr ? simbench_time_zone : "UTC"};
  const TimeZone zone(day.time_zone, flag);
  std::optional<Stamp> first_row;
  std::optional<Stamp> last_row;
  if (file.profiles != nullptr) {
    first_row = parse_stamp(file.profiles->begin()->second.times.front(), DateOrder::day_first);
    last_row = parse_stamp(file.profiles->begin()->second.times.back(), DateOrder::day_first);
  }
  const int64_t start_s =
      !start.empty()
          ? read_moment({.type = Node::Type::scalar, .scalar = start, .where = flag}, zone)
      : first_row ? zone.moments(first_row->clock_s).first_utc_s
                  : 0;
  const auto clock_at = [&](int64_t utc_s) { return utc_s + zone.offset_s(utc_s); };
  for (int64_t now_s = start_s; clock_at(now_s) < clock_at(start_s) + seconds_per_day;
       now_s += seconds_per_hour) {
    day.clock_hours.push_back(static_cast<int>(
        (clock_at(now_s) % seconds_per_day + seconds_per_day) / seconds_per_hour % hours_per_day));
  }
  if (!start.empty() || file.profiles != nullptr) {
    // The offset is needed only for a time that occurs twice.
    const auto moments = zone.moments(clock_at(start_s));
    day.start = zone.text(start_s);
    day.start.resize(moments.first_utc_s == moments.last_utc_s ? sizeof "2016-01-01 00:00" - 1
                                                               : day.start.size());
  }
  const int year = year_of(clock_at(start_s));
  if (first_row && last_row &&
      (year < year_of(first_row->clock_s) || year > year_of(last_row->clock_s))) {
    day.profile_year = year_of(first_row->clock_s);
  }
  return day;
}

bool has_usable_band(const NetworkFile& file) {
  return std::ranges::any_of(file.voltage_limits, &VoltageLimits::is_stated) &&
         std::ranges::all_of(file.voltage_limits, [](const VoltageLimits& limits) {
           return limits.min_pu == limits.max_pu ||
                  limits.min_pu.value_or(Band().min_pu) < limits.max_pu.value_or(Band().max_pu);
         });
}

/// A plan, with the case that it gives and the best plain schedule for that.
struct Candidate {
  Plan plan;
  Case grid_case;
  Witness witness;
};

/// Stands for a file name in the errors of a case that is not written yet.
constexpr const char* draft_name = "<draft>";

class Designer {
 public:
  Designer(const NetworkFile& file, std::string network_path)
      : file_(file), network_path_(std::move(network_path)) {
    InputFiles files;
    oracles_ = read_pipeline(shipped_path("configs/pipelines/default.yaml"), {}, files).oracles;
  }

  [[nodiscard]] Plan design(Plan plan) const {
    Candidate connected = while_connected(std::move(plan));
    size_trade(connected.grid_case, connected.plan.infeeds);
    if (connected.witness.shortfall.of_units > 0) {
      return connected.plan;  // wider limits would not help, and would hide what is wrong
    }
    Candidate chosen = with_outage(connected).value_or(connected);
    widen_limits(chosen);
    widen_limits(connected);
    chosen.plan.leaves_band_when_connected = connected.plan.voltage_span.has_value();
    chosen.plan.is_verified = passes_audit(resolve(chosen.plan), chosen.witness.schedule, oracles_);
    return chosen.plan;
  }

 private:
  [[nodiscard]] Case resolve(const Plan& plan) const {
    const QuietScope quiet;  // the warnings come when the case is used
    InputFiles files;
    try {
      Node draft = parse_yaml(case_text(file_, plan, network_path_), {draft_name}, "/");
      return resolve_case(std::move(draft), files, {}, &file_).data;
    } catch (const InputError& failure) {
      // The user never sees the draft, so neither its lines nor a remedy for it would help.
      const std::string_view message = failure.what();
      if (!message.starts_with(fmt::format("{}:", draft_name))) {
        throw;
      }
      const std::string_view cause = message.substr(message.find(": ") + 2);
      throw InputError({display_path(network_path_)}, cause.substr(0, cause.find('\n')),
                       file_.profiles != nullptr
                           ? "init needs a whole day. Choose one with --start, or write the case "
                             "by hand."
                           : "Correct the network, or write the case by hand.");
    }
  }

  [[nodiscard]] Candidate evaluate(Plan plan) const {
    Case grid_case = resolve(plan);
    Witness witness = find_witness(grid_case, plan.backups.size(), file_, oracles_);
    return {std::move(plan), std::move(grid_case), std::move(witness)};
  }

  /// A placeholder profile that has no usable power flow gives way to the file's own load, which
  /// suits a grid that is too lightly loaded at night, or else to a share of it.
  [[nodiscard]] Candidate while_connected(Plan plan) const {
    const std::vector<std::optional<double>> flat_loads = {std::nullopt, 1, 0.5, 0.25, 0.1};
    for (size_t i = 0; i < (file_.profiles == nullptr ? flat_loads.size() : 1); ++i) {
      plan.flat_load = flat_loads[i];
      if (Candidate candidate = evaluate(plan); candidate.witness.shortfall.of_units == 0) {
        return candidate;
      }
    }
    plan.flat_load.reset();
    return evaluate(std::move(plan));
  }

  /// The first design that holds, or else the one that strains the network least. Empty if none
  /// can carry the islands at all.
  [[nodiscard]] std::optional<Candidate> with_outage(const Candidate& connected) const {
    std::optional<Candidate> best;
    const auto carries_islands = [&](std::vector<Backup> backups) {
      Plan plan = connected.plan;
      plan.survives_outage = true;
      plan.backups = std::move(backups);
      Candidate candidate = evaluate(std::move(plan));
      const Shortfall shortfall = candidate.witness.shortfall;
      // An earlier design is the more natural one, so a later one must be clearly better.
      constexpr double min_improvement_factor = 0.5;
      if (shortfall.of_units == 0 &&
          (!best ||
           shortfall.of_network < min_improvement_factor * best->witness.shortfall.of_network)) {
        best = std::move(candidate);
      }
      return shortfall.of_units == 0;
    };
    if (own_generators_may_suffice(connected.grid_case)) {
      carries_islands({});
    }
    const std::vector<double> vm_pu = usual_voltages(connected.witness);
    for (const Siting siting : {Siting::behind_transformers, Siting::at_infeeds}) {
      for (const double margin : backup_margins) {
        const std::vector<Backup> backups =
            site_backups(connected.grid_case, connected.plan.infeeds, siting, margin, vm_pu);
        const bool is_repeat = siting == Siting::behind_transformers &&
                               std::ranges::none_of(backups, &Backup::is_behind_transformer);
        if ((best && best->witness.shortfall == Shortfall()) || is_repeat ||
            carries_islands(backups)) {
          break;
        }
      }
    }
    return best;
  }

  static bool own_generators_may_suffice(const Case& grid_case) {
    double capacity_mw = 0;
    for (const Generator& unit : grid_case.generators) {
      capacity_mw += unit.droop_pu.size() > 1 ? unit.max_mw : 0;
    }
    return capacity_mw >= std::ranges::max(grid_case.load_mw);
  }

  /// A backup that holds the voltage which its bus has anyway gives little reactive power.
  static std::vector<double> usual_voltages(const Witness& witness) {
    std::vector<double> vm_pu;
    for (size_t bus = 0; bus < witness.min_vm_pu.size(); ++bus) {
      const double middle = (witness.min_vm_pu[bus] + witness.max_vm_pu[bus]) / 2;
      vm_pu.push_back(std::isnan(middle) ? 1 : middle);
    }
    return vm_pu;
  }

  static void widen_limits(Candidate& candidate) {
    const Case& grid_case = candidate.grid_case;
    const Witness& witness = candidate.witness;
    Band span{HUGE_VAL, -HUGE_VAL};
    bool leaves_band = false;
    for (size_t bus = 0; bus < witness.min_vm_pu.size(); ++bus) {
      if (!grid_case.network.buses[bus].auxiliary) {
        span = {std::fmin(span.min_pu, witness.min_vm_pu[bus]),
                std::fmax(span.max_pu, witness.max_vm_pu[bus])};
        leaves_band |= witness.min_vm_pu[bus] < grid_case.min_voltage_pu_at(bus) - GB_TOLERANCE ||
                       witness.max_vm_pu[bus] > grid_case.max_voltage_pu_at(bus) + GB_TOLERANCE;
      }
    }
    if (leaves_band) {
      candidate.plan.voltage_span = span;
      candidate.plan.widened_band = {
          std::clamp(std::floor(100 * (span.min_pu - band_margin_pu)) / 100, 0.0,
                     grid_case.min_voltage_pu),
          std::clamp(std::ceil(100 * (span.max_pu + band_margin_pu)) / 100,
                     grid_case.max_voltage_pu, 10.0)};
    }
    for (size_t branch = 0; branch < witness.max_loading.size(); ++branch) {
      if (const double loading = witness.max_loading[branch]; loading > 1 + GB_TOLERANCE) {
        const double rating_mva = grid_case.network.branches[branch].rating_mva;
        candidate.plan.raised_ratings.push_back(
            {branch, loading, rounded_up(rating_margin * loading * rating_mva)});
      }
    }
  }

  const NetworkFile& file_;
  std::string network_path_;
  std::vector<PluginChoice> oracles_;
};

void warn_of_concessions(const Plan& plan, const NetworkFile& file, const std::string& network) {
  const auto warn_if = [&](bool condition, std::string_view what) {
    if (condition) {
      log(LogLevel::warning, fmt::format("{}: {}. The case's comments tell more.", network, what));
    }
  };
  warn_if(file.profiles == nullptr &&
              std::ranges::any_of(file.loads,
                                  [](const FileLoad& load) { return !load.profile.empty(); }),
          "the file names profiles, but embeds none, so the load profile is a placeholder");
  warn_if(!plan.unsupplied_bus_ids.empty(), "load that no infeed reaches is left out");
  warn_if(plan.flat_load.has_value(), "the placeholder load had to be made constant");
  warn_if(plan.voltage_span.has_value(), "the voltage band had to be widened");
  warn_if(!plan.raised_ratings.empty(), "the ratings of overloaded branches had to be raised");
  warn_if(
      !plan.survives_outage && plan.is_verified,
      "no backup that was tried survives the loss of the main grid, so that outage is left out");
  warn_if(
      !plan.is_verified,
      "no schedule that was tried holds, even on the main grid, so the first run may find none");
}

}  // namespace
}  // namespace starter

std::string starter_case(const StarterRequest& request) {
  using namespace starter;
  const std::string shown_path = display_path(request.network_path);
  const NetworkFile file = parse_network(InputFiles().read(request.network_path), shown_path,
                                         {.rated = true}, WithProfiles::yes);
  Plan plan{.day = day_from(request.start, file),
            .infeeds = find_infeeds(file),
            .has_file_band = has_usable_band(file)};
  plan.unsupplied_bus_ids = unsupplied_bus_ids(file.network, plan.infeeds);
  plan = Designer(file, absolute_path(request.network_path)).design(std::move(plan));
  warn_of_concessions(plan, file, shown_path);
  return case_text(file, plan, request.path_in_case);
}

}  // namespace gridbrace
