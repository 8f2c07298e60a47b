#include <doctest/doctest.h>

#include <filesystem>

#include "support/paths.hpp"
#include "support/scratch.hpp"
#include "targets.hpp"

TEST_CASE("each parser accepts the good inputs of its corpus, and refuses the bad ones cleanly") {
  namespace test = gridbrace::test;
  for (const auto& [name, target] : gridbrace::fuzz::targets()) {
    size_t accepted = 0;
    for (const auto& entry :
         std::filesystem::directory_iterator(test::source_path("tests/fuzz/corpus/" + name))) {
      INFO(entry.path().string());
      const bool is_good = entry.path().filename().string().starts_with("good");
      CHECK(target(test::read_file(entry.path())) == is_good);
      accepted += is_good ? 1 : 0;
    }
    CHECK(accepted > 0);
  }
}
