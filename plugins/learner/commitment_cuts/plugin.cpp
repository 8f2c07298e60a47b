/// The default method as a learner that solves the master problem itself.
#include <gridbrace/learner.hpp>

#include "method/method.hpp"
#include "method/rules_text.hpp"

namespace gridbrace::method {
namespace {

class CommitmentCuts {
 public:
  static constexpr const char* knows_additions =
      "injections cyclic_levels final_ranges cost_curves";

  static constexpr const char* includes_sampler = "commitment_search";

  static sdk::About about() {
    return {"commitment_cuts",
            "2.0.0",
            "The default method: cuts under each commitment, column generation and small MILPs.",
            {max_commitments_option}};
  }

  explicit CommitmentCuts(const sdk::Setup& setup) : setup_(setup) {
    options_.max_commitments = static_cast<size_t>(setup.options().integer("max_commitments"));
  }

  void attach(const sdk::Master& master) {
    master_ = master;
    if (const TableView given = master.sampler_options(); given.raw() != nullptr) {
      options_.breadth = static_cast<size_t>(given.integer("breadth"));
      options_.max_commitments =
          std::max(options_.max_commitments, static_cast<size_t>(given.integer("max_commitments")));
    }
  }

  void observe(const gb_sample& sample) {
    if (method_) {
      method_->observe(sample);
    }
  }

  sdk::Proposal propose(const gb_round& round, const sdk::Evaluator& evaluator) {
    if (!method_) {
      method_.emplace(setup_, master_.value(), evaluator, options_);
    }
    method_->play_round(round, evaluator);
    const std::optional<EvaluatedCandidate>& incumbent = method_->state().incumbent;
    return {incumbent ? incumbent->schedule : std::vector<double>{}, method_->bound()};
  }

  [[nodiscard]] sdk::Lesson learn(const gb_round& /*round*/) const {
    const bool has_converged = method_ && method_->has_converged();
    sdk::Lesson lesson(setup_, has_converged ? GB_LESSON_UNCHANGED : GB_LESSON_REPLACES);
    if (method_) {
      lesson.rules = describe_rules(setup_, method_->state());
    }
    if (method_ && method_->bound() > -infinity) {
      lesson.assumption =
          "Under each commitment the oracles' constraints are convex, and no commitment that the "
          "search did not try does better.";
      if (!setup_.gradients_are_cheap()) {
        lesson.assumption += " The estimates that stood in for the oracles are right.";
      }
    }
    return lesson;
  }

 private:
  sdk::Setup setup_;
  Options options_;
  std::optional<sdk::Master> master_;
  std::optional<Method> method_;
};

}  // namespace
}  // namespace gridbrace::method

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::learner_plugin<gridbrace::method::CommitmentCuts>();
}
