/// A run on a case with a known optimum, whose plugins do what a test's functions say.
#pragma once

#include <gridbrace/learner.hpp>
#include <gridbrace/oracle.hpp>

#include "../model/small_cases.hpp"

namespace gridbrace::test {

/// Two steps with a load of 2 MW, an import at 10 and 20, and an engine at 50. The oracle allows
/// 1 MW of import.
class ScriptedRun {
 public:
  static constexpr double economic_cost = 2 * 10 + 2 * 20;
  static constexpr double optimum = 10 + 20 + 2 * 50;

  Case grid_case = empty_case(2);
  Pipeline pipeline;
  RunOptions options;
  std::function<sdk::Lesson(const sdk::Setup&, const gb_round&)> learn;
  std::function<sdk::Proposal(const gb_round&, const sdk::Evaluator&)> propose;
  std::function<void(const sdk::Setup&, const gb_round&)> sample;
  /// Whether the backend fails on this model.
  std::function<bool(const gb_model&)> fails = [](const gb_model&) { return false; };

  ScriptedRun() {
    current = this;
    grid_case.load_mw = {2, 2};
    grid_case.grid.buy_price = {10, 20};
    add_generator(grid_case, 0.5, 3, 50);
    InputFiles files;
    pipeline = read_pipeline(find_pipeline("economic"), {}, files);
    pipeline.oracles = {{.library = {.descriptor = sdk::oracle_plugin<ImportLimit>()}}};
    static const gb_milp_vtable vtable{sizeof vtable, &solve};
    backend_ = *pipeline.milp.library.descriptor;
    true_backend_ = static_cast<const gb_milp_vtable*>(backend_.vtable);
    backend_.vtable = &vtable;
    backend_.find_extension = nullptr;
    pipeline.milp.library.descriptor = &backend_;
  }
  ScriptedRun(const ScriptedRun&) = delete;
  ScriptedRun& operator=(const ScriptedRun&) = delete;

  RunResult run() {
    const auto choose = [](const gb_plugin* plugin) {
      return PluginChoice{.library = {.descriptor = plugin}};
    };
    if (learn) {
      pipeline.learner =
          choose(propose ? sdk::learner_plugin<Driver>() : sdk::learner_plugin<Learner>());
    }
    if (sample) {
      pipeline.sampler = choose(sdk::sampler_plugin<Sampler>());
    }
    return run_pipeline(pipeline, grid_case, options);
  }

  /// Feasible from 1 MW on.
  [[nodiscard]] static Schedule engine_at(double mw) { return {1, mw, 2 - mw, 1, mw, 2 - mw}; }

  /// Limits the import. With a penalty per MW, the rows may be missed.
  [[nodiscard]] static sdk::Lesson import_rows(const sdk::Setup& setup, double max_mw,
                                               double penalty = 0) {
    sdk::Lesson lesson(setup, GB_LESSON_REPLACES);
    for (size_t step = 0; step < 2; ++step) {
      Terms terms{{setup.feature_index(step, setup.layout().grid_mw()), 1}};
      if (penalty > 0) {
        terms.push_back({lesson.model.add_column({.cost = penalty}), -1});
      }
      lesson.model.add_at_most(terms, max_mw);
    }
    lesson.assumption = "More import fails.";
    return lesson;
  }

 private:
  struct Scripted {
    static sdk::About about() { return {"scripted", "1", "", {}}; }
    explicit Scripted(const sdk::Setup& given) : setup(given) {}
    sdk::Setup setup;
  };
  struct ImportLimit : Scripted {
    using Scripted::Scripted;
    static sdk::OracleInfo describe() {
      return {.flags = GB_ORACLE_STEPS_INDEPENDENT, .constraints = {{.kind = "import"}}};
    }
    void evaluate(const Points& points, std::span<double> values) const {
      for (size_t i = 0; i < points.size(); ++i) {
        values[i] = points[i][setup.layout().grid_mw()] - 1;
      }
    }
  };
  struct Learner : Scripted {
    using Scripted::Scripted;
    static void observe(const gb_sample& /*sample*/) {}
    [[nodiscard]] sdk::Lesson learn(const gb_round& round) const {
      return current->learn(setup, round);
    }
  };
  struct Driver : Learner {
    using Learner::Learner;
    static sdk::Proposal propose(const gb_round& round, const sdk::Evaluator& evaluator) {
      return current->propose(round, evaluator);
    }
  };
  struct Sampler : Scripted {
    using Scripted::Scripted;
    void sample(const gb_round& round, const sdk::Evaluator& /*evaluator*/) const {
      current->sample(setup, round);
    }
  };

  static gb_status solve(void* self, const gb_model* model, const gb_limits* limits,
                         gb_solution* out, gb_error* error) {
    if (current->fails(*model)) {
      return sdk::guarded(error, [] { throw std::runtime_error("a scripted failure"); });
    }
    return current->true_backend_->solve(self, model, limits, out, error);
  }

  static inline ScriptedRun* current = nullptr;
  gb_plugin backend_{};
  const gb_milp_vtable* true_backend_ = nullptr;
};

}  // namespace gridbrace::test
