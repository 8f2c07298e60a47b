/// Runs the small subset of MATLAB that MATPOWER case files are written in.
#pragma once

#include "network/matlab_expression.hpp"

namespace gridbrace::matlab {

/// Runs a MATPOWER case file, and returns the fields of the struct that it builds. A statement that
/// is not understood is an InputError if it could change one of `needed`; otherwise its target
/// becomes unknown.
[[nodiscard]] Variables run_case_file(std::string_view text, const std::string& file,
                                      const std::vector<std::string>& needed);

}  // namespace gridbrace::matlab
