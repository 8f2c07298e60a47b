// What another release, or the same one in another place, makes of an experiment's folder.
#include "experiment/study.hpp"

namespace gridbrace::test {
namespace {

void replace_first(const Study& study, const std::string& name, const std::string& part,
                   const std::string& with) {
  std::string text = study.read(name);
  REQUIRE_MESSAGE(contains(text, part), name);
  study.write(name, text.replace(text.find(part), part.size(), with));
}

/// The program with other bytes, and with shipped plugins and pipelines of its own.
Words another_build(const Study& study) {
  for (const std::string name : {"bin/gridbrace", "lib/gridbrace/plugins/glpk.so",
                                 "share/gridbrace/configs/pipelines/economic.yaml"}) {
    study.write("other/" + name,
                read_file(build_path(name)) + (name.ends_with(".yaml") ? "" : "\n"));
  }
  fs::permissions(study.path("other/bin/gridbrace"), fs::perms::owner_all);
  return {"other/bin/gridbrace", "experiment", "study.yaml", "--out", "out"};
}

}  // namespace

TEST_CASE("another build, or another version of a plugin, keeps the finished runs and says so") {
  const Study study("pipelines: [fated.yaml]");
  study.expect(0, experiment());
  CHECK(!contains(study.expect(0, experiment()).err, "warning"));
  CHECK(!contains(study.read("out/report.html"), "mix versions"));
  study.define("pipelines: [fated.yaml]\nrepeats: 2");
  study.take_started();
  SUBCASE("gridbrace") { study.expect(0, another_build(study), "1 finished runs are kept"); }
  SUBCASE("a plugin") {
    study.append("fated.so", "\n");
    study.write("upgraded", "");
    study.expect(0, experiment(), "1 finished runs are kept");
    CHECK(contains(study.table()[0].at("versions"), " fated=1"));
    CHECK(contains(study.table()[1].at("versions"), " fated=2"));
    CHECK(contains(study.read("out/report.html"), "<li>fated 1 and 2</li>"));
  }
  CHECK(study.take_started() == "2");
  CHECK(column_of(study.table(), "cost") == Words{"60", "60"});
}

TEST_CASE("a shipped pipeline may change with the program, but not without it") {
  const Study study("pipelines: [{pipeline: economic, set: {oracle: null}}]\ncases: [tiny.yaml]");
  const Words other = another_build(study);
  study.append("other/share/gridbrace/configs/pipelines/economic.yaml", "\n");
  study.expect(0, other);
  study.append("other/share/gridbrace/configs/pipelines/economic.yaml", "\n");
  study.expect(2, other, "economic.yaml has changed");
  study.expect(0, experiment(), "1 finished runs are kept");
}

TEST_CASE("job.json names each input once, and their order does not matter") {
  const Study study("pipelines: [fated.yaml]\nwatch: [prices.csv, a, b]");
  study.write("a", "1");
  study.write("b", "2");
  study.expect(0, experiment());
  const std::string job = study.read("out/" + study.table()[0].at("folder") + "/job.json");
  REQUIRE(contains(job, "prices.csv"));
  CHECK(job.find("prices.csv") == job.rfind("prices.csv"));
  CHECK(contains(job, "bin/gridbrace\""));
  study.define("pipelines: [fated.yaml]\nwatch: [b, a]");
  study.expect(0, experiment(), "1 finished before");
  study.define("pipelines: [fated.yaml]\nwatch: [b]");
  study.expect(2, experiment(), "the list of input files has changed");
  study.define("pipelines: [fated.yaml]\nwatch: [b, a]");
  study.write("a", "2");
  study.write("b", "1");
  study.expect(2, experiment(), "b has changed");
}

TEST_CASE("a run that cannot write its result is still due, and the report says so") {
  const Study study("pipelines: [fated.yaml]");
  study.expect(0, experiment({}, "plain"));
  const std::string run = study.table("plain/runs.csv")[0].at("folder");
  const size_t too_few_bytes = study.read("plain/" + run + "/result.json").size() - 200;
  study.expect(3, Words{"prlimit", "--fsize=" + std::to_string(too_few_bytes)} + experiment(),
               "cannot be written");
  CHECK(!study.has("out/" + run + "/schedule.csv"));
  study.expect(0, {build_path("bin/gridbrace"), "report", "out"});
  CHECK(contains(study.read("out/report.html"), "Only 0 of the 1 planned runs"));
  study.expect(0, experiment(), "1 to do");
  study.check_same_as_plain_run();
}

TEST_CASE("an experiment resumes after it has moved with its inputs") {
  const Study study("pipelines: [fated.yaml]\nsweep: {case.profiles: [prices.csv]}");
  study.expect(0, experiment());
  fs::create_directory(study.path("moved"));
  for (const std::string name :
       {"study.yaml", "fated.yaml", "fated.so", "tiny.yaml", "net.m", "prices.csv", "out"}) {
    fs::rename(study.path(name), study.path("moved/" + name));
  }
  const Outcome outcome = study.expect(
      0, {build_path("bin/gridbrace"), "experiment", "moved/study.yaml", "--out", "moved/out"},
      "1 finished before");
  CHECK(!contains(outcome.err, "warning"));
}

TEST_CASE("a stored file may have further keys, and another format is refused without harm") {
  const Study study("pipelines: [fated.yaml]");
  study.expect(0, experiment());
  study.take_started();
  const std::string run = "out/" + study.table()[0].at("folder");
  const std::string rows = study.read("out/runs.csv");
  for (const std::string& name :
       Words{"out/experiment.json", run + "/job.json", run + "/row.json", run + "/result.json"}) {
    INFO(name);
    if (name.ends_with("result.json")) {
      study.remove(run + "/row.json");  // else a resumed experiment does not read it
    }
    replace_first(study, name, "/1\",", "/2\", \"later\": {\"key\": [1]},");
    const std::string newer = study.read(name);
    study.expect(2, experiment({"--archive"}), name + ": its format is");
    CHECK(study.read(name) == newer);
    CHECK(study.read("out/runs.csv") == rows);
    replace_first(study, name, "/2\",", "/1\",");
    study.expect(0, {build_path("bin/gridbrace"), "report", "out"});
    study.expect(0, experiment(), "1 finished before");
  }
  replace_first(study, run + "/report.json", "/1\",", "/1\", \"later\": {\"key\": [1]},");
  study.expect(0, {build_path("bin/gridbrace"), "report", run});
  CHECK(study.take_started().empty());
}

TEST_CASE("a single run is not written into an experiment's folder") {
  const Study study("pipelines: [fated.yaml]");
  study.expect(0, experiment());
  study.expect(2, {build_path("bin/gridbrace"), "run", "fated.yaml", "--out", "out"},
               "holds an experiment");
  CHECK(!study.has("out/result.json"));
}

}  // namespace gridbrace::test
