#include <doctest/doctest.h>

#include <algorithm>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

Outcome run(const Scratch& scratch, const std::string& pipeline, const std::string& case_name,
            const std::vector<std::string>& settings = {}) {
  std::vector<std::string> arguments{"run",   pipeline, "--case", baran33_path(case_name),
                                     "--out", "out"};
  for (const std::string& setting : settings) {
    arguments.insert(arguments.end(), {"--set", setting});
  }
  return scratch.gridbrace(arguments);
}

double figure(const Outcome& outcome, const std::string& label) {
  const size_t at = outcome.out.find(label);
  REQUIRE_MESSAGE(at != std::string::npos, outcome.out, outcome.err);
  return std::stod(outcome.out.substr(at + label.size()));
}

/// By column of a schedule.csv, with 0 for all but those named NAME.on. Generators begin off.
std::vector<int> starts_by_generator(const std::string& csv) {
  const auto rows = csv_rows(csv);
  std::vector<int> starts(rows.at(0).size());
  for (size_t column = 0; column < starts.size(); ++column) {
    for (size_t row = 1; row < rows.size() && rows[0][column].ends_with(".on"); ++row) {
      starts[column] += rows[row].at(column) == "1" && rows[row - 1][column] != "1" ? 1 : 0;
    }
  }
  return starts;
}

}  // namespace

TEST_CASE("default matches a separate implementation that enumerates all commitments") {
  for (const auto& [name, best_known] :
       {std::pair{"simplified", 2682.31}, {"operational", 2832.35}, {"complete", 2777.88}}) {
    for (const std::string gradients : {"true", "false"}) {
      const Scratch scratch;
      const Outcome outcome = run(scratch, "default", name, {"oracle.gradients=" + gradients});
      CHECK(figure(outcome, "Cost:") <= 1.001 * best_known);
      CHECK(figure(outcome, "Lower bound:") < figure(outcome, "Learned bound:"));
      CHECK(scratch.gridbrace({"check", baran33_path(name), "out/schedule.csv"}).status == 0);
    }
  }
}

TEST_CASE("default gives the same schedule on one thread and on two") {
  const Scratch scratch;
  for (const std::string threads : {"1", "2"}) {
    REQUIRE(scratch
                .gridbrace({"run", "default", "--case", baran33_path("operational"), "--out",
                            threads, "--threads", threads})
                .status == 0);
  }
  CHECK(scratch.read("1/schedule.csv") == scratch.read("2/schedule.csv"));
}

TEST_CASE("default reaches the linear optimum where no grid constraint binds") {
  const Outcome outcome = run(Scratch(), "default", "operational",
                              {"case.scenarios=null", "case.limits.voltage_pu=[0.5, 1.5]"});
  CHECK(figure(outcome, "Cost:") == doctest::Approx(2453.34).epsilon(2e-4));
}

TEST_CASE("default keeps the generators' start limits") {
  // The prices make it worth running every generator in every other step.
  const std::string prices = "[300, 0, 300, 0, 300, 0]";
  std::vector<std::string> settings{"case.horizon.steps=6", "case.grid.buy_price=" + prices,
                                    "case.grid.sell_price=" + prices};
  const auto max_starts = [&] {
    const Scratch scratch;
    REQUIRE(run(scratch, "default", "simplified", settings).status == 0);
    return std::ranges::max(starts_by_generator(scratch.read("out/schedule.csv")));
  };
  CHECK(max_starts() == 3);
  for (const std::string unit : {"DG1", "DG2", "DG3", "DG4"}) {
    settings.push_back("case.generators." + unit + ".max_starts=2");
  }
  CHECK(max_starts() == 2);
}

TEST_CASE("default satisfies an oracle that couples steps, beside the power flow") {
  const std::string ramp = "{plugin: " + build_path("tests/methods/test_ramp.so") + "}";
  const Scratch scratch;
  CHECK(figure(run(scratch, "default", "simplified", {"oracle=" + ramp}), "Cost:") > 1901.24);
  CHECK(figure(run(scratch, "default", "simplified", {"oracle=[{plugin: acpf}, " + ramp + "]"}),
               "Cost:") >= 2682.3);
}

TEST_CASE("a grid limit that cannot be met is proved so, and is explained") {
  // An island sags along its droop curves, out of so narrow a band.
  for (const std::string pipeline : {"default", "sensitivity"}) {
    const Scratch scratch;
    const Outcome outcome = run(scratch, pipeline, "simplified",
                                {"case.limits.voltage_pu=[0.99, 1.01]", "remedies=false"});
    CHECK(outcome.status == 1);
    CHECK(contains(outcome.out, "infeasible (proved)"));
    CHECK(contains(scratch.read("out/result.json"), "pu (limit 0.99 pu) at bus"));
    CHECK(contains(scratch.read("out/result.json"),
                   pipeline == "default" ? "converged" : "lessons_exclude_all"));
    CHECK(scratch.has("out/closest.csv"));
  }
}

}  // namespace gridbrace::test
