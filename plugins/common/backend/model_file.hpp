/// Models as files that other solvers read.
#pragma once

#include <gridbrace/plugin.h>

#include <string>
#include <vector>

namespace gridbrace::backend {

/// Any texts, which write_model makes valid and unique. If its name is empty or missing, column j
/// is xj and row i is ri.
struct Names {
  std::vector<std::string> columns;
  std::vector<std::string> rows;
};

/// Makes the folder, or throws sdk::BadInput.
void prepare_model_folder(const std::string& folder);

/// Writes model-NNNNNN.FORMAT under the first free number above `number`, and sets `number` to it.
/// `format` is "lp" (CPLEX LP) or "mps" (free MPS).
void write_model(const gb_model& model, const Names& names, const std::string& folder, int& number,
                 const std::string& format);

}  // namespace gridbrace::backend
