#include <doctest/doctest.h>

#include <filesystem>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

using Words = std::vector<std::string>;

/// `pattern` so many times, with each @ as the count so far.
std::string numbered(const std::string& pattern, size_t count) {
  std::string text;
  for (size_t i = 1; i <= count; ++i) {
    const std::string number = std::to_string(i);
    for (const char& letter : pattern) {
      letter == '@' ? text.append(number) : text.append(1, letter);
    }
  }
  return text;
}

/// The program must refuse with these words, within a gigabyte and ten seconds of CPU.
void check_refusal(const Scratch& scratch, const Words& arguments, const std::string& words) {
  Words command{"prlimit", "--cpu=10", "--as=1000000000", build_path("bin/gridbrace")};
#ifdef __SANITIZE_ADDRESS__  // which reserves terabytes of addresses, and is slow
  command.erase(command.begin(), command.end() - 1);
#endif
  command.insert(command.end(), arguments.begin(), arguments.end());
  const Outcome outcome = scratch.run(command);
  INFO(outcome.err.substr(0, 600));
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, words));
}

void check_case_refusal(const std::string& changes, const std::string& words) {
  const Scratch scratch;
  scratch.write("case.yaml", "extends: " + baran33_path("simplified") + "\n" + changes);
  check_refusal(scratch, {"inspect", "case.yaml"}, words);
}

}  // namespace

TEST_CASE("a file past the size limit is refused under a cap on memory and time") {
  const Scratch scratch;
  std::filesystem::resize_file(scratch.write("huge.m", ""), uintmax_t{8} << 30U);
  check_refusal(scratch, {"flow", "huge.m"}, "MiB");
  check_refusal(scratch, {"inspect", "huge.m"}, "MiB");
}

TEST_CASE("deep nesting is refused under a cap on memory and time") {
  const Scratch scratch;
  const std::string deep = std::string(500'000, '[') + std::string(500'000, ']');
  check_case_refusal("name: " + deep, "64");
  check_refusal(scratch, {"flow", scratch.write("deep.json", "{\"_object\": " + deep + "}")}, "64");
  check_refusal(scratch,
                {"flow", scratch.write("deep.m", "mpc.baseMVA = " + std::string(500'000, '(') +
                                                     "1;\nmpc.bus = [];\n")},
                "64");
}

TEST_CASE("multiplying aliases are refused under a cap on memory and time") {
  std::string text = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int level = 1; level < 12; ++level) {
    const std::string name = "a" + std::to_string(level);
    text +=
        name + ": &" + name + " [" + numbered("*a" + std::to_string(level - 1) + ", ", 10) + "1]\n";
  }
  check_case_refusal(text, "aliases");
}

TEST_CASE("a long or circular chain of extends is refused under a cap on memory and time") {
  const Scratch scratch;
  for (int link = 0; link < 40; ++link) {
    scratch.write(std::to_string(link), "extends: ./" + std::to_string(link + 1));
  }
  check_refusal(scratch, {"inspect", "0"}, "32");
  scratch.write("3", "extends: ./1");
  check_refusal(scratch, {"inspect", "0"}, "extends");
}

TEST_CASE("too many buses, steps, scenarios or runs are refused under a cap on memory and time") {
  const Scratch scratch;
  scratch.write("wide.m", "mpc.version = '2';\nmpc.baseMVA = 1;\nmpc.bus = [\n" +
                              numbered("@ 1 0 0 0 0 1 1 0 20 1 1.1 0.9;\n", 200'001) +
                              "];\nmpc.gen = [];\nmpc.branch = [];\n");
  check_refusal(scratch, {"flow", "wide.m"}, "buses");
  check_case_refusal("horizon: {steps: 2000000000}", "steps");
  check_case_refusal("scenarios:\n  deviations:\n" + numbered("    d@: {}\n", 3000) +
                         "  outages:\n" + numbered("    o@: {}\n", 3000),
                     "scenarios");
  const std::string values = "[" + numbered("@, ", 999) + "1000]\n";
  scratch.write("sweep.yaml", "format: gridbrace-experiment/1\npipelines: [default]\ncases: [" +
                                  baran33_path("simplified") + "]\nrepeats: 1000\nsweep:\n" +
                                  "  stop.max_iterations: " + values +
                                  "  stop.max_samples: " + values + "  sampler.breadth: " + values);
  check_refusal(scratch, {"experiment", "sweep.yaml", "--out", "out"}, "runs");
  CHECK(!scratch.has("out"));
}

TEST_CASE("NaN and infinity are refused in every kind of input") {
  const Scratch scratch;
  for (const std::string value : {".nan", ".inf", "-.inf", "1e999"}) {
    INFO(value);
    for (const std::string path :
         {"case.generators.DG1.max_mw", "case.generators.DG1.min_up_minutes", "case.grid.buy_price",
          "case.storages.ST1.self_discharge_per_hour", "case.scenarios.deviations.nominal.load",
          "case.horizon.step_minutes", "case.limits.max_df_hz", "milp.gap", "search.effort",
          "seed"}) {
      check_refusal(scratch, {"run", "default", "--set", path + "=" + value},
                    path.substr(path.rfind('.') + 1));
    }
    scratch.write("p.csv", "price\n" + numbered(value + "\n", 24));
    check_refusal(scratch, {"run", "default", "--set", "case.grid.buy_price.file=p.csv"}, "p.csv");
  }
}

}  // namespace gridbrace::test
