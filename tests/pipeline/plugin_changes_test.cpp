#include <doctest/doctest.h>

#include "pipeline/pipeline.hpp"
#include "support/log.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

using Texts = std::vector<std::string>;

/// Reads a chain of files on top of `tree`, and keeps what the reader says.
struct Chain {
  Chain() {
    set_log_listener([this](std::string_view line) { told.append(line).append("\n"); });
  }
  ~Chain() { set_log_listener(nullptr); }
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;

  Pipeline read(const Texts& files, const Texts& settings = {}) {
    told.clear();
    std::string top = find_pipeline("tree");
    for (size_t i = 0; i < files.size(); ++i) {
      top = scratch.write(std::to_string(i) + ".yaml", "extends: " + top + "\n" + files[i] + "\n");
    }
    std::vector<Override> overrides;
    for (const std::string& setting : settings) {
      overrides.push_back(parse_override(setting));
    }
    InputFiles inputs;
    return read_pipeline(top, overrides, inputs);
  }

  void refuses(const Texts& files, const Texts& settings, const char* cause) {
    CHECK_THROWS_WITH_AS(read(files, settings), doctest::Contains(cause), InputError);
  }

  Scratch scratch;
  std::string told;
};

const OptionValue& option(const PluginChoice& choice, std::string_view name) {
  const auto found = std::ranges::find_if(
      choice.options, [&](const OptionValue& value) { return value.declared->name == name; });
  REQUIRE(found != choice.options.end());
  return *found;
}

}  // namespace

TEST_CASE("a new plugin keeps the options that it has, and each other one is told") {
  Chain chain;
  const std::string tuned = "learner: {epsilon: 0.01}";
  for (const auto& [files, settings] :
       {std::pair<Texts, Texts>{{tuned},
                                {"learner.plugin=sensitivity", "sampler.plugin=perturbation"}},
        {{tuned, "learner: {plugin: sensitivity}", "sampler: {plugin: perturbation}"}, {}},
        {{tuned, "learner: {plugin: sensitivity}\nsampler: {plugin: perturbation}"},
         {"learner.plugin=sensitivity"}}}) {
    const Pipeline pipeline = chain.read(files, settings);
    CHECK(pipeline.learner->given == "sensitivity");
    CHECK(option(*pipeline.learner, "epsilon").numbers[0] == 0.01);
    CHECK(contains(chain.told, ": the learner sensitivity has no option \"features\""));
    CHECK(contains(chain.told, "no option \"encoding\""));
    CHECK(contains(chain.told, "the sampler perturbation has no option \"window\""));
    CHECK(std::ranges::count(chain.told, '\n') == 3);
  }
}

TEST_CASE("an option that comes with a change of plugin or after it is never dropped") {
  Chain chain;
  const std::string change = "learner: {plugin: sensitivity}";
  const char* cause = "unknown key \"encoding\"";
  chain.refuses({}, {"learner.encoding=leaves", "learner.plugin=sensitivity"}, cause);
  chain.refuses({}, {"learner.plugin=sensitivity", "learner.encoding=leaves"}, cause);
  chain.refuses({}, {"learner={plugin: sensitivity, encoding: leaves}"}, cause);
  chain.refuses({"learner: {plugin: sensitivity, encoding: leaves}"}, {}, cause);
  chain.refuses({change, "learner: {encoding: leaves}"}, {}, cause);
  chain.refuses({change}, {"learner.encoding=leaves"}, cause);
  chain.refuses({"learner: {plugin: sensitivity, slip: null}"}, {}, "unknown key \"slip\"");
}

TEST_CASE("naming the same plugin again, or the first one, hides no slip") {
  Chain chain;
  const char* cause = "unknown key \"slip\"";
  chain.refuses({"learner: {slip: 1}"}, {"learner.plugin=cart"}, cause);
  chain.refuses({"learner: {slip: 1}", "learner: {plugin: cart}"}, {}, cause);
  chain.refuses({"learner: null", "learner: {slip: 1}"}, {"learner.plugin=cart"}, cause);
}

TEST_CASE("a later file may remove the outdated options itself, or return to the first plugin") {
  Chain chain;
  const std::string change = "learner: {plugin: sensitivity}";
  (void)chain.read({change, "learner: {features: null, encoding: null}"});
  CHECK(chain.told.empty());
  const Pipeline back = chain.read({change, "learner: {plugin: cart}"});
  CHECK(option(*back.learner, "encoding").texts[0] == "leaves");
  CHECK(chain.told.empty());
  CHECK_NOTHROW(chain.read({"learner: {scope: null}", change}));
}

