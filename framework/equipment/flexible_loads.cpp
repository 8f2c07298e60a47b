/// The module of flexible loads, such as vehicle charging, pumps and heat: each takes a given
/// energy within a window of time, at a power that the schedule chooses. It is an injection with
/// one row, that of its energy.
#include <fmt/core.h>

#include <numeric>

#include "case/time_window.hpp"
#include "equipment/modules.hpp"
#include "equipment/unit_keys.hpp"
#include "model/intact.hpp"
#include "model/limit_words.hpp"
#include "model/row_writer.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

const Section& flexible_load_section() {
  using enum Key::Type;
  // clang-format off
  static const Section section{"flexible_loads", "flexible load",
                               "A load that takes a given energy when the schedule chooses.", {
    bus_key,
    {"max_mw", series, "", "MW", "A series. It draws any power from 0 up to this."},
    {"energy_mwh", number, "", "MWh", "What it takes within its window, met exactly"},
    {"first_step", count, "the first", "", "The first step of its window, from 0", step_counts},
    {"last_step", count, "the last", "", "The last step of its window", step_counts},
    {"from", text, "the horizon's start", "",
     "In place of `first_step`: the time at which the window opens, written like `horizon.start`, "
     "which it needs"},
    {"until", text, "the horizon's end", "",
     "In place of `last_step`: the time at which the window closes. A step that it covers in part "
     "gets that share of `max_mw`."},
    {"power_factor", number, "1", "",
     "A positive value draws reactive power, and a negative one feeds it in", power_factors},
    {"stops_in_outage", other, "`false`", "",
     "With `true` it stops at once in every outage in which anything fails, and needs no reserve. "
     "A list names the outages in which it stops. In all others it is critical load.", {}, "",
     R"("type": ["boolean", "array", "null"], "items": {"type": ["string", "number"]})"},
  }};
  // clang-format on
  return section;
}

/// The two energies differ only in a part of the horizon, whose other steps may take the rest.
struct FlexibleLoad {
  size_t injection;
  double min_mwh;
  double max_mwh;
};
using FlexibleLoads = std::vector<FlexibleLoad>;

/// The most energy that a load can take in these steps.
double intake_mwh(const Case& grid_case, const FlexibleLoad& load, StepRange range) {
  const auto first = grid_case.injections[load.injection].upper.begin();
  return std::accumulate(first + range.first, first + range.end, 0.0) * grid_case.step_hours;
}

/// The energy that a load has taken in the steps before `end`.
double taken_mwh(const Case& grid_case, const FlexibleLoad& load, std::span<const double> schedule,
                 int end) {
  const Layout layout(grid_case);
  double sum_mw = 0;
  for (int step = 0; step < end; ++step) {
    sum_mw += layout.step(schedule, step)[layout.injection(load.injection)];
  }
  return sum_mw * grid_case.step_hours;
}

std::string energy_key(const Case& grid_case, const FlexibleLoad& load) {
  return "flexible_loads." + grid_case.injections[load.injection].name + ".energy_mwh";
}

/// `max_mw`, times the share of each step that lies in the window.
Series read_power_limits(const Entry& entry) {
  const Horizon& horizon = entry.context.series.horizon();
  const StatedWindow window = read_stated_window(entry.node, entry.owner(), horizon);
  const int64_t end_s = horizon.step_s * static_cast<int64_t>(horizon.steps);
  const int64_t from_s = window.from_s.value_or(0);
  const int64_t until_s = window.until_s.value_or(end_s);
  const bool is_outside = from_s >= end_s || until_s <= 0;
  if (is_outside && entry.number("energy_mwh") > 0) {
    const Node* late = entry.node.find(entry.node.find("from") != nullptr ? "from" : "first_step");
    throw InputError(
        (from_s >= end_s ? *late : entry.node.at("until")).where,
        fmt::format("the window of {} lies outside the horizon, whose steps are 0 to {}.",
                    entry.owner(), horizon.steps - 1),
        "Move the window, or take the load out.");
  }
  if (!is_outside && (from_s < 0 || until_s > end_s)) {
    log(LogLevel::warning,
        fmt::format("{}: the window of {} reaches beyond the horizon. All its energy is taken "
                    "within the horizon.",
                    entry.node.where.text(), entry.owner()));
  }
  Series limits_mw = entry.series("max_mw");
  for (int64_t start_s = 0; double& limit_mw : limits_mw) {
    const int64_t open_s = std::min(until_s, start_s + horizon.step_s) - std::max(from_s, start_s);
    limit_mw *= std::max(0.0, static_cast<double>(open_s) / static_cast<double>(horizon.step_s));
    start_s += horizon.step_s;
  }
  return limits_mw;
}

