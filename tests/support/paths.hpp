/// Where tests find their inputs. A test that lacks one reports a skip:
///   if (test::skip_without(test::shared_path("networks"))) { return; }
#pragma once

#include <string>

namespace gridbrace::test {

[[nodiscard]] std::string source_path(const std::string& relative);
[[nodiscard]] std::string build_path(const std::string& relative);
/// In the optional folder of reference files beside the checkout.
[[nodiscard]] std::string shared_path(const std::string& relative);
/// The interpreter that has the Python peers.
[[nodiscard]] std::string python_path();
/// A shipped 33-bus case: "simplified", "operational" or "complete".
[[nodiscard]] std::string baran33_path(const std::string& name);

/// If the path is missing, tells CTest that this test is skipped and returns true.
[[nodiscard]] bool skip_without(const std::string& path);

}  // namespace gridbrace::test
