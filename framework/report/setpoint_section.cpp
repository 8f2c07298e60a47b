/// The tables of setpoints by clock time.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/clock.hpp"
#include "report/markup.hpp"
#include "report/run_page.hpp"

namespace gridbrace::report {
namespace {

/// A horizon of up to so many hours has one table, and a longer one a table for each day.
constexpr double max_undivided_hours = 36;
/// Of the main table, without the time and the import. So many fit a desktop.
constexpr size_t max_setpoint_columns = 8;

/// A kind of unit, with the words for its columns.
struct Fleet {
  const FleetSetpoints& setpoints;
  const char* noun;
  const char* power;  ///< what precedes the unit of its power
  const char* idle;   ///< what is said of a unit without a column
  // Whether the main table has only the sum of the units' powers, and of their levels.
  bool is_summed = true;
  bool has_summed_levels = true;

  [[nodiscard]] size_t count() const { return setpoints.units.size(); }
  [[nodiscard]] bool has_levels() const { return !setpoints.sum.mwh.empty(); }
};

/// Release 1.0 stored no setpoints, but its figures hold those of the generators and storages,
/// unless they are means or leave units out.
Setpoints setpoints_of_figures(const RunData& data) {
  Setpoints setpoints;
  if (data.stride > 1 || std::ssize(data.generators) < data.generator_count ||
      std::ssize(data.storages) < data.storage_count) {
    return setpoints;
  }
  const Dispatch& sums = data.dispatch;
  setpoints.import_mw = plus(sums.buy_mw, -1, sums.sell_mw);
  setpoints.generators.sum.mw = sums.generators_mw;
  for (const UnitTrace& unit : data.generators) {
    Values& mw = setpoints.generators.units.emplace_back(UnitSetpoints{unit.name, unit.mw}).mw;
    for (size_t step = 0; step < mw.size(); ++step) {
      mw[step] = value_at(unit.on, step) > 0 ? mw[step] : unknown;
    }
  }
  FleetSetpoints& storages = setpoints.storages;
  storages.sum = {"", plus(sums.discharge_mw, -1, sums.charge_mw), Values(sums.load_mw.size())};
  for (const UnitTrace& unit : data.storages) {
    const Values after_mwh(unit.mwh.begin() + (unit.mwh.empty() ? 0 : 1), unit.mwh.end());
    storages.units.push_back({unit.name, unit.mw, after_mwh});
    storages.sum.mwh = plus(storages.sum.mwh, 1, after_mwh);
  }
  if (has_any(sums.curtailed_mw)) {
    setpoints.plants = {{"", sums.curtailed_mw}, {{"Plants", sums.curtailed_mw}}};
  }
  return setpoints;
}

class SetpointTables {
 public:
  SetpointTables(const RunData& data, const Setpoints& setpoints)
      : data_(data),
        clock_(data),
        import_mw_(setpoints.import_mw),
        fleets_{{setpoints.generators, "generator", "", "off throughout"},
                {setpoints.storages, "storage", "", "idle throughout"},
                {setpoints.plants, "plant", "curtail ", "never curtailed"},
                {setpoints.flexible_loads, "flexible load", "draw ", "idle throughout"}} {
    Range powers_mw{0, 0};
    size_t columns = 0;
    for (const Fleet& fleet : fleets_) {
      columns += std::min<size_t>(fleet.count(), 1) * (fleet.has_levels() ? 2 : 1);
      for (const UnitSetpoints& unit : fleet.setpoints.units) {
        powers_mw.add(unit.mw);
      }
    }
    const auto find_room = [&columns](const Fleet& fleet) {
      const size_t more = std::max<size_t>(fleet.count(), 1) - 1;
      const bool fits = columns + more <= max_setpoint_columns;
      columns += fits ? more : 0;
      return fits;
    };
    // Powers are what is set, so they get their columns before any level does.
    for (Fleet& fleet : fleets_) {
      fleet.is_summed = !find_room(fleet);
    }
    for (Fleet& fleet : fleets_) {
      fleet.has_summed_levels = fleet.has_levels() && (fleet.is_summed || !find_room(fleet));
    }
    // One unit of measure serves all tables, so that no column is misread by a factor of 1000.
    if (powers_mw.low == powers_mw.high) {
      powers_mw.add(import_mw_);
    }
    in_kilo_ = std::max(-powers_mw.low, powers_mw.high) < 1;
  }

  void add_to(Page& page) const {
    page.paragraph(introduction());
    if (data_.hours() <= max_undivided_hours) {
      page.time_table(main_table(0, steps(), true));
    } else {
      add_days(page);
    }
    for (const Fleet& fleet : fleets_) {
      if (fleet.is_summed || fleet.has_summed_levels) {
        add_units(page, fleet);
      }
    }
    if (const std::string text = omissions(); !text.empty()) {
      page.note(text);
    }
  }

 private:
  [[nodiscard]] int steps() const { return static_cast<int>(import_mw_.size()); }

  [[nodiscard]] std::string introduction() const {
    return fmt::format(
        "Each row holds for {} min from its time.{}{}", significant(60 * data_.step_hours),
        fleets_[1].count() > 0
            ? " A storage discharges at a positive power, and its level is that at the row's end."
            : "",
        data_.has_grid ? " The import is no setpoint: it follows from the forecast, before losses."
                       : "");
  }

