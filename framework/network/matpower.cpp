/// Turns the matrices of a MATPOWER version 2 case into a Network.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "network/matlab_script.hpp"
#include "network/network_file.hpp"
#include "support/error.hpp"
#include "support/input_limits.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

enum BusType { pq_bus = 1, pv_bus = 2, reference_bus = 3, isolated_bus = 4 };

/// One row of a matrix. Columns count from 1, as in MATPOWER's manual.
struct Row {
  const matlab::Variable& table;
  size_t index;
  const std::string& file;

  [[nodiscard]] InputError error(std::string_view cause, std::string_view remedy) const {
    const auto& lines = table.value.row_lines;
    return {{file, index < lines.size() ? lines[index] : table.line}, cause, remedy};
  }
  [[nodiscard]] std::optional<double> optional(size_t column) const {
    if (column > table.value.columns || !std::isfinite(table.value.at(index, column - 1))) {
      return std::nullopt;
    }
    return table.value.at(index, column - 1);
  }
  [[nodiscard]] double number(size_t column, std::string_view name) const {
    if (const auto value = optional(column)) {
      return *value;
    }
    throw error(
        fmt::format("{} (column {}) is {}.", name, column, table.value.at(index, column - 1)),
        "Give it a finite value, and check the statements that convert it.");
  }
  [[nodiscard]] double power(size_t column, std::string_view name) const {
    const double value = number(column, name);
    if (std::abs(value) > input_limits::magnitude) {
      throw error(fmt::format("{} (column {}) is {}, beyond the limit of {:g}.", name, column,
                              value, input_limits::magnitude),
                  "Give it in MW or Mvar, and check the statements that convert it.");
    }
    return value;
  }
  [[nodiscard]] int whole(size_t column, std::string_view name, int lowest = 0,
                          int highest = std::numeric_limits<int>::max()) const {
    const double value = number(column, name);
    if (value != std::floor(value) || value < lowest || value > highest) {
      throw error(fmt::format("{} (column {}) is {}.", name, column, value),
                  fmt::format("Use a whole number from {} to {}.", lowest, highest));
    }
    return static_cast<int>(value);
  }
};

class Converter {
 public:
  Converter(matlab::Variables fields, const std::string& file)
      : fields_(std::move(fields)), file_(file) {}

  NetworkFile convert() {
    const auto& buses = table("bus", 13);
    const auto& branches = table("branch", 11);
    const auto& generators = table("gen", 8);
    read_header();
    check_network_size(buses.value.rows, branches.value.rows, file_);
    bus_names_ = texts("bus_name", buses);
    generator_names_ = texts("gen_name", generators);
    fuels_ = texts("genfuel", generators);
    for (size_t i = 0; i < buses.value.rows; ++i) {
      add_bus({buses, i, file_});
    }
    if (network_.buses.empty()) {
      throw InputError({file_, buses.line}, "the network has no bus in service.", "Add one.");
    }
    for (size_t i = 0; i < branches.value.rows; ++i) {
      add_branch({branches, i, file_});
    }
    for (size_t i = 0; i < generators.value.rows; ++i) {
      add_generator({generators, i, file_});
    }
    settle_controls();
    number_parallel_branches(network_.branches);
    return {std::move(network_), std::move(details_), std::move(voltage_limits_),
            std::move(loads_)};
  }

 private:
  const matlab::Variable& table(const std::string& name, size_t columns) const {
    const auto found = fields_.find(name);
    if (found == fields_.end()) {
      throw InputError({file_}, fmt::format("the file does not define mpc.{}.", name),
                       "Name a complete MATPOWER version 2 case.");
    }
    const matlab::Matrix& matrix = found->second.value;
    if (matrix.rows > 0 && matrix.columns < columns) {
      throw InputError(
          {file_, found->second.line},
          fmt::format("mpc.{} has {} columns, but needs {}.", name, matrix.columns, columns),
          "Add the missing ones; MATPOWER's \"help caseformat\" lists them.");
    }
    return found->second;
  }

