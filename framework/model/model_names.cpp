#include "model/model_names.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace gridbrace {
namespace {

void set_name(std::vector<std::string>& names, size_t index, Label label, int32_t step) {
  names.resize(std::max(names.size(), index + 1));
  names[index] = fmt::format("{}{}{}{}", label.owner, label.rule.empty() ? "" : ".", label.rule,
                             step == GB_NO_STEP ? "" : fmt::format("({})", step));
}

std::vector<std::string> names_at(const std::vector<std::string>& names,
                                  std::span<const int32_t> indices) {
  std::vector<std::string> chosen;
  for (const size_t index : indices) {
    chosen.push_back(index < names.size() ? names[index] : "");
  }
  return chosen;
}

}  // namespace

void ModelNames::name_column(int32_t column, Label label, int32_t step) {
  if (naming == Naming::on) {
    set_name(columns, column, label, step);
  }
}

void ModelNames::name_row(int32_t row, Label label, int32_t step) {
  if (naming == Naming::on) {
    set_name(rows, row, label, step);
  }
}

ModelNames ModelNames::subset(std::span<const int32_t> kept_columns,
                              std::span<const int32_t> kept_rows) const {
  if (naming == Naming::off) {
    return {};
  }
  return {naming, names_at(columns, kept_columns), names_at(rows, kept_rows)};
}

}  // namespace gridbrace
