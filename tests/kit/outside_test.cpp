/// What a user does outside the checkout, with a tree that was installed and then moved.
#include <doctest/doctest.h>

#include <cmath>
#include <sstream>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

class User {
 public:
  User() { must("cmake --install '" + build_path("") + "' --prefix first\nmv first 'moved tree'"); }

  /// Runs shell commands in the folder that the last ones ended in. Builds are not optimised.
  [[nodiscard]] Outcome shell(const std::string& commands) const {
    return scratch.run({"bash", "-ec", R"sh(home=$PWD
export PATH="$home/moved tree/bin:$PATH" CMAKE_BUILD_TYPE=None
export CFLAGS='-Wall -Wextra -Werror' CXXFLAGS='-Wall -Wextra -Werror'
trap 'pwd >"$home/.folder"' EXIT
if [[ -f .folder ]]; then cd "$(<.folder)"; fi
)sh" + commands});
  }

  std::string must(const std::string& commands) const {
    const Outcome outcome = shell(commands);
    INFO(commands, "\n", outcome.out, outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome.out;
  }

  void build_example(const std::string& name, const std::string& variables = "") const {
    must("cp -r 'moved tree/share/gridbrace/sdk/examples/" + name + "' .\ncd " + name + "\n" +
         variables + " cmake -B build\ncmake --build build");
  }

  /// The limit must reject the schedule found without it, and pass the one found with it.
  void check_limit_binds(const std::string& name) const {
    must("gridbrace plugins test build/" + name + ".so --pipeline pipeline.yaml --timeout 300");
    must("gridbrace run default --case baran33/simplified --out without");
    const std::string check = "gridbrace check baran33/simplified --pipeline pipeline.yaml ";
    const Outcome without = shell(check + "without/schedule.csv");
    CHECK(without.status == 1);
    CHECK(contains(without.out, name));
    must("gridbrace run pipeline.yaml --out with\n" + check + "with/schedule.csv");
  }

  /// The largest value that an oracle gives for a schedule of `small_case`.
  [[nodiscard]] double worst(const std::string& oracle, const std::string& schedule,
                             const std::string& options = "") const {
    const std::string json = shell("gridbrace check " + scratch.write("case.yaml", small_case()) +
                                   " " + scratch.write("schedule.csv", schedule) +
                                   " --json --set 'oracle=[" + oracle + "]' " + options)
                                 .out;
    const std::string key = "\"worst\":";
    REQUIRE(contains(json, key));
    return std::stod(json.substr(json.find(key) + key.size()));
  }

  Scratch scratch;

 private:
  /// Two hours with a load of 3.715 MW, and one generator.
  static std::string small_case() {
    return "format: gridbrace-case/1\nhorizon: {steps: 2, step_minutes: 60}\nnetwork: " +
           source_path("configs/cases/baran33/baran33.m") + R"(
grid: {bus: 1, max_buy_mw: 6, max_sell_mw: 6, buy_price: 50, sell_price: 40}
generators:
  G: {bus: 2, min_mw: 1, max_mw: 5, cost_per_mwh: 90, droop_mw_per_hz: 2}
)";
  }
};

/// Runs the page's `sh` blocks in order. Their last run must have found a schedule.
void follow_tutorial(const std::string& kind) {
  const User user;
  std::istringstream page(read_file(source_path("docs/tutorials/" + kind + ".md")));
  std::string commands;
  bool inside = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      inside = line == "```sh";
    } else if (inside) {
      commands += line + "\n";
    }
  }
  const std::string out = user.must(commands);
  CHECK(contains(out, ".so passed."));
  CHECK(contains(user.must("cat results/result.json"), "\"status\": \"feasible\""));
}

/// A plant that gives half its forecast. If it is fully curtailed, that error changes nothing.
constexpr const char* clouded_plant =
    "--set 'case.renewables.pv={bus: 3, peak_mw: 1, rating_mva: 1, profile: 1, curtailable: true}' "
    "--set 'case.scenarios.deviations={clouds: {renewables: 0.5}}'";
std::string curtailed_at(const std::string& mw) {
  return "step,G.on,G.mw,pv.curtailed_mw\n0,1," + mw + ",1\n1,1," + mw + ",1\n";
}

}  // namespace

TEST_CASE("the oracle tutorial works") { follow_tutorial("oracle"); }
TEST_CASE("the learner tutorial works") { follow_tutorial("learner"); }
TEST_CASE("the sampler tutorial works") { follow_tutorial("sampler"); }
TEST_CASE("the backend tutorial works") { follow_tutorial("milp"); }