  /// An optional cell array with one text for each row of a matrix.
  [[nodiscard]] std::vector<std::string> texts(const std::string& name,
                                               const matlab::Variable& matrix) const {
    std::vector<std::string> all(matrix.value.rows);
    const auto found = fields_.find(name);
    if (found != fields_.end() && found->second.texts.size() == all.size()) {
      std::ranges::transform(found->second.texts, all.begin(), tidy_name);
    } else if (found != fields_.end()) {
      log(LogLevel::warning,
          fmt::format(
              "{}:{}: mpc.{} is not a plain list of {} texts, one for each row, so it is not used.",
              file_, found->second.line, name, all.size()));
    }
    return all;
  }

  void read_header() {
    if (const auto version = fields_.find("version");
        version != fields_.end() && version->second.value.values != std::vector<double>{2}) {
      throw InputError({file_, version->second.line}, "only version 2 of the format is read.",
                       "Convert the file with MATPOWER's loadcase and savecase.");
    }
    const auto& base = table("baseMVA", 1);
    network_.base_mva = base.value.values.size() == 1 ? base.value.values[0] : 0;
    if (!(network_.base_mva > 0) || std::isinf(network_.base_mva)) {
      throw InputError({file_, base.line}, "mpc.baseMVA is not one positive number.",
                       "Set it to the base power of the impedances.");
    }
    if (const auto links = fields_.find("dcline");
        links != fields_.end() && links->second.value.rows > 0) {
      log(LogLevel::warning,
          fmt::format("{}:{}: the DC lines of mpc.dcline are left out, as in MATPOWER's own "
                      "default power flow.",
                      file_, links->second.line));
    }
  }

  void add_bus(const Row& row) {
    const int id = row.whole(1, "the bus number");
    if (!label_of_id_.emplace(id, network_.labels.size()).second) {
      throw row.error(fmt::format("bus {} is listed twice.", id), "Give each bus its own number.");
    }
    const int type = row.whole(2, "the bus type", pq_bus, isolated_bus);
    const int index = type == isolated_bus ? -1 : static_cast<int>(network_.buses.size());
    network_.labels.push_back(
        {id, index, row.number(8, "Vm"), row.number(9, "Va"), bus_names_[row.index]});
    if (type != isolated_bus) {
      types_.push_back(type);
      // Files write 0 where they know no limit.
      const auto limit = [&](size_t column) {
        return row.optional(column).value_or(0) > 0 ? row.optional(column) : std::nullopt;
      };
      voltage_limits_.push_back({limit(13), limit(12)});
      network_.buses.push_back({.id = id,
                                .base_kv = row.number(10, "baseKV"),
                                .load_mw = row.power(3, "Pd"),
                                .load_mvar = row.power(4, "Qd"),
                                .shunt_mw = row.power(5, "Gs"),
                                .shunt_mvar = row.power(6, "Bs")});
      if (const Bus& bus = network_.buses.back(); bus.load_mw != 0 || bus.load_mvar != 0) {
        loads_.push_back({{bus_names_[row.index], index, bus.load_mw, bus.load_mvar},
                          fmt::format("load {}", id)});
      }
    }
  }

  const BusLabel& label(const Row& row, size_t column) const {
    const int id = row.whole(column, "the bus number");
    const auto found = label_of_id_.find(id);
    if (found == label_of_id_.end()) {
      throw row.error(fmt::format("this row names bus {}, which is not in mpc.bus.", id),
                      "Correct the number, or add the bus.");
    }
    return network_.labels[found->second];
  }

