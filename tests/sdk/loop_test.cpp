/// What the loop claims, and what it survives.
#include <doctest/doctest.h>

#include "scripted_run.hpp"
#include "support/log.hpp"
#include "support/progress_log.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

using doctest::Approx;
constexpr double optimum = ScriptedRun::optimum;

/// Teaches the import's rows once.
void teach_once(ScriptedRun& script, double max_mw, double penalty = 0) {
  script.learn = [=](const sdk::Setup& setup, const gb_round& round) {
    return round.iteration == 0 ? ScriptedRun::import_rows(setup, max_mw, penalty)
                                : sdk::Lesson(setup, GB_LESSON_UNCHANGED);
  };
}

/// Proposes the optimum, with this bound, up to round 3.
void drive(ScriptedRun& script, double bound) {
  script.propose = [=](const gb_round&, const sdk::Evaluator&) {
    return sdk::Proposal{ScriptedRun::engine_at(1), bound};
  };
  script.learn = [](const sdk::Setup& setup, const gb_round& round) {
    sdk::Lesson lesson(setup, round.iteration < 3 ? GB_LESSON_REPLACES : GB_LESSON_UNCHANGED);
    lesson.assumption = "That of round " + std::to_string(round.iteration);
    return lesson;
  };
}

void judge(const sdk::Evaluator& evaluator, double engine_mw) {
  Batch batch;
  batch.add_schedule(ScriptedRun::engine_at(engine_mw));
  evaluator.evaluate(batch);
}

}  // namespace

TEST_CASE("a learned bound is shown with its assumption, but never with penalties in it") {
  ScriptedRun script;
  teach_once(script, 1);
  RunResult result = script.run();
  CHECK(result.lower_bound.value_or(0) == Approx(ScriptedRun::economic_cost));
  CHECK(result.learned_bound.value_or(0) == Approx(optimum));
  CHECK(result.assumption == "More import fails.");
  CHECK(cut_short_notice(result) == "");

  // No schedule exports 2 MW, so each pays a penalty, and the MILP's bound is far above any cost.
  teach_once(script, -2, 1000);
  script.pipeline.stop.gap = 0.01;
  result = script.run();
  CHECK(result.status == Status::feasible);
  CHECK(!result.learned_bound);
  CHECK(result.stop_reason == StopReason::converged);
}

TEST_CASE("a learned bound ends with the lesson that it came from") {
  ScriptedRun script;
  script.learn = [](const sdk::Setup& setup, const gb_round& round) {
    return ScriptedRun::import_rows(setup, round.iteration == 0 ? 1 : -5);
  };
  script.pipeline.stop.max_iterations = 3;
  const RunResult result = script.run();
  CHECK(result.iterations.back().milp_outcome == MilpOutcome::infeasible);
  CHECK(result.status == Status::feasible);
  CHECK(!result.learned_bound);
}

TEST_CASE("a driver's bound counts only while nothing refutes it") {
  ScriptedRun script;
  drive(script, optimum - 1);
  RunResult result = script.run();
  CHECK(result.learned_bound.value_or(0) == optimum - 1);
  CHECK(result.assumption == "That of round 3");

  script.pipeline.stop.gap = 0.01;
  result = script.run();
  CHECK(result.stop_reason == StopReason::gap);
  CHECK(result.assumption == "That of round 1");

  drive(script, optimum + 1);
  result = script.run();
  CHECK(result.stop_reason == StopReason::converged);
  CHECK(!result.learned_bound);
}

TEST_CASE("a round that is cut short leaves no bound of the one before, and says so") {
  ScriptedRun script;
  drive(script, 0);
  script.propose = [](const gb_round& round, const sdk::Evaluator& evaluator) {
    for (int i = 0; round.iteration == 2 && i < 100; ++i) {
      judge(evaluator, 1.5);
    }
    return sdk::Proposal{ScriptedRun::engine_at(1), optimum};
  };
  script.pipeline.stop.max_samples = 10;
  const RunResult result = script.run();
  CHECK(result.iterations.size() == 3);
  CHECK(!result.learned_bound);
  CHECK(contains(cut_short_notice(result), "stop.max_samples"));
}

TEST_CASE("a rolling run is cut short if one of its windows is") {
  RunResult result{.status = Status::feasible, .stop_reason = StopReason::last_window};
  result.windows = {{.stop_reason = StopReason::converged},
                    {.first_step = 24, .stop_reason = StopReason::optimal}};
  CHECK(cut_short_notice(result) == "");
  result.windows.back().stop_reason = StopReason::max_iterations;
  CHECK(contains(cut_short_notice(result), "window from step 24"));
}

TEST_CASE("the words for how a run ends are those that users' scripts know") {
  std::string words;
  for (int reason = 1; reason <= static_cast<int>(StopReason::interrupted); ++reason) {
    words += std::string(name_of(static_cast<StopReason>(reason))) + " ";
  }
  CHECK(words ==
        "optimal converged no_learner lessons_exclude_all linear_conflict obstacle target_missed "
        "last_window window_failed gap stall_iterations max_iterations max_samples max_seconds "
        "first_feasible milp_limit plugin_failure interrupted ");
  CHECK(status_named("not_found") == Status::not_found);
  CHECK(!status_named("failed"));
}

