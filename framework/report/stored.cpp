#include "report/stored.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "report/stored_formats.hpp"
#include "report/stored_json.hpp"
#include "support/input_files.hpp"
#include "support/input_limits.hpp"

namespace gridbrace::report {
namespace {

using Json = nlohmann::json;

/// A value that is not of its key's type, or is out of range.
struct BadValue {
  std::string key;
};

void demand(bool holds, const char* key = "") {
  if (!holds) {
    throw BadValue{key};
  }
}

template <class T>
void read(const Json& json, T& value) {
  if (json.is_null()) {
    if constexpr (std::is_same_v<T, double>) {
      value = unknown;
    }
    return;
  }
  if constexpr (std::is_same_v<T, std::string>) {
    demand(json.is_string() || json.is_number());
    value = json.is_string() ? json.get<std::string>() : json.dump();
  } else if constexpr (std::is_same_v<T, bool>) {
    demand(json.is_boolean());
    value = json.get<bool>();
  } else if constexpr (std::is_arithmetic_v<T>) {
    demand(json.is_number() && std::abs(json.get<double>()) <= std::numeric_limits<T>::max());
    value = static_cast<T>(json.get<double>());
  } else if constexpr (requires { typename T::mapped_type; }) {
    demand(json.is_object());
    for (const auto& [key, item] : json.get_ref<const Json::object_t&>()) {
      read(item, value[key]);
    }
  } else if constexpr (requires { value.emplace_back(); }) {
    demand(json.is_array());
    for (const Json& item : json.get_ref<const Json::array_t&>()) {
      read(item, value.emplace_back());
    }
  } else {
    demand(json.is_object());
    T::fields([&](const char* key, auto member) {
      try {
        if (json.contains(key)) {
          read(json[key], value.*member);
        }
      } catch (BadValue& bad_value) {
        bad_value.key = bad_value.key.empty() ? key : fmt::format("{}.{}", key, bad_value.key);
        throw;
      }
    });
  }
}

template <class T>
void write(std::string& text, const T& value) {
  if constexpr (std::is_same_v<T, std::string>) {
    text += Json(value).dump(-1, ' ', false, Json::error_handler_t::replace);
  } else if constexpr (std::is_same_v<T, double>) {
    // Sums of money keep their cents; for the rest six digits are finer than any figure.
    text += std::isfinite(value) ? fmt::format("{:.{}g}", std::abs(value) < 1e-9 ? 0 : value,
                                               std::abs(value) < 100 ? 6 : 15)
                                 : "null";
  } else if constexpr (std::is_arithmetic_v<T>) {
    text += fmt::format("{}", value);
  } else if constexpr (requires { value.begin(); }) {
    text += '[';
    for (const auto& item : value) {
      text += text.back() == '[' ? "" : ",";
      write(text, item);
    }
    text += ']';
  } else {
    text += '{';
    T::fields([&](const char* key, auto member) {
      text += fmt::format("{}\"{}\":", text.back() == '{' ? "" : ",", key);
      write(text, value.*member);
    });
    text += '}';
  }
}

template <class T>
T read_file(const std::string& path, const char* format, auto check) {
  T value;
  try {
    read(read_stored_json(path, format), value);
    check(value);
  } catch (const BadValue& bad_value) {
    throw InputError({display_path(path)},
                     fmt::format("\"{}\" is not as gridbrace wrote it.", bad_value.key),
                     restore_remedy);
  }
  return value;
}

void demand_below(const Indices& indices, size_t count, const char* key) {
  for (const int index : indices) {
    demand(index >= 0 && static_cast<size_t>(index) < count, key);
  }
}

void check_feeder(const RunData& data) {
  const Feeder& feeder = data.feeder;
  const size_t buses = feeder.bus_ids.size();
  demand(feeder.from.size() == feeder.to.size(), "feeder.to");
  demand(feeder.listed_buses.empty() || feeder.listed_buses.size() == buses, "feeder.listed_buses");
  demand_below(feeder.listed_buses, std::numeric_limits<int>::max(), "feeder.listed_buses");
  demand_below(feeder.from, buses, "feeder.from");
  demand_below(feeder.to, buses, "feeder.to");
  demand_below(feeder.ties, feeder.from.size(), "feeder.ties");
  demand_below({feeder.grid_bus}, std::max<size_t>(buses, 1), "feeder.grid_bus");
  demand_below(feeder.further_grid_buses, buses, "feeder.further_grid_buses");
  for (const Site& site : feeder.sites) {
    demand_below({site.bus}, buses, "feeder.sites.bus");
  }
  for (const OutageView& outage : data.outages) {
    demand_below(outage.opened, feeder.from.size(), "outages.opened");
    demand_below(outage.closed, feeder.from.size(), "outages.closed");
    demand_below(outage.lost_sites, feeder.sites.size(), "outages.lost_sites");
    demand_below(outage.dead_buses, buses, "outages.dead_buses");
    demand_below(outage.shed_buses, buses, "outages.shed_buses");
    for (const Finding& finding : outage.tightest) {
      demand_below(finding.buses, buses, "outages.tightest.buses");
    }
  }
}

void check_run_data(const RunData& data) {
  demand_below({data.steps - (data.steps > 0 ? 1 : 0)}, input_limits::steps, "steps");
  demand(data.steps > 0 && data.step_hours > 1e-9 && data.step_hours < 1e12, "step_hours");
  demand(data.stride > 0 && data.stride <= data.steps, "stride");
  demand(data.scenario_stride > 0 && data.scenario_stride <= data.steps, "scenario_stride");
  for (const UnitTrace& unit : data.generators) {
    for (const Reason& reason : unit.reasons) {
      demand_below({reason.cause}, data.causes.size(), "generators.reasons.cause");
      demand_below(reason.columns, (data.steps + data.stride - 1) / data.stride,
                   "generators.reasons.columns");
    }
  }
  for (const LimitView& limit : data.marginal.limits) {
    demand_below(limit.columns, (data.steps + data.stride - 1) / data.stride,
                 "marginal.limits.columns");
  }
  const size_t draws = std::max(data.risk.draws, 0);
  demand_below({data.risk.survived}, draws + 1, "risk.survived");
  for (const OutageMargin& margin : data.margins) {
    demand_below({margin.survived_draws}, draws + 1, "margins.survived_draws");
  }
  demand(std::ssize(data.setpoints.import_mw) <= data.steps, "setpoints.import_mw");
  check_feeder(data);
}

}  // namespace

RunSummary read_run_summary(const std::string& path) {
  return read_file<RunSummary>(path, stored_format::result, [](const RunSummary& run) {
    demand(status_named(run.status).has_value(), "status");
    demand(!run.feasible() || std::isfinite(run.cost), "cost");
  });
}

RunData read_run_data(const std::string& path) {
  return read_file<RunData>(path, stored_format::report, check_run_data);
}

std::string run_data_json(const RunData& data) {
  std::string text;
  write(text, data);
  return fmt::format("{{\"format\":\"{}\",{}\n", stored_format::report, text.substr(1));
}

ExperimentOutline read_experiment_outline(const std::string& path) {
  return read_file<ExperimentOutline>(path, stored_format::experiment, [](const auto&) {});
}

}  // namespace gridbrace::report