  void add_branch(const Row& row) {
    const BusLabel& from = label(row, 1);
    const BusLabel& to = label(row, 2);
    if (from.bus < 0 || to.bus < 0) {
      return;
    }
    const bool unlimited = row.table.value.at(row.index, 5) > std::numeric_limits<double>::max();
    const double ratio = row.number(9, "the tap ratio");
    const double half_charging = row.number(5, "b") / 2;
    const double from_kv = network_.buses[from.bus].base_kv;
    const bool is_transformer = (ratio != 0 && ratio != 1) || row.number(10, "the shift") != 0 ||
                                std::abs(from_kv - network_.buses[to.bus].base_kv) > 1e-6 * from_kv;
    const Branch& branch = network_.branches.emplace_back(
        Branch{.name = fmt::format("{}-{}", from.id, to.id),
               .from = from.bus,
               .to = to.bus,
               .r_pu = row.number(3, "r"),
               .x_pu = row.number(4, "x"),
               .b_from_pu = half_charging,
               .b_to_pu = half_charging,
               .tap = ratio == 0 ? 1 : ratio,
               .shift_deg = row.number(10, "the shift"),
               .rating_mva = unlimited ? 0 : row.number(6, "rateA"),
               .in_service = row.whole(11, "the status", 0, 1) == 1,
               .kind = is_transformer ? BranchKind::transformer : BranchKind::line});
    if (branch.rating_mva < 0 || branch.tap < 0) {
      throw row.error(fmt::format("branch {} has a negative rating or tap ratio.", branch.name),
                      "Use 0 for no limit, and 0 for no transformer.");
    }
    if (branch.in_service && branch.r_pu == 0 && branch.x_pu == 0) {
      throw row.error(fmt::format("branch {} has no impedance.", branch.name),
                      "Give it a small reactance, or join its two buses.");
    }
    if (branch.in_service && from.id == to.id) {
      throw row.error(fmt::format("branch {} joins a bus to itself.", branch.name),
                      "Correct one of its ends.");
    }
  }

  void add_generator(const Row& row) {
    const BusLabel& place = label(row, 1);
    if (place.bus < 0 || row.number(8, "the status") <= 0) {
      return;
    }
    const int type = types_[place.bus];
    const Source& source =
        network_.sources.emplace_back(Source{.name = fmt::format("gen {}", row.index + 1),
                                             .bus = place.bus,
                                             .control = type == pq_bus ? SourceControl::fixed_power
                                                        : type == pv_bus ? SourceControl::voltage
                                                                         : SourceControl::reference,
                                             .p_mw = row.power(2, "Pg"),
                                             .q_mvar = row.power(3, "Qg"),
                                             .vm_pu = row.number(6, "Vg"),
                                             .va_deg = place.va_deg});
    if (type != pq_bus && source.vm_pu <= 0) {
      throw row.error(fmt::format("the voltage setpoint Vg is {}.", source.vm_pu),
                      "Give it in per unit, near 1.");
    }
    details_.push_back({.bus_id = place.id,
                        .min_mw = row.optional(10),
                        .max_mw = row.optional(9),
                        .min_mvar = row.optional(5),
                        .max_mvar = row.optional(4),
                        .name = generator_names_[row.index],
                        .type = fuels_[row.index]});
  }

  /// As in MATPOWER, a bus takes the setpoint of its last generator, and the first PV bus stands in
  /// for a missing reference.
  void settle_controls() {
    std::vector<double> setpoints_pu(network_.buses.size());
    int stand_in = std::numeric_limits<int>::max();
    for (const Source& source : network_.sources) {
      setpoints_pu[source.bus] = source.vm_pu;
      if (source.control != SourceControl::fixed_power) {
        stand_in = std::min(stand_in, source.control == SourceControl::voltage ? source.bus : -1);
      }
    }
    for (Source& source : network_.sources) {
      source.vm_pu = setpoints_pu[source.bus];
      source.control = source.bus == stand_in ? SourceControl::reference : source.control;
    }
  }

  matlab::Variables fields_;
  const std::string& file_;
  Network network_;
  std::vector<SourceDetails> details_;
  std::vector<VoltageLimits> voltage_limits_;
  std::vector<FileLoad> loads_;
  std::vector<std::string> bus_names_;  ///< by row, as are the next two
  std::vector<std::string> generator_names_;
  std::vector<std::string> fuels_;
  std::vector<int> types_;  ///< per bus
  std::unordered_map<int, size_t> label_of_id_;
};

}  // namespace

NetworkFile parse_matpower(std::string_view text, const std::string& file) {
  return Converter(
             matlab::run_case_file(text, file, {"version", "baseMVA", "bus", "gen", "branch"}),
             file)
      .convert();
}

}  // namespace gridbrace
