/// Reads a network file of any supported format.
#pragma once

#include <gridbrace/network.hpp>
#include <string>

#include "support/input_files.hpp"

namespace gridbrace {

/// `named_at` is blamed if the file is missing. Throws InputError.
[[nodiscard]] Network read_network(const std::string& path, InputFiles& files,
                                   const Location& named_at = {});

}  // namespace gridbrace