void read_flexible_load(const Entry& entry, Case& grid_case) {
  const Node* power_factor = entry.node.find("power_factor");
  const double energy_mwh = entry.number("energy_mwh");
  const FlexibleLoad load{grid_case.injections.size(), energy_mwh, energy_mwh};
  grid_case.injections.push_back(
      {.name = entry.name(),
       .kind = std::string(flexible_load_section().noun),
       .bus = entry.bus(),
       .mw_per_unit = -1,
       .mvar_per_unit = power_factor != nullptr ? -read_mvar_per_mw(*power_factor) : 0,
       .upper = read_power_limits(entry)});
  constexpr double rounding_mwh = 1e-9;
  if (const double max_intake_mwh = intake_mwh(grid_case, load, {0, grid_case.steps});
      energy_mwh > max_intake_mwh + rounding_mwh) {
    throw InputError(
        entry.node.at("energy_mwh").where,
        fmt::format("{} needs {} MWh, but can take at most {:.10g} MWh in the part of its window "
                    "that the horizon covers.",
                    entry.owner(), energy_mwh, max_intake_mwh),
        "Lower \"energy_mwh\", raise \"max_mw\", or widen the window.");
  }
  mutable_host_data<FlexibleLoads>(grid_case).push_back(load);
}

/// The name of an entry with `each` stands for all the outages that it became.
bool is_named_by(const Outage& outage, const Node& name) {
  return outage.name == name.as_text() || outage.name.starts_with(name.as_text() + ":");
}

void check_outage_names(const std::vector<Node>& names, const Entry& entry, const Case& grid_case) {
  for (const Node& name : names) {
    std::vector<std::string> known;
    bool is_known = false;
    for (const Outage& outage : grid_case.outages) {
      known.push_back(outage.name);
      is_known = is_known || is_named_by(outage, name);
    }
    if (!is_known) {
      throw InputError(name.where,
                       fmt::format("{} names {}, which is not among the case's outages.",
                                   entry.owner(), in_quotes(name.scalar)),
                       suggest(name.scalar, known));
    }
  }
}

void read_stops(const Entry& entry, size_t injection, Case& grid_case) {
  const Node* stops = entry.node.find("stops_in_outage");
  if (stops == nullptr) {
    return;
  }
  const bool stops_in_all = !stops->is_list() && stops->as_bool();
  check_outage_names(stops->children, entry, grid_case);
  grid_case.injections[injection].counts_in_reserve = !stops_in_all;
  bool is_judged = false;
  for (Outage& outage : grid_case.outages) {
    const auto names_it = [&](const Node& name) { return is_named_by(outage, name); };
    if (stops_in_all ? !is_intact(outage) : std::ranges::any_of(stops->children, names_it)) {
      outage.injections.push_back(static_cast<int>(injection));
    } else {
      is_judged = true;
    }
  }
  if (!is_judged) {
    log(LogLevel::warning,
        fmt::format("{}: {} stops in all of the case's outages, so no power flow judges it. Add "
                    "\"none: {{}}\" to them.",
                    stops->where.text(), entry.owner()));
  }
}

class EnergyRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

  void add_load(const FlexibleLoad& load) {
    Terms energy;
    for (int step = 0; step < case_.steps; ++step) {
      energy.push_back(
          {model_.column_of(step, layout_.injection(load.injection)), case_.step_hours});
    }
    require(energy_key(case_, load), GB_NO_STEP, load.min_mwh, std::move(energy), load.max_mwh);
  }
};

/// What the past has left to take, and the most that the window and the later steps can.
struct EnergyLeft {
  double left_mwh;
  double window_mwh;
  double later_mwh;

  EnergyLeft(const Handover& handover, const FlexibleLoad& load)
      : left_mwh(load.max_mwh -
                 taken_mwh(handover.whole, load, handover.past, handover.range.first)),
        window_mwh(intake_mwh(handover.whole, load, handover.range)),
        later_mwh(intake_mwh(handover.whole, load, {handover.range.end, handover.whole.steps})) {
    // What an earlier window has missed is for the final audit to report, and must not fail this
    // one.
    if (handover.range.first > 0) {
      left_mwh = std::clamp(left_mwh, 0.0, window_mwh + later_mwh);
    }
  }

