#include <dlfcn.h>
#include <doctest/doctest.h>

#include <gridbrace/learner.hpp>
#include <gridbrace/milp.hpp>
#include <gridbrace/oracle.hpp>
#include <gridbrace/sampler.hpp>
#include <map>

#include "support/paths.hpp"
#include "support/scratch.hpp"

using namespace gridbrace;

TEST_CASE("a case survives the trip through a table") {
  Case original;
  original.name = "trip";
  original.steps = 2;
  original.grid.buy_price = {10, 20};
  original.network.sources = {{.name = "slack", .control = SourceControl::reference}};
  original.generators = {{.name = "A", .bus = 3, .droop_pu = {0.9, 1.1}},
                         {.name = "B", .initially_on = true}};
  original.outages = {{.name = "none"}, {.name = "both", .grid = true, .branches = {4, 7}}};

  Table table = to_table(original);
  const Case copy = case_from(table.raw());
  CHECK(copy.name == "trip");
  CHECK(copy.grid.buy_price == Series{10, 20});
  CHECK(copy.network.sources.at(0).control == SourceControl::reference);
  CHECK(copy.generators.at(0).droop_pu == std::vector{0.9, 1.1});
  CHECK(copy.generators.at(1).droop_pu.empty());
  CHECK(copy.generators.at(1).initially_on);
  CHECK(copy.outages.at(1).branches == std::vector{4, 7});
  CHECK(copy.storages.empty());
  CHECK(TableView(table.raw()).numbers("generators.bus")[0] == 3);
}

TEST_CASE("the manual lists the entries of a case's table") {
  Table table = to_table(Case{});
  std::map<std::string, std::string> fields_by_group;
  for (const gb_entry& entry : std::span(table.raw()->entries, table.raw()->count)) {
    const std::string name = entry.name;
    const std::string field = name.substr(name.find('.') + 1);
    std::string& fields = fields_by_group[name.substr(0, name.find('.'))];
    fields += fields.empty() ? "" : ", ";
    fields += entry.row_starts != nullptr ? "*" + field + "*" : field;
  }
  const std::string page = test::read_file(test::source_path("docs/plugins.md"));
  const size_t start = page.find("| Group | Fields |\n");
  REQUIRE(start != std::string::npos);
  const std::string rows = page.substr(start, page.find("\n\n", start) - start);
  CHECK(std::ranges::count(rows, '\n') == std::ssize(fields_by_group) + 1);
  for (const auto& [group, fields] : fields_by_group) {
    const std::string row = "| `" + group + "` | " + fields + " |";
    CHECK_MESSAGE(test::contains(rows, row), row);
  }
}

TEST_CASE("two plugins whose classes have one name keep their own tables") {
  for (const std::string name : {"first_twin", "second_twin"}) {
    void* library = dlopen(test::build_path("tests/plugins/" + name + ".so").c_str(), RTLD_NOW);
    REQUIRE(library != nullptr);
    const auto entry = reinterpret_cast<const gb_plugin* (*)()>(dlsym(library, "gridbrace_plugin"));
    CHECK(entry()->name == name);
  }
}

TEST_CASE("a row merges the terms of one column and drops those that cancel") {
  Model model;
  model.add_at_most({{2, 1.0}, {0, 3.0}, {2, -1.0}, {0, 1.0}}, 5);
  CHECK(model.row_columns == std::vector{0});
  CHECK(model.row_coefficients == std::vector{4.0});
}

TEST_CASE("a batch refuses points that the host would read out of bounds") {
  const std::vector<double> point{1, 2};
  Batch steps;
  CHECK_THROWS_AS(steps.select(0), std::logic_error);
  steps.add_step(3, point);
  CHECK_THROWS_AS(steps.add_schedule(point), std::logic_error);
  CHECK_THROWS_AS(steps.add_step(4, std::span(point).first(1)), std::logic_error);
  CHECK(steps.size() == 1);
  Batch schedules;
  schedules.add_schedule(point);
  CHECK_THROWS_AS(schedules.add_step(0, point), std::logic_error);
  CHECK(schedules.points().step(0) == GB_NO_STEP);
}