TEST_CASE("the transformer example builds as C alone and its limit binds") {
  const User user;
  user.build_example("transformer", "CXX=/bin/false");
  user.check_limit_binds("transformer");

  for (const std::string method : {"default", "sensitivity", "tree", "oblique", "economic"}) {
    const Outcome outcome = user.shell(
        "gridbrace run " + method +
        " --case baran33/simplified --set case.horizon.steps=4 --set stop.first_feasible=true"
        " --set 'oracle=[acpf, {plugin: build/transformer.so, rating_mva: 0.4}]'");
    INFO(method, "\n", outcome.out, outcome.err);
    CHECK(outcome.status == (method == "economic" ? 1 : 0));  // economic audits but never mends
    CHECK(contains(outcome.out, "hot_spot") == (method == "economic"));
  }

  // At rated load the oil tends to 20 + 55 C with a time constant of 3 h, and the hot spot is 23 K
  // above it. Two hours, not one, show that the heat is carried from step to step.
  const double hot_spot_c = 75 + (50 - 75) * std::exp(-2.0 / 3) + 23;
  CHECK(user.worst("{plugin: build/transformer.so, rating_mva: 3.715, power_factor: 1}",
                   "step,G.on,G.mw\n0,0,0\n1,0,0\n") == doctest::Approx((hot_spot_c - 98) / 100));

  CHECK(user.worst("{plugin: build/transformer.so, rating_mva: 2.715, power_factor: 1}",
                   curtailed_at("1"), clouded_plant) == doctest::Approx((hot_spot_c - 98) / 100));

  // Five minutes at 1.5 times the rating are short of the winding's time constant of 2 x 4 minutes.
  CHECK(user.worst("{plugin: build/transformer.so, rating_mva: 2.4766667, power_factor: 1, "
                   "initial_top_oil_c: 60}",
                   "step,G.on,G.mw\n0,0,0\n", "--set 'case.horizon={steps: 1, step_minutes: 5}'") ==
        doctest::Approx((82.02 - 98) / 100).epsilon(1e-4));
}

TEST_CASE("the frequency example builds with clang and its limit binds") {
  const User user;
  user.build_example("frequency", "CXX=clang++");
  CHECK(contains(user.must("readelf -p .comment build/frequency.so"), "clang"));
  user.check_limit_binds("frequency");

  // While no governor meets a limit, f'' + f' / T + K f / (M T) = -deficit / (M T), with f(0) = 0
  // and f'(0) = -deficit / M: a damped oscillation around -deficit / K.
  const double deficit = 0.5;
  const double inertia = 2 * 2.0 * 5 / 50;
  const double gain = 2;
  const double lag = 0.5;
  const double decay = 1 / (2 * lag);
  const double omega = std::sqrt(gain / (inertia * lag) - decay * decay);
  const double settled = deficit / gain;
  const double sine = (decay * settled - deficit / inertia) / omega;
  const double time = std::atan2(deficit / inertia, -(omega * settled + decay * sine)) / omega;
  const double nadir =
      std::exp(-decay * time) * (settled * std::cos(omega * time) + sine * std::sin(omega * time)) -
      settled;
  const auto at = [](const std::string& mw) {
    return "step,G.on,G.mw\n0,1," + mw + "\n1,1," + mw + "\n";
  };
  const std::string swing =
      "{plugin: build/frequency.so, max_deviation_hz: 1, max_rocof_hz_per_s: 1000}";
  CHECK(user.worst(swing, at("3.215")) + 1 == doctest::Approx(-nadir).epsilon(1e-5));
  CHECK(user.worst(swing, at("4.215")) + 1 == doctest::Approx(-nadir).epsilon(1e-5));
  CHECK(user.worst("{plugin: build/frequency.so, max_rocof_hz_per_s: 1}", at("3.215")) + 1 ==
        doctest::Approx(deficit / inertia));
  CHECK(user.worst(swing, "step,G.on,G.mw\n0,0,0\n1,0,0\n") == 1);

  // A flexible load of 0.25 MW adds to the deficit, unless it stops when the grid is lost.
  const std::string rocof = "{plugin: build/frequency.so, max_rocof_hz_per_s: 1}";
  const std::string pumping = "step,G.on,G.mw,pump.mw\n0,1,3.215,0.25\n1,1,3.215,0.25\n";
  const std::string pump =
      "--set 'case.flexible_loads.pump={bus: 3, max_mw: 1, energy_mwh: 0.5, stops_in_outage: ";
  CHECK(user.worst(rocof, pumping, pump + "false}'") + 1 ==
        doctest::Approx((deficit + 0.25) / inertia));
  CHECK(user.worst(rocof, pumping, pump + "true}'") + 1 == doctest::Approx(deficit / inertia));
  CHECK(user.worst(rocof, curtailed_at("3.215"), clouded_plant) + 1 ==
        doctest::Approx(deficit / inertia));
}

TEST_CASE("a program embeds the framework and finds the plugins of the moved tree") {
  const User user;
  user.build_example("embed");
  CHECK(contains(user.must("build/embed"), "feasible at a cost of"));
  user.must("gridbrace check baran33/simplified results/schedule.csv");
  CHECK(contains(user.must("gridbrace plugins show acpf"), "moved tree/lib/gridbrace/plugins"));
  const Outcome refused = user.shell("build/embed absent.yaml");
  CHECK(refused.status == 2);
  CHECK(contains(refused.err, "absent.yaml"));
  CHECK(user.must("gridbrace plugins") == user.scratch.gridbrace({"plugins"}).out);
}

TEST_CASE("the package is found in the build tree too") {
  const Scratch scratch;
  const Outcome outcome =
      scratch.run({"bash", "-ec", "PATH=$0:$PATH; cmake -S \"$1\" -B build; cmake --build build",
                   build_path("bin"), source_path("sdk/examples/transformer")});
  INFO(outcome.out, outcome.err);
  CHECK(scratch.gridbrace({"plugins", "show", "build/transformer.so"}).status == 0);
}

}  // namespace gridbrace::test