  [[nodiscard]] double undeferrable_mwh() const { return std::max(0.0, left_mwh - later_mwh); }
  /// A window that took only what it must would leave the last steps at full power.
  [[nodiscard]] double pro_rata_mwh() const {
    return window_mwh > 0 ? left_mwh * (window_mwh / (window_mwh + later_mwh)) : undeferrable_mwh();
  }
};

class FlexibleLoadModule : public Module {
 public:
  [[nodiscard]] const Section* section() const override { return &flexible_load_section(); }

  void read(const Node& root, CaseContext& context, Case& grid_case) const override {
    for (const Node& node : named_entries(root, section()->name)) {
      read_flexible_load({node, *section(), context}, grid_case);
    }
  }

  void link(const Node& root, CaseContext& context, Case& grid_case) const override {
    const FlexibleLoads& loads = host_data<FlexibleLoads>(grid_case);
    for (size_t index = 0; const Node& node : named_entries(root, section()->name)) {
      read_stops({node, *section(), context}, loads[index++].injection, grid_case);
    }
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    for (const FlexibleLoad& load : host_data<FlexibleLoads>(model.features->grid_case())) {
      EnergyRows(model, formulation).add_load(load);
    }
  }

  void audit(LinearAudit& audit) const override {
    const Case& grid_case = audit.grid_case;
    for (const FlexibleLoad& load : host_data<FlexibleLoads>(grid_case)) {
      const std::string& name = grid_case.injections[load.injection].name;
      const double energy_mwh = taken_mwh(grid_case, load, audit.schedule, grid_case.steps);
      audit.check("too little energy", name, GB_NO_STEP, load.min_mwh - energy_mwh);
      audit.check("too much energy", name, GB_NO_STEP, energy_mwh - load.max_mwh);
    }
  }

  [[nodiscard]] std::string explain(const Case& grid_case,
                                    const LinearViolation& violation) const override {
    const auto& [kind, element, step, excess_mwh] = violation;
    const bool lacks = kind == "too little energy";
    for (const FlexibleLoad& load : host_data<FlexibleLoads>(grid_case)) {
      if ((lacks || kind == "too much energy") &&
          grid_case.injections[load.injection].name == element) {
        return fmt::format("flexible load {} taking {}", element,
                           value_with_limit("energy_mwh", lacks ? load.min_mwh : load.max_mwh,
                                            lacks ? -excess_mwh : excess_mwh, "MWh"));
      }
    }
    return {};
  }

  void slice(const Case& whole, StepRange range, Case& part) const override {
    for (FlexibleLoad& load : mutable_host_data<FlexibleLoads>(part)) {
      const double elsewhere_mwh = intake_mwh(whole, load, {0, range.first}) +
                                   intake_mwh(whole, load, {range.end, whole.steps});
      load.min_mwh = std::max(0.0, load.min_mwh - elsewhere_mwh);
    }
  }

  void inherit(const Handover& handover, Case& window) const override {
    for (FlexibleLoad& load : mutable_host_data<FlexibleLoads>(window)) {
      const EnergyLeft energy(handover, load);
      load.max_mwh = energy.left_mwh;
      load.min_mwh = handover.allowance == Allowance::pro_rata ? energy.pro_rata_mwh()
                                                               : energy.undeferrable_mwh();
    }
  }

  [[nodiscard]] std::vector<EndCondition> end_conditions(const Handover& handover) const override {
    std::vector<EndCondition> conditions;
    for (const FlexibleLoad& load : host_data<FlexibleLoads>(handover.whole)) {
      const EnergyLeft energy(handover, load);
      const auto move_to = [index = conditions.size()](Case& window, double energy_mwh) {
        FlexibleLoad& moved = mutable_host_data<FlexibleLoads>(window)[index];
        moved.min_mwh = std::min(moved.min_mwh, energy_mwh);
      };
      conditions.push_back(
          {energy_key(handover.whole, load), energy.undeferrable_mwh(), energy.left_mwh, move_to});
    }
    return conditions;
  }
};

}  // namespace

const Module& flexible_load_module() {
  static const FlexibleLoadModule module;
  return module;
}

}  // namespace gridbrace
