/// Which files a run depends on, and whether they have changed.
#pragma once

#include "experiment/plan.hpp"

namespace gridbrace {
struct RunInputs;
}

namespace gridbrace::experiment {

/// The files that were read, the plugins, the files that their options name, the watched files and
/// the program itself, each once.
[[nodiscard]] std::vector<Input> inputs_of(const RunInputs& read, const Recipe& recipe);

/// With the hashes that the files have now.
[[nodiscard]] std::vector<Input> hashed_again(std::vector<Input> inputs);

/// The first difference in words, such as "case.yaml has changed"; empty if there is none.
[[nodiscard]] std::string difference(const std::vector<Input>& before,
                                     const std::vector<Input>& now);

/// How the inputs of a finished run compare with those that it would have now.
struct Comparison {
  /// Why the run is outdated, as `difference` words it; empty if it is not.
  std::string conflict;
  /// It was made by another version or build of gridbrace, or another version of a plugin.
  bool has_other_software = false;
};
[[nodiscard]] Comparison compare_with_finished(const std::vector<Input>& finished,
                                               const std::vector<Input>& now);

/// The error text for a `difference` that appeared while the experiment ran.
[[nodiscard]] std::string changed_meanwhile(const std::string& change);

}  // namespace gridbrace::experiment
