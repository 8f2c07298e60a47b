#include "targets.hpp"

#include <algorithm>
#include <cmath>
#include <gridbrace/layout.hpp>

#include "case/schedule_reader.hpp"
#include "config/document.hpp"
#include "network/network_file.hpp"
#include "replies.hpp"
#include "series/timeline.hpp"
#include "support/input_files.hpp"

namespace gridbrace::fuzz {
namespace {

void demand(bool holds, const char* promise) {
  if (!holds) {
    throw std::logic_error(promise);
  }
}

void demand_finite(const std::vector<double>& values) {
  demand(std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }),
         "what is read is finite");
}

bool accepts(auto&& read) {
  try {
    read();
    return true;
  } catch (const InputError&) {
  } catch (const process::Fault&) {
  } catch (const sdk::BadInput&) {
  }
  return false;
}

void demand_sound(const Network& network) {
  const auto exists = [&](int bus) { return static_cast<size_t>(bus) < network.buses.size(); };
  demand(network.base_mva > 0 && std::isfinite(network.base_mva), "the base power is positive");
  for (const Bus& bus : network.buses) {
    demand_finite({bus.base_kv, bus.load_mw, bus.load_mvar, bus.shunt_mw, bus.shunt_mvar});
  }
  for (const Branch& line : network.branches) {
    demand(exists(line.from) && exists(line.to), "a branch joins buses that exist");
    demand_finite({line.r_pu, line.x_pu, line.extra_r_pu, line.extra_x_pu, line.g_from_pu,
                   line.b_from_pu, line.g_to_pu, line.b_to_pu, line.tap, line.shift_deg,
                   line.rating_mva});
  }
  for (const Source& source : network.sources) {
    demand(exists(source.bus), "a source is at a bus that exists");
    demand_finite({source.p_mw, source.q_mvar, source.vm_pu, source.va_deg});
  }
  for (const BusLabel& label : network.labels) {
    demand(label.bus == -1 || exists(label.bus), "a label names a bus that exists");
  }
}

template <NetworkFile (*Parse)(std::string_view, const std::string&)>
bool network(const std::string& bytes) {
  return accepts([&] { demand_sound(Parse(decode_text(bytes, {"n"}), "n").network); });
}

/// Column "price", both as steps in order and by time stamp through a change of the clocks.
bool csv(const std::string& bytes) {
  constexpr int64_t start_utc_s = 1'667'084'400;  // 2022-10-30 01:00 in Paris
  static const TimeZone paris("Europe/Paris", {});
  return accepts([&] {
    const CsvTable table(decode_text(bytes, {"p.csv"}), "p.csv", "price");
    const NumberColumn values(table, table.column("price", {}));
    const bool in_order = accepts([&] { demand_finite(rows_in_order(table, values, 4, {})); });
    const Horizon horizon{.steps = 4, .start_utc_s = start_utc_s, .zone = paris};
    const bool by_stamp =
        accepts([&] { demand_finite(Timeline(table, {.zone = paris}, horizon).means(values)); });
    if (!in_order && !by_stamp) {
      throw InputError({}, "refused.", "");
    }
  });
}

bool schedule(const std::string& bytes) {
  const Case grid_case{.steps = 2,
                       .load_mw = {1, 1},
                       .renewables_mw = {1, 1},
                       .generators = {{.name = "G", .max_mw = 2}},
                       .storages = {{.name = "S", .capacity_mwh = 1}},
                       .renewables = {{.name = "W", .output_mw = {1, 1}, .curtailable = true}}};
  return accepts([&] {
    const auto values = parse_schedule(decode_text(bytes, {"s.csv"}), "s.csv", grid_case);
    demand(values.size() == 2 * Layout(grid_case).width, "a schedule has a point per step");
    demand_finite(values);
  });
}

bool yaml(const std::string& bytes) {
  return accepts([&] { (void)parse_yaml(decode_text(bytes, {"c.yaml"}), {"c.yaml", 1}, "."); });
}

bool protocol(const std::string& line) {
  const bool describes = accepts([&] {
    const auto described = process::parse_description(line, {"G.on", "G.mw", "grid.mw"}, 2);
    demand(described.reads_column.empty() || described.reads_column.size() == 3,
           "there is a flag per column");
  });
  const bool answers = accepts([&] {
    const auto values = process::parse_reply(line, 1, 2).values;
    demand(values.size() == 2, "there is a value per constraint");
    demand_finite(values);
  });
  return describes || answers;
}

}  // namespace

const std::map<std::string, Target>& targets() {
  static const std::map<std::string, Target> all{{"csv", csv},
                                                 {"matpower", network<parse_matpower>},
                                                 {"pandapower", network<parse_pandapower>},
                                                 {"protocol", protocol},
                                                 {"schedule", schedule},
                                                 {"yaml", yaml}};
  return all;
}

}  // namespace gridbrace::fuzz
