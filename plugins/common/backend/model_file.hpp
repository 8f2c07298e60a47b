/// Models as files that other solvers read. Column j is named xj, and row i is named ri.
#pragma once

#include <gridbrace/plugin.h>

#include <string>

namespace gridbrace::backend {

/// Makes the folder, or throws sdk::BadInput.
void prepare_model_folder(const std::string& folder);

/// Writes model-NNNNNN.FORMAT under the first free number above `number`, and sets `number` to it.
/// `format` is "lp" (CPLEX LP) or "mps" (free MPS).
void write_model(const gb_model& model, const std::string& folder, int& number,
                 const std::string& format);

}  // namespace gridbrace::backend
