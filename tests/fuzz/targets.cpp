#include "targets.hpp"

#include <cmath>
#include <gridbrace/layout.hpp>

#include "case/ensemble_reader.hpp"
#include "case/schedule_reader.hpp"
#include "config/document.hpp"
#include "folder_targets.hpp"
#include "network/network_file.hpp"
#include "packed_sheet.hpp"
#include "promises.hpp"
#include "replies.hpp"
#include "series/publishers.hpp"
#include "series/timeline.hpp"
#include "series/workbook.hpp"
#include "support/encoding.hpp"
#include "support/input_files.hpp"

namespace gridbrace::fuzz {
namespace {

NetworkFile pandapower_with_switches(std::string_view text, const std::string& file) {
  return parse_pandapower(text, file, {.rated = true, .between = {{0, 1}}}, WithProfiles::yes);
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
                   line.rating_mva, line.from_rating_mva, line.to_rating_mva});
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

/// Column "price": as steps in order, by time stamp through a change of the clocks, and as a
/// typical year. Whether any of those reads it.
bool reads_prices(const CsvTable& table) {
  constexpr int64_t start_utc_s = 1'667'084'400;  // 2022-10-30 01:00 in Paris
  static const TimeZone paris("Europe/Paris", {});
  const NumberColumn values(table, table.column("price", {}));
  bool is_read = accepts([&] {
    check_rows_are_steps(table, values.column(), {.zone = paris}, 4, seconds_per_hour);
    demand_finite(rows_in_order(table, values, 4, {}));
  });
  const Horizon horizon{.steps = 4, .start_utc_s = start_utc_s, .zone = paris};
  for (const auto other_year : {std::optional<OtherYear>(), std::optional(OtherYear{})}) {
    const StampOptions options{.zone = paris, .other_year = other_year};
    const auto read = [&] { demand_finite(Timeline(table, options, horizon).means(values)); };
    is_read = accepts(read) || is_read;
  }
  return is_read;
}

bool csv(const std::string& bytes) {
  bool is_read = false;
  accepts([&] {
    is_read = reads_prices({with_known_header(decode_text(bytes, {"p.csv"})), "p.csv", "price"});
  });
  return is_read;
}

/// A whole workbook, or the XML of a sheet.
bool xlsx(const std::string& bytes) {
  bool is_read = false;
  accepts([&] {
    Workbook book(is_workbook(bytes) ? bytes : packed_sheet(bytes), "p.xlsx");
    is_read = reads_prices({book.text(0), book.label(0), "price", CsvTable::Origin::sheet});
  });
  return is_read;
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

bool ensemble(const std::string& bytes) {
  const Case grid_case{
      .steps = 2,
      .load_mw = {1, 0},
      .renewables_mw = {1, 0},
      .network = {.buses = {{.load_mw = 1}}},
      .loads = {{.name = "L", .buses = {0}, .profile = {1, 0}}},
      .renewables = {{.name = "W", .rating_mva = 2, .output_mw = {1, 0}},
                     {.name = "P", .rating_mva = 1, .output_mw = {0, 0}, .available = {1, 0}}}};
  Horizon horizon{.steps = 2, .step_s = 3600};
  horizon.start_utc_s = 0;
  return accepts([&] {
    for (const Realisation& member :
         parse_ensemble(decode_text(bytes, {"e.csv"}), "e.csv", grid_case, horizon)) {
      demand(member.values.size() == 3, "a member has a series per load and renewable");
      const Case realised = with_realisation(grid_case, member);
      demand_finite(realised.load_mw);
      demand_finite(realised.renewables_mw);
    }
  });
}

bool yaml(const std::string& bytes) {
  const auto parse = [](const std::string& text) { return parse_yaml(text, {"c.yaml", 1}, "."); };
  std::string written;
  if (!accepts([&] { written = yaml_flow(parse(decode_text(bytes, {"c.yaml"}))); })) {
    return false;
  }
  demand(valid_utf8_length(written) == written.size(), "what is read is UTF-8");
  constexpr size_t longest_yaml_key = 1024;
  demand(written.size() > longest_yaml_key || yaml_flow(parse(written)) == written,
         "what is written reads back the same");
  return true;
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
  static const std::map<std::string, Target> all{{"cache", cache_file},
                                                 {"case", case_files},
                                                 {"csv", csv},
                                                 {"ensemble", ensemble},
                                                 {"experiment", experiment_file},
                                                 {"experiment_folder", experiment_folder},
                                                 {"matpower", network<parse_matpower>},
                                                 {"pandapower", network<pandapower_with_switches>},
                                                 {"pipeline", pipeline_files},
                                                 {"protocol", protocol},
                                                 {"run_folder", run_folder},
                                                 {"schedule", schedule},
                                                 {"series", series_files},
                                                 {"xlsx", xlsx},
                                                 {"yaml", yaml}};
  return all;
}

}  // namespace gridbrace::fuzz
