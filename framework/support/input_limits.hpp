/// The largest inputs that are read. Each lies far above real use, and going past one is refused
/// at once with a message. docs/limits.md lists them.
#pragma once

#include <cstddef>

namespace gridbrace::input_limits {

inline constexpr size_t file_bytes = size_t{256} << 20U;
/// Of one YAML file: in its text, and again in what its aliases copy.
inline constexpr size_t yaml_bytes = size_t{16} << 20U;
/// In one YAML file, counting the copies that aliases make.
inline constexpr size_t yaml_values = 1'000'000;
/// Quoted texts, comments, anchors, aliases and tags in one YAML file.
inline constexpr size_t yaml_marks = 2 * yaml_values;
/// Of YAML, JSON, a dotted path and a MATLAB expression.
inline constexpr size_t nesting = 64;
/// Files in one chain of `extends`.
inline constexpr size_t extends_depth = 32;
/// In all files of that chain together.
inline constexpr size_t extends_bytes = 2 * yaml_bytes;
inline constexpr size_t extends_values = 2 * yaml_values;
/// In one JSON file, and again in each table that a pandapower file holds as text.
inline constexpr size_t json_values = 20'000'000;

/// Numbers that the statements of one MATPOWER file may read, compute or store.
inline constexpr size_t matlab_values = 50'000'000;
inline constexpr size_t buses = 200'000;
inline constexpr size_t branches = 400'000;
inline constexpr size_t csv_columns = 16'384;
inline constexpr size_t csv_lines = 10'000'000;
inline constexpr size_t csv_cells = 50'000'000;
/// The files in a workbook's archive, the references from one of them, and its sheets.
inline constexpr size_t workbook_parts = 10'000;
/// Of one part of a workbook, such as a sheet, once it is unpacked.
inline constexpr size_t workbook_part_bytes = size_t{128} << 20U;

inline constexpr size_t steps = 1'000'000;
/// Generators, storages, renewables and load groups together.
inline constexpr size_t units = 10'000;
/// Steps times units.
inline constexpr size_t unit_steps = 50'000'000;
/// Numbers that are computed to turn all `constraints` of a case into rows.
inline constexpr size_t constraint_values = 50'000'000;
/// Deviations times outages.
inline constexpr size_t scenarios = 100'000;
/// The scenarios that `each` generates, times buses.
inline constexpr size_t generated_scenario_buses = 2'000'000;
/// In `waived_steps`, over all outages.
inline constexpr size_t waived_steps = 50'000'000;
/// Distinct priorities among the sheddable load groups.
inline constexpr size_t priorities = 100;
/// Of `check --monte-carlo`, and of a survival target.
inline constexpr size_t monte_carlo_draws = 1'000'000;
/// The members of an ensemble, times steps, times the loads and renewables.
inline constexpr size_t ensemble_values = 50'000'000;
/// Of any power, energy, price or factor in a case, and of any power in a network or a schedule.
inline constexpr double magnitude = 1e12;

/// Pipelines times cases times swept values.
inline constexpr size_t experiment_cells = 10'000;
/// Cells times seeds.
inline constexpr size_t experiment_runs = 100'000;
/// The set, swept and watched values of all cells together. Their text may take `file_bytes`.
inline constexpr size_t experiment_values = 10'000'000;

}  // namespace gridbrace::input_limits
