/// What extensions.c does, through the C++ wrappers. KIND chooses the plugin.
#include <gridbrace/learner.hpp>
#include <gridbrace/milp.hpp>
#include <gridbrace/oracle.hpp>
#include <gridbrace/sampler.hpp>

#define gridbrace_plugin backend_of_version_1
#include "../../v1/code/milp.cpp"
#undef gridbrace_plugin

namespace {

constexpr double max_import_mw = 1;

class Plugin {
 public:
  static constexpr const char* knows_additions = "injections";

  static sdk::About about() { return {"newer", "1", "Limits the import."}; }
  explicit Plugin(const sdk::Setup& given) : setup(given), layout(given.layout()) {}

 protected:
  sdk::Setup setup;
  Layout layout;
};

struct WarmBackend : Backend {
  sdk::Setup setup;

  explicit WarmBackend(const sdk::Setup& given) : Backend(given), setup(given) {}

  [[nodiscard]] Solution solve_from(const gb_model& model, const Limits& limits,
                                    const gb_basis& basis) const {
    if (basis.columns[0] == GB_AT_UPPER && basis.rows[0] == GB_BASIC) {
      setup.log(GB_LOG_WARNING, "got the basis");
    }
    return solve(model, limits);
  }

  [[nodiscard]] bool solves_are_thread_safe() const {
    setup.log(GB_LOG_WARNING, "was asked about threads");
    return true;
  }
};

struct Oracle : Plugin {
  static constexpr bool knows_load_detail = true;

  using Plugin::Plugin;

  static sdk::OracleInfo describe() {
    return {.flags = GB_ORACLE_STEPS_INDEPENDENT, .constraints = {{.kind = "import"}}};
  }

  void evaluate(const Points& points, std::span<double> values) const {
    for (size_t i = 0; i < points.size(); ++i) {
      values[i] = points[i][layout.grid_mw()] - max_import_mw;
    }
  }

  [[nodiscard]] sdk::Separation separate(const sdk::Region& region, const sdk::Trial& trial) const {
    sdk::Cut cut{.coefficients = std::vector<double>(region.width()),
                 .upper = max_import_mw + GB_TOLERANCE};
    cut.coefficients[layout.grid_mw()] = 1;
    return trial.point[layout.grid_mw()] > cut.upper ? sdk::Separation{.cuts = {cut}, .advice = {}}
                                                     : sdk::Separation{};
  }

  static std::vector<std::string> relaxation_caveats() { return {"Losses are left out."}; }
};

struct Sampler : Plugin {
  using Plugin::Plugin;

  void attach(const sdk::Master& /*master*/) const { setup.log(GB_LOG_WARNING, "got the master"); }
  void sample(const gb_round& /*round*/, const sdk::Evaluator& /*evaluator*/) {}
};

struct Driver : Plugin {
  static constexpr const char* includes_sampler = "commitment_search";

  sdk::Master master{nullptr};

  using Plugin::Plugin;

  void attach(const sdk::Master& given) {
    master = given;
    if (master.sampler_options().number("breadth") > 0 && master.effort() > 0) {
      setup.log(GB_LOG_WARNING, "got the options");
    }
  }

  void observe(const gb_sample& /*sample*/) {}

  [[nodiscard]] sdk::Proposal propose(const gb_round& /*round*/,
                                      const sdk::Evaluator& /*evaluator*/) const {
    const gb_model& map = master.schedule_map();
    std::vector<Terms> imports(layout.steps);
    master.for_each(layout.steps, [&](size_t step) {
      const size_t row = step * layout.width + layout.grid_mw();
      for (int32_t k = map.row_starts[row]; k < map.row_starts[row + 1]; ++k) {
        imports[step].push_back({map.row_columns[k], map.row_coefficients[k]});
      }
    });
    Model model = Model::from(master.model());
    for (const Terms& terms : imports) {
      model.add_at_most(terms, max_import_mw);
    }
    sdk::Task task{.model = &model,
                   .flags = GB_TASK_NEEDS_DUALS,
                   .basis = {.columns = std::vector<uint8_t>(model.column_count(), GB_AT_UPPER),
                             .rows = std::vector<uint8_t>(model.row_count(), GB_BASIC)}};
    master.solve_all({&task, 1});
    return {.schedule = master.decode(task.solution.values), .bound = task.solution.bound};
  }

  [[nodiscard]] sdk::Lesson learn(const gb_round& round) const {
    sdk::Lesson lesson(setup, round.answer->feasible != 0 ? GB_LESSON_UNCHANGED : GB_LESSON_ADDS);
    lesson.assumption = "the limit is known";
    return lesson;
  }
};

}  // namespace

const gb_plugin* gridbrace_plugin() {
  const gb_plugin* const by_kind[] = {sdk::milp_plugin<WarmBackend>(), sdk::oracle_plugin<Oracle>(),
                                      sdk::learner_plugin<Driver>(),
                                      sdk::sampler_plugin<Sampler>()};
  return by_kind[KIND];
}
