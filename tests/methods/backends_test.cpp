/// The shipped pipelines on other backends than their own.
#include <doctest/doctest.h>

#include <filesystem>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

Outcome run_short(const std::string& pipeline, const std::vector<std::string>& settings) {
  std::vector<std::string> words{"run", pipeline, "--case", baran33_path("simplified")};
  words.insert(words.end(), {"--set", "case.horizon.steps=3"});
  for (const std::string& setting : settings) {
    words.insert(words.end(), {"--set", setting});
  }
  return Scratch().gridbrace(words);
}

}  // namespace

TEST_CASE("every shipped pipeline runs on every backend") {
  for (const std::string backend : {"cbc", "highs"}) {
    if (skip_without(build_path("lib/gridbrace/plugins/" + backend + ".so"))) {
      continue;
    }
    for (const auto& file : std::filesystem::directory_iterator(source_path("configs/pipelines"))) {
      const std::string pipeline = file.path().stem();
      const Outcome outcome =
          run_short(pipeline, {"milp.plugin=" + backend, "stop.first_feasible=true"});
      // The economic schedule breaks the grid's limits on any backend.
      CHECK_MESSAGE(outcome.status == (pipeline == "economic" ? 1 : 0), pipeline, " on ", backend,
                    ": ", outcome.err);
    }
  }
}

TEST_CASE("another backend drops only the file's options, and says so") {
  if (skip_without(build_path("lib/gridbrace/plugins/cbc.so"))) {
    return;
  }
  const Outcome dropped = run_short("tree", {"milp.plugin=cbc", "stop.max_iterations=1"});
  CHECK(contains(dropped.err, "cbc has no option \"branching\""));
  CHECK(!contains(dropped.err, "max_nodes"));
  CHECK(run_short("tree", {"milp.node_order=depth_first", "milp.plugin=cbc"}).status == 2);
}

}  // namespace gridbrace::test
