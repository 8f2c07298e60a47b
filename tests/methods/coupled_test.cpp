/// The paper's methods in the real loop, with an oracle that couples steps.
#include <doctest/doctest.h>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {

TEST_CASE("the paper's methods satisfy an oracle that couples steps") {
  const Scratch scratch;
  const auto run = [&](const std::string& method) {
    const std::string pipeline = scratch.write(
        "pipeline.yaml", "format: gridbrace-pipeline/1\nmilp: {plugin: glpk}\noracle: {plugin: " +
                             build_path("tests/methods/test_ramp.so") + "}\n" + method);
    return scratch.gridbrace(
        {"run", pipeline, "--case", baran33_path("simplified"), "--out", "out"});
  };
  CHECK(run("").status == 1);  // the economic schedule ramps too fast
  for (const std::string method :
       {"learner: {plugin: sensitivity}\nsampler: {plugin: perturbation}\n",
        "learner: {plugin: cart}\nsampler: {plugin: local_search}\nstop: {max_iterations: 20}\n"}) {
    const Outcome outcome = run(method);
    CAPTURE(method);
    CAPTURE(outcome.err);
    CHECK(outcome.status == 0);
  }
}

}  // namespace gridbrace::test
