#include <gridbrace/milp.hpp>

#include "attempt.hpp"

namespace gridbrace::glpk {
namespace {

class Glpk : public backend::Backend {
 public:
  static sdk::About about() {
    return {
        "glpk", "1.1.0", "Branch and cut with the GNU Linear Programming Kit.",
        with_common_options(
            "false",
            {sdk::text_list_option("cuts", "[mir, cover]", "gomory|mir|cover|clique",
                                   "Cutting planes for searches of 1000 nodes or more."),
             sdk::text_option("branching", "pseudocost",
                              "pseudocost|driebeck_tomlin|most_fractional|first_fractional",
                              "How the column to branch on is chosen."),
             sdk::text_option("node_order", "best_bound", "best_bound|best_projection|depth_first",
                              "Which open node comes next when a dive ends.")})};
  }

  explicit Glpk(const sdk::Setup& setup)
      : Backend(setup, "GLPK"),
        settings_{setup.options().texts("cuts"), setup.options().text("branching"),
                  setup.options().text("node_order")} {}

  [[nodiscard]] bool solves_are_thread_safe() const { return is_stateless() && is_reentrant(); }

 private:
  backend::Attempt attempt(const backend::Task& task) override {
    return glpk::attempt(task, settings_);
  }

  Settings settings_;
};

}  // namespace
}  // namespace gridbrace::glpk

const gb_plugin* gridbrace_plugin() { return gridbrace::sdk::milp_plugin<gridbrace::glpk::Glpk>(); }
