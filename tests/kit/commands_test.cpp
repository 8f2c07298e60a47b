/// `plugins test`, `plugins new` and shipped names.
#include <doctest/doctest.h>

#include <sstream>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

constexpr const char* few_steps = "case.horizon.steps=3";

Outcome try_faulty(const std::string& kind, const std::string& fault) {
  const std::string name = kind == "driver" || kind == "wrapper" ? "faulty_extensions" : "faulty";
  return Scratch().run({"env", "KIND=" + kind, "FAULT=" + fault,
                        "BACKEND=" + build_path("lib/gridbrace/plugins/glpk.so"),
                        build_path("bin/gridbrace"), "plugins", "test",
                        build_path("tests/plugins/" + name + ".so"), "--set", few_steps,
                        "--timeout", fault == "hang" ? "2" : "300"});
}

/// Each fault must fail one check, with these words.
void check_diagnoses(const std::string& kind,
                     const std::vector<std::pair<std::string, std::string>>& diagnoses) {
  for (const auto& [fault, words] : diagnoses) {
    const std::string& name = fault;  // clang 14 cannot capture a binding
    const Outcome outcome = try_faulty(kind, fault);
    INFO(name, "\n", outcome.out, outcome.err);
    CHECK(outcome.status == 3);
    const size_t failure = outcome.out.find("FAIL ");
    REQUIRE(failure != std::string::npos);
    CHECK(contains(outcome.out.substr(failure), words));
    CHECK(outcome.out.rfind("FAIL ") == failure);
  }
}

}  // namespace

TEST_CASE("plugins test accepts the tangents of constraints that hold under shedding") {
  const Scratch scratch;
  const Outcome outcome = scratch.run(
      {build_path("bin/gridbrace"), "plugins", "test", "acpf", "--case", "storm/storm"});
  INFO(outcome.out, outcome.err);
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.out, "that hold under shedding differ"));
}

TEST_CASE("plugins test names each fault of an oracle") {
  const Outcome sound = try_faulty("oracle", "");
  INFO(sound.out, sound.err);
  CHECK(sound.status == 0);
  check_diagnoses("oracle", {{"abi", "built for ABI version 2"},
                             {"short", "too small for a gb_plugin"},
                             {"hollow", "gb.obstacles/1 lacks a function"},
                             {"crash", "crash (Segmentation fault) in evaluate"},
                             {"destroy", "crash (Aborted) in destroy"},
                             {"exit", "ended the process with status 0 in evaluate"},
                             {"hang", "hang: no answer for 2 s in evaluate"},
                             {"nan", "\"square\" of grid at step 0 is NaN"},
                             {"unwritten", "wrong size: evaluate left"},
                             {"overrun", "wrong size: evaluate wrote past the end"},
                             {"calls", "results vary between calls"},
                             {"batch", "results vary between batches"},
                             {"coupled", "false claim of step independence"},
                             {"race", "false claim of thread safety"},
                             {"gradient", "wrong gradient"},
                             {"reads", "after a change of grid.mw"}});
  const Outcome nameless =
      Scratch().gridbrace({"plugins", "test", build_path("tests/plugins/nameless.so")});
  CHECK(nameless.status == 3);
  CHECK(contains(nameless.out, "does not export gridbrace_plugin"));
}

TEST_CASE("plugins test names each fault of the other kinds") {
  check_diagnoses("milp", {{"crash", "in solve"},
                           {"nan", "NaN or infinity in column 0"},
                           {"unwritten", "left unwritten column 4"},
                           {"overrun", "wrote past the end"},
                           {"pessimist", "called infeasible"},
                           {"", "break a bound, a row or integrality"}});
  CHECK(try_faulty("learner", "").status == 0);
  check_diagnoses("learner", {{"crash", "in learn"},
                              {"nan", "not finite"},
                              {"overrun", "does not exist"},
                              {"null", "an array of the rows is NULL"},
                              {"twice", "names a column twice"},
                              {"calls", "results vary between runs"}});
  CHECK(try_faulty("driver", "").status == 0);
  check_diagnoses("driver", {{"hollow", "gb.driver/1 lacks a function"},
                             {"attach", "crash (Aborted) in attach"},
                             {"crash", "in propose"},
                             {"hang", "no answer for 2 s in propose"},
                             {"nan", "not finite"},
                             {"null", "the model, the limits or the solution is NULL"},
                             {"boastful", "its next lesson has no assumption"},
                             {"deaf", "went on after GB_STOP"},
                             {"calls", "the same seed gave other proposals"}});
  CHECK(try_faulty("sampler", "").status == 0);
  check_diagnoses("sampler", {{"crash", "in sample"},
                              {"nan", "not finite"},
                              {"unwritten", "proposed points of"},
                              {"deaf", "went on after GB_STOP"},
                              {"calls", "results vary between runs"}});
}

