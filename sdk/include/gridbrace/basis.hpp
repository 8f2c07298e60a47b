/// A simplex basis in C++; see warm_start.h.
#pragma once

#include <gridbrace/warm_start.h>

#include <vector>

namespace gridbrace {

/// GB_AT_LOWER, GB_BASIC or GB_AT_UPPER for each column and each row of a model. Empty for none.
struct Basis {
  std::vector<uint8_t> columns;
  std::vector<uint8_t> rows;

  [[nodiscard]] bool empty() const { return columns.empty(); }
  /// Valid until this object changes.
  [[nodiscard]] gb_basis raw() {
    return empty() ? gb_basis{} : gb_basis{columns.data(), rows.data()};
  }
};

}  // namespace gridbrace
