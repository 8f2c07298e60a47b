/// The quantities of a step that a user's constraint may name, and their values in a schedule.
#pragma once

#include <gridbrace/layout.hpp>
#include <map>
#include <optional>

namespace gridbrace {

struct Quantity {
  enum class Kind {
    entry,  ///< of the step's point; `index` is its column
    start,
    fuel,
    charge,
    discharge,
    renewable,  ///< what the plant gives after curtailment
    curtailed,
    buy,
    sell,
    load,
    capacity,
    reserve
  };

  Kind kind;
  size_t index = 0;  ///< of the unit, among those of its kind
};

/// For a name such as "DG1.mw".
[[nodiscard]] std::optional<Quantity> find_quantity(const Case& grid_case, std::string_view name);

/// Every name that a constraint may use, with the quantities that it adds up: one, or for a group
/// such as "generators.mw" that of each member.
using Vocabulary = std::map<std::string, std::vector<std::string>, std::less<>>;
[[nodiscard]] Vocabulary vocabulary_of(const Case& grid_case);

/// In a completed schedule, of which only the steps up to this one are read.
[[nodiscard]] double value_of(const Case& grid_case, Quantity quantity, size_t step,
                              std::span<const double> schedule);

/// The least and the most that the units' sizes allow it.
[[nodiscard]] std::pair<double, double> range_of(const Case& grid_case, Quantity quantity,
                                                 size_t step);

/// Whether it depends on other steps too.
[[nodiscard]] bool spans_steps(const Case& grid_case, Quantity quantity);

}  // namespace gridbrace
