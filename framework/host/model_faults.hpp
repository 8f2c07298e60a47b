/// Checking a model that a plugin has built, before the host or a backend reads it.
#pragma once

#include <gridbrace/plugin.h>

#include <string>

namespace gridbrace {

/// What is wrong with a model whose rows may also name `outer_columns` earlier columns, or "".
[[nodiscard]] std::string fault_of(const gb_model& model, int32_t outer_columns = 0);

}  // namespace gridbrace