TEST_CASE("a start that does not fit the model never reaches the host") {
  Model model;
  model.add_binary();
  const std::vector<double> start{0, 1};
  const gb_setup without_host{};
  CHECK_THROWS_AS((void)sdk::Setup(&without_host).solve(model, {.start = start}), std::logic_error);
}

TEST_CASE("a task whose arrays do not fit its model never reaches the host") {
  Model model;
  model.add_at_most({{model.add_binary(), 1}}, 1);
  const std::vector<double> start{0, 1};
  const gb_master without_host{};
  for (sdk::Task task : {sdk::Task{}, sdk::Task{.model = &model, .limits = {.start = start}},
                         sdk::Task{.model = &model, .basis = {{GB_BASIC}, {}}}}) {
    CHECK_THROWS_AS(sdk::Master(&without_host).solve_all({&task, 1}), std::logic_error);
  }
}

TEST_CASE("injections keep their columns if a later release widens the point") {
  Case grid_case;
  grid_case.generators.resize(2);
  grid_case.renewables = {{.curtailable = true}, {}};
  grid_case.injections.resize(2);
  Table table = to_table(grid_case);
  const gb_setup wider{.grid_case = table.raw(), .point_width = Layout(grid_case).width + 3};
  CHECK(Layout(grid_case).width == 8);
  CHECK(Layout(grid_case).injection(0) == 6);
  CHECK(sdk::Setup(&wider).layout().injection(0) == 6);
}

namespace {

struct Idle {
  static sdk::About about() { return {"idle", "1", ""}; }
  explicit Idle(const sdk::Setup& given) : setup(given) {}
  static void observe(const gb_sample& /*sample*/) {}
  [[nodiscard]] sdk::Lesson learn(const gb_round& /*round*/) const {
    return {setup, GB_LESSON_UNCHANGED};
  }
  static Solution solve(const gb_model& /*model*/, const Limits& /*limits*/) { return {}; }
  sdk::Setup setup;
};
struct WithOwnHelpers : Idle {
  using Idle::Idle;
  static int propose(int step) { return step; }
  static int solve_from(int step) { return step; }
};
struct ShortProposer : Idle {
  using Idle::Idle;
  static sdk::Proposal propose(const gb_round& /*round*/, const sdk::Evaluator& /*evaluator*/) {
    return {{1, 2}};
  }
};

}  // namespace

TEST_CASE("a member that only shares the name of a later hook offers no extension") {
  CHECK(sdk::learner_plugin<WithOwnHelpers>()->find_extension(GB_EXTENSION_DRIVER) == nullptr);
  CHECK(sdk::milp_plugin<WithOwnHelpers>()->find_extension(GB_EXTENSION_WARM_START) == nullptr);
}

TEST_CASE("propose alone makes a driver, and a schedule of the wrong size never reaches the host") {
  const gb_plugin& plugin = *sdk::learner_plugin<ShortProposer>();
  const auto* driver =
      static_cast<const gb_driver_extension*>(plugin.find_extension(GB_EXTENSION_DRIVER));
  REQUIRE(driver != nullptr);
  CHECK(driver->includes_sampler == nullptr);

  const gb_setup setup{.step_count = 2, .point_width = 2};
  void* self = nullptr;
  gb_error error{};
  REQUIRE(plugin.create(&setup, &self, &error) == GB_OK);
  const gb_round round{};
  gb_proposal proposal{};
  CHECK(driver->propose(self, &round, nullptr, &proposal, &error) == GB_FAILED);
  CHECK(proposal.schedule == nullptr);
  plugin.destroy(self);
}

TEST_CASE("exceptions keep their kind and message across the boundary") {
  const auto cross = [](auto thrown) {
    sdk::checked([&](gb_error* error) { return sdk::guarded(error, [&] { throw thrown; }); });
  };
  CHECK_THROWS_WITH_AS(cross(sdk::BadInput("mend it")), "mend it", sdk::BadInput);
  CHECK_THROWS_WITH_AS(cross(std::logic_error("broken")), "broken", std::runtime_error);
  CHECK_THROWS_AS(cross(sdk::Stop{}), sdk::Stop);
}
