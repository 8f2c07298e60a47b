#include <gridbrace/milp.hpp>

#include "attempt.hpp"

namespace gridbrace::glpk {
namespace {

class Glpk : public backend::Backend {
 public:
  static sdk::About about() {
    return {"glpk", "1.0.0", "Branch and cut with the GNU Linear Programming Kit.",
            with_limit_options(
                {sdk::text_list_option("cuts", "[mir, cover]", "gomory|mir|cover|clique",
                                       "Families of cutting planes to generate."),
                 sdk::text_option("branching", "pseudocost",
                                  "pseudocost|driebeck_tomlin|most_fractional|first_fractional",
                                  "How the column to branch on is chosen."),
                 sdk::text_option("node_order", "best_bound",
                                  "best_bound|best_projection|depth_first",
                                  "Which open node comes next when a dive ends.")})};
  }

  explicit Glpk(const sdk::Setup& setup)
      : Backend(setup),
        settings_{setup.options().texts("cuts"), setup.options().text("branching"),
                  setup.options().text("node_order")} {}

 private:
  Solution search(const backend::Task& task) override {
    Attempt first = attempt(task, settings_);
    if (first.failure.empty()) {
      return std::move(first.solution);
    }
    task.setup.log(GB_LOG_DEBUG, "GLPK failed (" + first.failure + "); trying safer settings");
    Settings cautious = settings_;
    cautious.cautious = true;
    backend::Task again = task;
    if (first.solution.found()) {
      again.start = first.solution.values;
    }
    again.max_nodes = std::max<int64_t>(1, task.max_nodes - first.solution.nodes);
    Attempt second = attempt(again, cautious);
    second.solution.nodes += first.solution.nodes;
    if (!second.solution.found() && first.solution.found()) {
      return std::move(first.solution);
    }
    if (!second.failure.empty() && !second.solution.found() && task.start.empty()) {
      throw std::runtime_error("GLPK failed twice on this model (" + second.failure +
                               "). Look for extreme numbers in it, or try another MILP plugin.");
    }
    return std::move(second.solution);
  }

  Settings settings_;
};

}  // namespace
}  // namespace gridbrace::glpk

const gb_plugin* gridbrace_plugin() { return gridbrace::sdk::milp_plugin<gridbrace::glpk::Glpk>(); }
