/// The parsers, each as a function of arbitrary bytes. One returns whether it accepted them. It may
/// refuse them with the error that users get; anything else that it throws is a fault.
#pragma once

#include <map>
#include <string>

namespace gridbrace::fuzz {

using Target = bool (*)(const std::string& bytes);

/// By the name of their folder in corpus/.
[[nodiscard]] const std::map<std::string, Target>& targets();

}  // namespace gridbrace::fuzz