TEST_CASE("plugins test names each fault of a backend's extensions") {
  CHECK(try_faulty("wrapper", "").status == 0);
  check_diagnoses("wrapper", {{"hollow", "gb.warm_start/1 lacks a function"},
                              {"gullible", "called infeasible"},
                              {"status", "the basis has an unknown status"},
                              {"basis", "wrote outside the basis"},
                              {"race", "false claim of thread safety"}});
}

TEST_CASE("plugins test starts a sampler that the pipeline's learner includes") {
  const Outcome outcome = Scratch().gridbrace({"plugins", "test", "commitment_search", "--pipeline",
                                               source_path("configs/pipelines/default.yaml"),
                                               "--case", "baran33/simplified", "--set", few_steps});
  INFO(outcome.out, outcome.err);
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.out, "a second run agrees"));
}

TEST_CASE("every shipped plugin passes plugins test") {
  const Scratch scratch;
  std::istringstream list(scratch.gridbrace({"plugins"}).out);
  int tried = 0;
  for (std::string kind, name, rest; list >> kind >> name && std::getline(list, rest);) {
    if (contains(scratch.gridbrace({"plugins", "show", name}).out, "; required)")) {
      continue;  // tried below, with its options
    }
    const Outcome outcome =
        scratch.gridbrace({"plugins", "test", name, "--set", few_steps, "--timeout", "300"});
    INFO(outcome.out, outcome.err);
    CHECK(outcome.status == 0);
    ++tried;
  }
  CHECK(tried >= 8);
}

TEST_CASE("plugins test tries a Python oracle through process") {
  const Scratch scratch;
  scratch.write("oracle.py",
                "from gridbrace_oracle import serve\nserve(lambda p: {'import': p.grid_mw - 1})\n");
  const Outcome outcome = scratch.run(
      {"env", "PYTHONPATH=" + source_path("sdk/python"), build_path("bin/gridbrace"), "plugins",
       "test", "process", "--set", "command=[python3, -B, oracle.py]", "--set", few_steps});
  INFO(outcome.out, outcome.err);
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.out, "a step's values ignore the other steps"));
}

TEST_CASE("plugins test tells bad input from a bad plugin") {
  const Scratch scratch;
  for (const auto& [arguments, words] :
       std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"plugins", "test", "build/absent.so"}, "there is no plugin file"},
           {{"plugins", "test", "glpk", "--set", "gapp=1"}, "Did you mean \"gap\"?"},
           {{"plugins", "test", "acpf", "--set", "solver=''"}, "\"solver\" cannot be \"\""},
           {{"plugins", "test", "acpf", "--case", "absent.yaml"}, "absent.yaml"},
           {{"plugins", "test", "acpf", "--timeout", "nan"}, "--timeout"}}) {
    const Outcome outcome = scratch.gridbrace(arguments);
    INFO(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, words));
  }
}

TEST_CASE("plugins new refuses unfit names and never overwrites") {
  const Scratch scratch;
  for (const char* name : {"../up", "a/b", "two words", "9lives", "a\"b", "", "all", "acpf"}) {
    CAPTURE(name);
    CHECK(scratch.gridbrace({"plugins", "new", "oracle", name}).status == 2);
  }
  CHECK_FALSE(scratch.has("acpf"));
  CHECK(contains(scratch.gridbrace({"plugins", "new", "orakle", "mine"}).err, "\"oracle\"?"));
  scratch.write("mine/plugin.cpp", "precious");
  CHECK(scratch.gridbrace({"plugins", "new", "oracle", "mine"}).status == 2);
  CHECK(scratch.read("mine/plugin.cpp") == "precious");
  CHECK_FALSE(scratch.has("mine/CMakeLists.txt"));
}

TEST_CASE("a shipped name stands for a case unless a file has that name") {
  const Scratch scratch;
  const std::string shipped = scratch.gridbrace({"inspect", baran33_path("simplified")}).out;
  CHECK(contains(shipped, "\n23,"));
  CHECK(scratch.gridbrace({"inspect", "baran33/simplified"}).out == shipped);
  CHECK(contains(scratch.gridbrace({"inspect", "baran33/simplifed"}).err,
                 "Did you mean \"baran33/simplified\"?"));
  scratch.write("baran33/complete", "extends: baran33/simplified\nhorizon: {steps: 2}\n");
  const std::string own = scratch.gridbrace({"inspect", "baran33/complete"}).out;
  CHECK(own == shipped.substr(0, shipped.find("\n2,") + 1));
}

}  // namespace gridbrace::test
