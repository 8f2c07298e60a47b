/// The structs of the plugin interface as Python values, and back. All need the interpreter lock.
#pragma once

#include <gridbrace/model.hpp>

#include "arrays.hpp"

namespace gridbrace::python {

/// Bytes that are not UTF-8, as in a file's name, survive as they do in os.fsdecode.
[[nodiscard]] nb::str text_of(std::string_view bytes);

/// Each entry by name: a list of texts, a list of numbers, or a list of such lists.
[[nodiscard]] nb::dict dict_of(const gb_table& table);

/// All of a setup but its host.
[[nodiscard]] nb::dict dict_of(const gb_setup& setup);

/// The fields of gridbrace.Samples. The samples are all single steps or all schedules.
[[nodiscard]] nb::dict dict_of(std::span<const gb_sample* const> samples, const gb_setup& setup);

/// The fields of gridbrace.Model.
[[nodiscard]] nb::dict dict_of(const gb_model& model);
/// Throws std::invalid_argument unless the arrays fit each other.
[[nodiscard]] Model model_from(nb::handle model);

}  // namespace gridbrace::python
