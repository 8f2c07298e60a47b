/// Solvers that abort, hang or lie, and the files that help to find out why.
#include <unistd.h>

#include <backend/backend.hpp>
#include <cstdlib>

#include "models.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

using backend::Attempt;
using backend::Task;

/// An isolated backend whose solver is the test's.
class Scripted : public backend::Backend {
 public:
  static Solution run(const Model& model, const Limits& limits, backend::Worker::Solver solver) {
    Table options;
    options.add("gap", {0});
    options.add("max_nodes", {100});
    options.add("max_seconds", {0});
    options.add("isolate", {1});
    options.add("window_passes", {0});
    options.add("window_steps", {0});
    options.add_texts("write_models", {""});
    options.add_texts("model_format", {"lp"});
    const gb_host host{sizeof host, nullptr, [](void*, int32_t, const char*) {},
                       [](void*) { return 0; }};
    const gb_setup setup{sizeof setup, &host, options.raw()};
    return Scripted(setup, std::move(solver)).solve(model.raw(), limits);
  }

 private:
  Scripted(const gb_setup& setup, backend::Worker::Solver solver)
      : Backend(sdk::Setup(&setup), "The mock"), solver_(std::move(solver)) {}
  Attempt attempt(const Task& task) override { return solver_(task); }

  backend::Worker::Solver solver_;
};

}  // namespace

TEST_CASE("an isolated solver that goes wrong costs no incumbent") {
  const HardModel hard;
  const auto run = [&](const backend::Worker::Solver& solver, const Limits& limits = {}) {
    return Scripted::run(hard.model, limits, solver);
  };
  const Attempt optimum{{.outcome = GB_MILP_OPTIMAL, .bound = 100, .values = hard.planted}};

  SUBCASE("it aborts once") {
    const Solution solution = run([&](const Task& task) {
      if (!task.cautious) {
        std::abort();
      }
      return optimum;
    });
    CHECK(solution.outcome == GB_MILP_OPTIMAL);
    CHECK(solution.values == hard.planted);
  }
  SUBCASE("it always aborts, the first time after an incumbent") {
    const Solution solution = run([&](const Task& task) -> Attempt {
      if (!task.cautious) {
        task.report_incumbent(hard.poor.data());
      }
      std::abort();
    });
    CHECK(solution.outcome == GB_MILP_FEASIBLE);
    CHECK(solution.values == hard.poor);
    CHECK(solution.bound == -infinity);
  }
  SUBCASE("it always aborts at once") {
    const auto failing = [](const Task&) -> Attempt {
      std::fputs("Assertion `pivot > 0' failed.\n", stderr);
      std::fflush(stdout);
      std::abort();
    };
    std::fputs("(what the parent has yet to write)\n", stdout);
    CHECK_THROWS_WITH(run(failing), doctest::Contains("signal 6: Assertion `pivot > 0' failed."));
    CHECK(run(failing, {.start = hard.poor}).values == hard.poor);
  }
  SUBCASE("it ignores the time limit") {
    const Solution solution = run(
        [&](const Task& task) {
          task.report_incumbent(hard.poor.data());
          pause();
          return optimum;
        },
        {.max_seconds = 0.5});
    CHECK(solution.values == hard.poor);
  }
  SUBCASE("its first answer breaks the model") {
    const Solution solution = run([&](const Task& task) {
      Attempt answer = optimum;
      answer.solution.values[0] = task.cautious ? hard.planted[0] : 1 - hard.planted[0];
      return answer;
    });
    CHECK(solution.values == hard.planted);
  }
  SUBCASE("it ignores the start, and ends above it but within the gap") {
    const Solution solution = run(
        [&](const Task&) {
          return Attempt{{.outcome = GB_MILP_OPTIMAL, .bound = 100, .values = hard.poor}};
        },
        {.relative_gap = 1, .start = hard.planted});
    CHECK(solution.outcome == GB_MILP_OPTIMAL);
    CHECK(solution.values == hard.planted);
  }
  SUBCASE("it calls a model with a feasible start infeasible") {
    const Solution solution = run(
        [](const Task&) { return Attempt{{.outcome = GB_MILP_INFEASIBLE}}; }, {.start = hard.poor});
    CHECK(solution.outcome == GB_MILP_FEASIBLE);
    CHECK(solution.bound == -infinity);
  }
}

TEST_CASE("backends answer the same inside and outside a child process") {
  const HardModel hard;
  for_each_backend([&](const std::string& backend) {
    const Limits limits{.max_nodes = 20, .start = hard.poor};
    const Solution inside = Rig(backend, {{"isolate", "false"}}).solve(hard.model, limits);
    const Solution outside = Rig(backend, {{"isolate", "true"}}).solve(hard.model, limits);
    CHECK(inside.values == outside.values);
    CHECK(inside.bound == outside.bound);
  });
}

TEST_CASE("a folder for models that cannot be made is bad input") {
  const Scratch scratch;
  const std::string file = scratch.write("file", "");
  for (const std::string& folder : {file, file + "/models"}) {
    CHECK_THROWS_AS(Rig("glpk", {{"write_models", folder}}), sdk::BadInput);
  }
}

}  // namespace gridbrace::test
