/// One attempt at a model with GLPK, which survives the library's fatal errors.
#pragma once

#include <backend/backend.hpp>

namespace gridbrace::glpk {

struct Settings {
  std::vector<std::string> cuts;
  std::string branching;
  std::string node_order;
  /// Slower choices for a model on which the usual ones failed.
  bool cautious = false;
};

struct Attempt {
  Solution solution;    ///< what was reached, also after a failure
  std::string failure;  ///< GLPK's words, or empty
};

[[nodiscard]] Attempt attempt(const backend::Task& task, const Settings& settings);

}  // namespace gridbrace::glpk