TEST_CASE("incumbents are handed out within a round") {
  ScriptedRun script;
  Schedule handed_out;
  script.options.on_incumbent = [&](const Schedule& best) { handed_out = best; };
  drive(script, -infinity);
  script.propose = [&](const gb_round& round, const sdk::Evaluator& evaluator) {
    for (const double mw : {2.0, 1.5}) {
      judge(evaluator, mw);
      CHECK((round.iteration > 1 || handed_out == ScriptedRun::engine_at(mw)));
    }
    return sdk::Proposal{};
  };
  CHECK(script.run().status == Status::feasible);
}

TEST_CASE("a sampler gets coupling prices in every round, also beside a driver") {
  ScriptedRun script;
  script.grid_case.storages = {{.name = "S",
                                .max_charge_mw = 0.5,
                                .max_discharge_mw = 1,
                                .capacity_mwh = 1,
                                .efficiency = 1}};
  script.learn = [](const sdk::Setup& setup, const gb_round&) {
    return sdk::Lesson(setup, GB_LESSON_REPLACES);
  };
  script.pipeline.stop.max_iterations = 3;
  std::vector<double> prices;
  script.sample = [&](const sdk::Setup& setup, const gb_round& round) {
    REQUIRE(round.coupling_prices != nullptr);
    const auto discharge = std::ranges::find(setup.features(), GB_DISCHARGE_MW, &gb_feature::role);
    prices.push_back(round.coupling_prices[discharge - setup.features().begin()]);
  };
  script.run();
  script.propose = [](const gb_round&, const sdk::Evaluator&) { return sdk::Proposal{}; };
  script.run();
  REQUIRE(prices.size() == 6);
  for (const double price : prices) {
    CHECK(price == Approx(20));  // what is discharged in step 0 must be imported in step 1
  }
}

TEST_CASE("a solve that fails is rescaled") {
  ScriptedRun script;
  teach_once(script, 1);
  int failures = 0;
  script.fails = [&](const gb_model& model) {
    const bool has_large_cost = std::any_of(model.costs, model.costs + model.column_count,
                                            [](double cost) { return cost > 8; });
    failures += has_large_cost ? 1 : 0;
    return has_large_cost;
  };
  const RunResult result = script.run();
  CHECK(failures > 0);
  CHECK(result.failed_solves == 0);
  CHECK(result.lower_bound.value_or(0) == Approx(ScriptedRun::economic_cost));
  CHECK(result.learned_bound.value_or(0) == Approx(optimum));
  CHECK(result.status == Status::feasible);
}

TEST_CASE("whichever solve fails twice, the run reaches the optimum") {
  set_log_level(LogLevel::warning);
  for (const bool neighbourhoods : {false, true}) {
    for (int doomed = 0;; ++doomed) {
      INFO("solve ", doomed, ", neighbourhoods ", neighbourhoods);
      ScriptedRun script;
      script.pipeline.search.neighbourhoods = neighbourhoods;
      teach_once(script, 1);
      int solves = 0;
      script.fails = [&](const gb_model&) { return ++solves > doomed && solves <= doomed + 2; };
      const RunResult result = script.run();
      if (solves <= doomed) {
        CHECK(doomed >= 3);
        break;
      }
      CHECK(result.failed_solves == 1);
      CHECK(result.stop_reason == StopReason::converged);
      CHECK((result.audit ? result.audit->cost : 0) == Approx(optimum));
      CHECK(result.lower_bound.value_or(0) <= ScriptedRun::economic_cost + 1e-6);
    }
  }
}

TEST_CASE("a driver goes on without a first round, and only a run with nothing at all fails") {
  ScriptedRun script;
  script.fails = [](const gb_model&) { return true; };
  CHECK_THROWS_WITH(script.run(), doctest::Contains("a scripted failure"));

  drive(script, -infinity);
  script.sample = [](const sdk::Setup& setup, const gb_round& round) {
    CHECK(round.best != nullptr);
    Model model;
    model.add_column({});
    CHECK(setup.solve(model).outcome == GB_MILP_UNDECIDED);
  };
  const RunResult result = script.run();
  CHECK(result.iterations.front().milp_outcome == MilpOutcome::failed);
  CHECK(result.status == Status::feasible);
  CHECK(!result.lower_bound);

  script.propose = [](const gb_round&, const sdk::Evaluator&) { return sdk::Proposal{}; };
  CHECK_THROWS_WITH(script.run(), doctest::Contains("a scripted failure"));
}

TEST_CASE("progress reaches the file while the run's own thread is silent") {
  const Scratch scratch;
  const std::string other = scratch.write("other", "precious");
  REQUIRE(scratch.run({"ln", "-s", other, "progress.log"}).status == 0);
  ProgressLog progress(scratch.path("progress.log"), 0);
  log(LogLevel::debug, "a detail");
  log(LogLevel::info, "a round");
  show_status("a long solve");
  while (!contains(scratch.read("progress.log"), "a long solve")) {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  show_status("");
  CHECK(scratch.read("progress.log").starts_with("a round\n"));
  CHECK(scratch.read("other") == "precious");
}

}  // namespace gridbrace::test
