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

std::string run_of(char letter, size_t count) { return std::string(count, letter); }

/// The sanitizers reserve terabytes of addresses, so no cap fits them, and they are slow.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool is_sanitized = true;
#elif defined(__has_feature)
constexpr bool is_sanitized = __has_feature(address_sanitizer) || __has_feature(thread_sanitizer);
#else
constexpr bool is_sanitized = false;
#endif

/// The program must refuse with these words, within a gigabyte and ten seconds of CPU.
void check_refusal(const Scratch& scratch, const Words& arguments, const std::string& words) {
  Words command = is_sanitized ? Words{} : Words{"prlimit", "--cpu=10", "--as=1000000000"};
  command.push_back(build_path("bin/gridbrace"));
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
  check_refusal(scratch, {"flow", "huge.m"}, "256 MiB");
  check_refusal(scratch, {"inspect", "huge.m"}, "256 MiB");
  check_case_refusal(run_of('#', size_t{16} << 20U), "16 MiB");
}

TEST_CASE("a file with too many values is refused under a cap on memory and time") {
  const Scratch scratch;
  check_case_refusal("name: " + run_of('[', 10'000'000), "1000000 values");
  check_case_refusal("name: [[" + numbered("a: ", 1'000'000), "1000000 values");
  check_refusal(scratch, {"flow", scratch.write("n.json", "{" + run_of(',', 20'000'000))},
                "20000000 values");
  check_refusal(scratch, {"flow", scratch.write("n.m", "x = zeros(7000, 7000); y = x;")},
                "50000000 numbers");
  const auto check_table = [&](const std::string& text, const std::string& words) {
    check_case_refusal("profiles: " + scratch.write("p.csv", text), words);
  };
  check_table("price" + run_of('\n', 10'000'001), "10000000 lines");
  check_table("price" + numbered(",c@", 16'384) + "\n1,1", "16384 columns");
  check_table("price,a\n" + numbered("@,1\n", 300) + run_of(',', 50'000'000), "50000000 cells");
}

TEST_CASE("a very long name is refused under a cap on memory and time") {
  check_case_refusal("horizon: {timezone: " + run_of('x', 1'000'000) + "}", "unknown time zone");
}

TEST_CASE("deep nesting is refused under a cap on memory and time") {
  const Scratch scratch;
  const std::string deep = run_of('[', 500'000) + run_of(']', 500'000);
  check_case_refusal("name: " + deep, "64 levels");
  check_refusal(scratch, {"flow", scratch.write("deep.json", "{\"_object\": " + deep + "}")},
                "64 levels");
  check_refusal(scratch,
                {"flow", scratch.write("deep.m", "mpc.baseMVA = " + run_of('(', 500'000) +
                                                     "1;\nmpc.bus = [];\n")},
                "64 levels");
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
  check_refusal(scratch, {"inspect", "0"}, "32 files");
  scratch.write("3", "extends: ./1");
  check_refusal(scratch, {"inspect", "0"}, "cycle");
}

TEST_CASE("too many buses or branches are refused under a cap on memory and time") {
  const Scratch scratch;
  for (const std::string matrix :
       {"mpc.bus = ones(200001, 13);", "mpc.branch = ones(400001, 11);"}) {
    scratch.write("n.m", "mpc.baseMVA = 1; mpc.bus = []; mpc.gen = []; mpc.branch = []; " + matrix);
    check_refusal(scratch, {"flow", "n.m"}, "200000 buses or 400000 branches");
  }
}

TEST_CASE("too many steps, units, scenarios or runs are refused under a cap on memory and time") {
  const Scratch scratch;
  check_case_refusal("horizon: {steps: 1000001}", "at most 1000000");
  check_case_refusal("generators:\n" + numbered("  g@: {}\n", 10'000), "10000 units");
  check_case_refusal("horizon: {steps: 1000000}\ngenerators:\n" + numbered("  g@: {}\n", 50),
                     "50000000 for units times steps");
  check_case_refusal("loads:\n" + numbered("  l@: {buses: [], profile: 1, sheddable: true, "
                                           "priority: @}\n",
                                           101),
                     "100 priorities");
  const std::string deviations = "scenarios:\n  deviations:\n" + numbered("    d@: {}\n", 3000);
  check_case_refusal(deviations + "  outages:\n" + numbered("    o@: {}\n", 3000),
                     "scenarios, above the limit of 100000");
  check_case_refusal(deviations + "  outages: {o: {each: line}}", "limit of 2000000");
  const std::string values = "[" + numbered("@, ", 999) + "1000]\n";
  scratch.write("sweep.yaml", "format: gridbrace-experiment/1\npipelines: [default]\ncases: [" +
                                  baran33_path("simplified") + "]\nrepeats: 1000\nsweep:\n" +
                                  "  stop.max_iterations: " + values +
                                  "  stop.max_samples: " + values + "  sampler.breadth: " + values);
  check_refusal(scratch, {"experiment", "sweep.yaml", "--out", "out"}, "100000 runs");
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