TEST_CASE("an inherited value that the new plugin refuses gives way to its default") {
  Chain chain;
  const std::string tuned = "learner: {plugin: sensitivity, epsilon: 0.5}";
  const Pipeline pipeline = chain.read({tuned}, {"learner.plugin=cart"});
  CHECK(option(*pipeline.learner, "epsilon").numbers[0] == 1e-4);
  CHECK(contains(chain.told, "cart does not take 0.5 for \"epsilon\""));
  chain.refuses({tuned}, {"learner.plugin=cart", "learner.epsilon=0.5"}, "at most 0.1");
}

TEST_CASE("a bare name replaces a whole entry, and takes keys like any other") {
  Chain chain;
  const Pipeline replaced = chain.read({"learner: {epsilon: 0.01}"}, {"learner=sensitivity"});
  CHECK(option(*replaced.learner, "epsilon").numbers[0] == 1e-4);
  CHECK(contains(chain.told, "\"epsilon\" is left out, since --set learner=sensitivity replaces"));
  CHECK(chain.read({"learner: cart"}, {"learner.plugin=sensitivity"}).learner->given ==
        "sensitivity");
  CHECK(contains(chain.told, "\"encoding\" is left out"));
  const Pipeline extended = chain.read({"learner: cart", "learner: {splits: oblique}"});
  CHECK(option(*extended.learner, "splits").texts[0] == "oblique");
}

TEST_CASE("each oracle of a list changes on its own") {
  Chain chain;
  const std::string analytic = build_path("tests/methods/test_analytic.so");
  const std::string entry =
      "{plugin: " + analytic + ", shape: disc, radius: [1], gradients: false}";
  const std::string list = "oracle: [acpf, " + entry + ", " + entry + "]";
  const Pipeline pipeline = chain.read({list}, {"oracle.1.plugin=acpf", "oracle.0.solver=klu"});
  CHECK(option(pipeline.oracles[0], "solver").texts[0] == "klu");
  CHECK(option(pipeline.oracles[1], "gradients").numbers[0] == 0);
  CHECK(option(pipeline.oracles[2], "shape").texts[0] == "disc");
  CHECK(contains(chain.told, "the oracle acpf has no option \"shape\""));
  CHECK(chain.read({list}, {"oracle.2.plugin=acpf", "oracle.0=null"}).oracles[1].given == "acpf");
  CHECK(chain.read({"oracle: " + entry}, {"oracle.0.plugin=acpf"}).oracles[0].given == "acpf");
  chain.refuses({list}, {"oracle.1.shape=ball", "oracle.1.plugin=acpf"}, "unknown key \"shape\"");
  chain.refuses({list}, {"oracle.7.plugin=acpf"}, "has no item");
}

TEST_CASE("another object is another plugin, and another plugin needs no object") {
  set_object_loader({"objects", [](const std::string& object, const std::string& directory,
                                   const Location& named_at) {
                       PluginLibrary library = load_plugin(object.substr(2), directory, named_at);
                       library.object = object;
                       return library;
                     }});
  Chain chain;
  const std::string object = "learner: {plugin: objects, object: \"m:cart\"}";
  CHECK(chain.read({object}, {"learner.object=m:sensitivity"}).learner->given == "m:sensitivity");
  CHECK(contains(chain.told, "no option \"encoding\""));
  CHECK(chain.read({object}, {"learner.plugin=cart"}).learner->given == "cart");
  CHECK(contains(chain.told, "\"object\" belongs to the replaced plugin"));
  CHECK(chain.read({}, {"learner.object=m:cart", "learner.plugin=objects"}).learner->given ==
        "m:cart");
  set_object_loader({});
}

TEST_CASE("a swept plugin drops the options of the file and of the entry, but no swept one") {
  const Scratch scratch;
  const std::string study =
      "format: gridbrace-experiment/1\ncases: [baran33/simplified]\n"
      "pipelines: [{pipeline: tree, set: {learner.splits: oblique, stop.max_samples: 1}}]\n"
      "sweep:\n  learner.plugin: [cart, sensitivity]\n";
  scratch.write("good.yaml", study);
  const Outcome good = scratch.gridbrace({"experiment", "good.yaml", "--out", "good"});
  CHECK_MESSAGE(good.status == 0, good.err);
  CHECK(contains(good.err, "good.yaml:3: the learner sensitivity has no option \"splits\""));
  CHECK(contains(good.err, "no option \"encoding\""));
  scratch.write("bad.yaml", study + "  learner.scope: [step]\n");
  const Outcome bad = scratch.gridbrace({"experiment", "bad.yaml", "--out", "bad"});
  CHECK(bad.status == 2);
  CHECK(contains(bad.err, "unknown key \"scope\""));
}

}  // namespace gridbrace::test
