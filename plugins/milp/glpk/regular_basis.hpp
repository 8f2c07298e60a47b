/// Repairs a suggested basis. GLPK refuses one that is not square or is singular.
#pragma once

#include <gridbrace/basis.hpp>

namespace gridbrace::glpk {

/// Keeps as much of the advice as sparse Gaussian elimination finds pivots for, among the basic
/// columns and the rows at a bound. Other such columns go to their lower bound, and other such rows
/// become basic.
[[nodiscard]] Basis regular_basis(const gb_model& model, const gb_basis& advice);

}  // namespace gridbrace::glpk
