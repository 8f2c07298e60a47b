/// Cases and networks as tables, the form in which they cross the plugin boundary.
#pragma once

#include <gridbrace/case.hpp>
#include <gridbrace/table.hpp>

namespace gridbrace {
namespace detail {

template <class Whole>
void write_whole(Table& table, const std::string& name, const Whole& whole) {
  write_records<Whole>(table, name, {&whole, 1});
  Whole::groups([&]<class Record>(const char* group, std::vector<Record> Whole::*member) {
    write_records<Record>(table, group, whole.*member);
  });
}

template <class Whole>
Whole read_whole(const gb_table* table, const std::string& name) {
  Whole whole = std::move(read_records<Whole>(table, name).at(0));
  Whole::groups([&]<class Record>(const char* group, std::vector<Record> Whole::*member) {
    whole.*member = read_records<Record>(table, group);
  });
  return whole;
}

}  // namespace detail

// These are templates so that only the files that call them have to compile them.

template <std::same_as<Network> Whole>
[[nodiscard]] Table to_table(const Whole& network) {
  Table table;
  detail::write_whole(table, "network", network);
  return table;
}

template <std::same_as<Case> Whole>
[[nodiscard]] Table to_table(const Whole& grid_case) {
  Table table;
  detail::write_whole(table, "case", grid_case);
  detail::write_whole(table, "network", grid_case.network);
  write_records<decltype(grid_case.grid)>(table, "grid", {&grid_case.grid, 1});
  table.add_texts("step_times.start", grid_case.step_times);
  return table;
}

template <std::same_as<Network> Whole = Network>
[[nodiscard]] Whole network_from(const gb_table* table) {
  return detail::read_whole<Whole>(table, "network");
}

template <std::same_as<Case> Whole = Case>
[[nodiscard]] Whole case_from(const gb_table* table) {
  auto grid_case = detail::read_whole<Whole>(table, "case");
  grid_case.network = network_from<decltype(grid_case.network)>(table);
  grid_case.grid = read_records<decltype(grid_case.grid)>(table, "grid").at(0);
  if (const TableView view(table); view.has("step_times.start")) {
    grid_case.step_times = view.texts("step_times.start");
  }
  return grid_case;
}

}  // namespace gridbrace