  [[nodiscard]] std::string omissions() const {
    std::string text;
    for (const Fleet& fleet : fleets_) {
      if (const int count = fleet.setpoints.idle_count; count > 0) {
        std::string names;
        for (const std::string& name : fleet.setpoints.idle_names) {
          names += (names.empty() ? ": " : ", ") + name;
        }
        text += fmt::format("{}{} {} {}{}.", text.empty() ? "" : " ", counted(count, fleet.noun),
                            count == 1 ? "is" : "are", fleet.idle, names);
      }
    }
    if (steps() < data_.steps) {
      text += fmt::format(" These are the first {} of {} steps; schedule.csv has all.", steps(),
                          data_.steps);
    }
    return text;
  }

  [[nodiscard]] TimeTable::Column column(const std::string& name, const std::string& quantity,
                                         const Values& values, int first, int end) const {
    TimeTable::Column column{name, quantity};
    for (int step = first; step < end; ++step) {
      const double value = value_at(values, step);
      const std::string text = in_kilo_ ? fixed(1000 * value, 1) : fixed(value, 3);
      const bool is_zero = text.find_first_of("123456789") == std::string::npos;
      column.cells.push_back(std::isnan(value) ? "off" : is_zero ? "0" : text);
    }
    return column;
  }

  [[nodiscard]] std::string power_unit() const { return in_kilo_ ? "kW" : "MW"; }

  void add_power(TimeTable& table, const Fleet& fleet, const std::string& name, const Values& mw,
                 int first, int end) const {
    table.columns.push_back(column(name, fleet.power + power_unit(), mw, first, end));
  }

  void add_level(TimeTable& table, const std::string& name, const Values& mwh, int first,
                 int end) const {
    if (!mwh.empty()) {
      table.columns.push_back(column(name, "level " + power_unit() + "h", mwh, first, end));
      table.columns.back().is_consequence = true;
    }
  }

  [[nodiscard]] TimeTable rows(int first, int end, bool names_days) const {
    TimeTable table;
    for (int step = first; step < end; ++step) {
      table.times.push_back(names_days ? clock_.time(step) : clock_.time_of_day(step));
    }
    return table;
  }

  [[nodiscard]] TimeTable main_table(int first, int end, bool names_days) const {
    TimeTable table = rows(first, end, names_days);
    for (const Fleet& fleet : fleets_) {
      const std::string sum_name = "Sum of " + counted(fleet.count(), fleet.noun);
      if (fleet.is_summed) {
        add_power(table, fleet, sum_name, fleet.setpoints.sum.mw, first, end);
      }
      for (size_t i = 0; !fleet.is_summed && i < fleet.count(); ++i) {
        const auto& [name, mw, mwh] = fleet.setpoints.units[i];
        add_power(table, fleet, name, mw, first, end);
        add_level(table, name, fleet.has_summed_levels ? Values{} : mwh, first, end);
      }
      if (fleet.has_summed_levels) {
        add_level(table, sum_name, fleet.setpoints.sum.mwh, first, end);
      }
    }
    if (data_.has_grid) {
      table.columns.push_back(column("Grid", "import " + power_unit(), import_mw_, first, end));
      table.columns.back().is_consequence = true;
    }
    return table;
  }

  void add_days(Page& page) const {
    for (int first = 0, end = 0; first < steps(); first = end) {
      // Steps of many hours would give tables of a row or two.
      constexpr int min_rows = 12;
      end = std::min(first + min_rows, steps());
      while (end < steps() && clock_.day(end) == clock_.day(end - 1)) {
        ++end;
      }
      const bool is_one_day = clock_.day(first) == clock_.day(end - 1);
      page.folded(
          fmt::format("Setpoints of {}{}", clock_.day(first),
                      is_one_day ? "" : " to " + clock_.day(end - 1)),
          [&] { page.time_table(main_table(first, end, !is_one_day)); }, first == 0);
    }
  }

  void add_units(Page& page, const Fleet& fleet) const {
    const int end = std::min(steps(), static_cast<int>(fleet.setpoints.units.front().mw.size()));
    TimeTable table = rows(0, end, true);
    for (const UnitSetpoints& unit : fleet.setpoints.units) {
      add_power(table, fleet, unit.name, unit.mw, 0, end);
      add_level(table, unit.name, unit.mwh, 0, end);
    }
    page.folded(
        fmt::format(
            "Each of the {}{}", counted(fleet.count(), fleet.noun),
            end < steps() ? fmt::format(", in the first {} steps; schedule.csv has all", end) : ""),
        [&] { page.time_table(table); });
  }

  const RunData& data_;
  Clock clock_;
  const Values& import_mw_;
  std::vector<Fleet> fleets_;
  bool in_kilo_ = false;
};

}  // namespace

void add_setpoint_section(Page& page, const RunData& data) {
  page.section("Setpoints");
  const Setpoints setpoints =
      data.setpoints.import_mw.empty() ? setpoints_of_figures(data) : data.setpoints;
  if (setpoints.import_mw.empty()) {
    page.paragraph("This folder's report.json holds no setpoints. They are in schedule.csv.");
    return;
  }
  SetpointTables(data, setpoints).add_to(page);
}

}  // namespace gridbrace::report
