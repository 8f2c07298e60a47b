/// The host's side of the promises in plugin.h.
#include "host/host.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <gridbrace/oracle.hpp>

#include "case/case_reader.hpp"
#include "oracle/oracle.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

/// A plugin whose `create` runs a function of the test, and a host whose backend answers `answer`.
class Bench {
 public:
  using Create = std::function<void(const gb_host&)>;

  Bench() : host_(case_, 1) {
    current = this;
    model.add_column({});
    host_.set_solver([this](const gb_model&, const Limits&) { return answer(); });
  }

  [[nodiscard]] Instance create(
      int32_t kind, Create body = [](const gb_host&) {}) {
    static constexpr gb_milp_vtable vtable{
        sizeof(gb_milp_vtable),
        [](void*, const gb_model* given, const gb_limits*, gb_solution* out, gb_error* error) {
          return sdk::guarded(error, [&] { current->answer().write(*given, *out); });
        }};
    create_ = std::move(body);
    plugin_ = {.kind = kind,
               .name = "bench",
               .create = [](const gb_setup* setup, void**, gb_error*) -> gb_status {
                 current->create_(*setup->host);
                 return GB_OK;
               },
               .destroy = [](void*) { ++current->destroyed; },
               .vtable = &vtable};
    return {host_, {.library = {.descriptor = &plugin_}}};
  }

  /// What gb_host.solve tells a plugin of this kind, after `spoil` has changed its arguments.
  [[nodiscard]] std::string solve_as(
      int32_t kind,
      const std::function<void(gb_limits&, gb_solution&)>& spoil = [](auto&, auto&) {}) {
    gb_error error{};
    double value = 0;
    (void)create(kind, [&](const gb_host& host) {
      const gb_model raw = model.raw();
      gb_limits limits = Limits{}.raw();
      gb_solution out{.struct_size = sizeof out, .values = &value};
      spoil(limits, out);
      host.solve(host.context, &raw, &limits, &out, &error);
    });
    return value == 7 ? "solved" : error.message;
  }

  Model model;
  std::function<Solution()> answer = [] {
    return Solution{.outcome = GB_MILP_OPTIMAL, .objective = 0, .values = {7}};
  };
  int destroyed = 0;

 private:
  static inline Bench* current = nullptr;

  InputFiles files_;
  Case case_ = read_case(baran33_path("simplified"), {}, files_).data;
  Host host_;
  gb_plugin plugin_{};
  Create create_;
};

/// Its value is its seed. With the seed 0 it reports a point that it was not given.
struct Seeded {
  uint64_t seed;

  static sdk::About about() { return {"seeded", "1", ""}; }
  explicit Seeded(const sdk::Setup& setup) : seed(setup.seed()) {}
  static sdk::OracleInfo describe() { return {GB_ORACLE_STEPS_INDEPENDENT, {{"seed", "all"}}}; }
  void evaluate(const Points& /*points*/, std::span<double> values) const {
    std::ranges::fill(values, static_cast<double>(seed));
  }
  void evaluate_reporting(const Points& points, std::span<double> values,
                          sdk::PointDone done) const {
    evaluate(points, values);
    done(seed == 0 ? points.size() : 0);
  }
  [[nodiscard]] Table dependencies() const {
    Table table;
    table.add_texts("version", {std::to_string(seed)});
    return table;
  }
};

}  // namespace

TEST_CASE("only learners and samplers may solve models") {
  Bench bench;
  CHECK(bench.solve_as(GB_KIND_LEARNER) == "solved");
  CHECK(bench.solve_as(GB_KIND_SAMPLER) == "solved");
  CHECK(bench.solve_as(GB_KIND_ORACLE).starts_with("only learners"));
  CHECK(bench.solve_as(GB_KIND_MILP).starts_with("only learners"));
}

TEST_CASE("the host checks what a plugin asks it to solve") {
  Bench bench;
  const auto told = [&](auto spoil) { return bench.solve_as(GB_KIND_LEARNER, spoil); };
  CHECK(told([](gb_limits& limits, gb_solution&) { limits = {}; }).ends_with("struct_size"));
  CHECK(told([](gb_limits&, gb_solution& out) { --out.struct_size; }).ends_with("struct_size"));
  CHECK(told([](gb_limits&, gb_solution& out) { out.values = nullptr; }).ends_with("its values"));
  CHECK(told([](gb_limits& limits, gb_solution&) { limits.max_seconds = NAN; }).ends_with("NaN"));
}

TEST_CASE("an instance is destroyed even if a failure of the host ends its creation") {
  Bench bench;
  bench.answer = []() -> Solution { throw std::range_error("the backend broke"); };
  CHECK_THROWS_AS((void)bench.solve_as(GB_KIND_LEARNER), std::range_error);
  CHECK(bench.destroyed == 1);
}

TEST_CASE("no malformed answer of a backend gets past the host") {
  Bench bench;
  bench.model.add_at_most({{0, 1}}, 9);
  const Instance backend = bench.create(GB_KIND_MILP);
  const Solution sound = bench.answer();
  CHECK(solve_on(backend, bench.model.raw(), {}).values == sound.values);
  std::vector<Solution> spoilt(7, sound);
  spoilt[0].outcome = GB_MILP_UNDECIDED + 1;
  spoilt[1].objective = NAN;
  spoilt[2].bound = NAN;
  spoilt[3].values = {infinity};
  spoilt[4].values = {7, 7};
  spoilt[5].row_duals = {NAN};
  spoilt[6].row_duals = {1, 1};
  for (const Solution& solution : spoilt) {
    bench.answer = [&] { return solution; };
    CHECK_THROWS_AS((void)solve_on(backend, bench.model.raw(), {}), PluginError);
  }
}

TEST_CASE("an oracle in C++ keys its stored answers, and reports only its own points") {
  const Scratch scratch;
  InputFiles files;
  const Case grid_case = read_case(baran33_path("simplified"), {}, files).data;
  const auto evaluations_paid = [&](uint64_t seed) {
    Host host(grid_case, seed);
    Oracle oracle(host, {.library = {.descriptor = sdk::oracle_plugin<Seeded>()}}, scratch.path());
    const std::vector<double> point(oracle.width());
    const Question question{0, point.data()};
    CHECK(oracle.ask({&question, 1}).front()->values[0] == static_cast<double>(seed));
    return oracle.step_evaluations();
  };
  CHECK(evaluations_paid(1) == 1);
  CHECK(evaluations_paid(2) == 1);
  CHECK(evaluations_paid(1) == 0);
  CHECK_THROWS_AS(evaluations_paid(0), PluginError);
}

}  // namespace gridbrace::test
