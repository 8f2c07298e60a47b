/// Reads a case file into a resolved, validated Case.
#pragma once

#include <gridbrace/case.hpp>
#include <optional>
#include <string>
#include <vector>

#include "case/survival_target.hpp"
#include "config/document.hpp"

namespace gridbrace {

struct NetworkFile;

struct LoadedCase {
  Case data;
  std::vector<std::string> step_times;  ///< each step's start, as `inspect` prints it
  std::string time_zone = "UTC";        ///< the horizon's, as written
  std::optional<SurvivalTarget> survival = {};
};

/// The keys at the top of a case file.
[[nodiscard]] std::vector<std::string> case_keys();

/// The paths of `overrides` start inside the case ("generators.DG1.max_mw"). If the file is
/// missing, the error points at `named_at`. Throws InputError.
[[nodiscard]] LoadedCase read_case(const std::string& path, const std::vector<Override>& overrides,
                                   InputFiles& files, const Location& named_at = {});

/// The same for a document that is already parsed and merged. A caller that resolves many cases on
/// one network may pass it, as parse_network gives it with its profiles and rated switches.
[[nodiscard]] LoadedCase resolve_case(Node root, InputFiles& files,
                                      const std::vector<Override>& overrides = {},
                                      const NetworkFile* parsed_network = nullptr);

}  // namespace gridbrace
