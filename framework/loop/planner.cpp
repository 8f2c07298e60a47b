#include "loop/planner.hpp"

#include <fmt/core.h>
#include <gridbrace/master.h>

#include <cmath>

#include "host/model_faults.hpp"
#include "loop/loop.hpp"
#include "search/tuning.hpp"

namespace gridbrace {
namespace {

const gb_driver_extension* driver_of(const PluginLibrary& learner) {
  return learner.extension<gb_driver_extension>(GB_EXTENSION_DRIVER);
}

void check_effect(const Instance& learner, const gb_lesson& lesson) {
  if (lesson.effect < GB_LESSON_ADDS || lesson.effect > GB_LESSON_UNCHANGED) {
    learner.reject(fmt::format("gave a lesson with the unknown effect {}", lesson.effect));
  }
}

MasterAnswer solve_master(const PlannerParts& parts, const gb_round& round, Effort effort) {
  const TimeLedger::Booking booking(parts.ledger, parts.result.seconds.milp);
  const Layout& layout = parts.host.layout();
  Schedule incumbent;
  if (round.best != nullptr && round.best->feasible != 0) {
    incumbent.assign(round.best->point, round.best->point + layout.steps * layout.width);
  }
  MasterAnswer answer = parts.master.solve(incumbent, effort);
  if (round.iteration == 0) {
    parts.bounds.prove(answer.bound);
  } else {
    parts.bounds.learn(answer.bound);
  }
  return answer;
}

/// The host solves the master problem, with the learner's lessons as its rows.
class HostPlanner final : public Planner {
 public:
  explicit HostPlanner(const PlannerParts& parts) : parts_(parts) {}

  MasterAnswer answer(const gb_round& round) override {
    MasterAnswer answer = solve_master(parts_, round, effort_for(round));
    failed_rounds_ = answer.has_failed ? failed_rounds_ + 1 : 0;
    return answer;
  }

  bool take_lesson(const gb_lesson& lesson) override {
    check_effect(*parts_.learner, lesson);
    has_new_cuts_ = lesson.effect != GB_LESSON_UNCHANGED;
    if (!has_new_cuts_) {
      return parts_.master.is_thorough_search_due();
    }
    const auto feature_count = static_cast<int32_t>(parts_.host.features().all().size());
    if (const std::string fault = lesson.model ? fault_of(*lesson.model, feature_count) : "";
        !fault.empty()) {
      parts_.learner->reject("gave a lesson in which " + fault);
    }
    parts_.master.teach(lesson);
    parts_.bounds.note_lesson(lesson);
    is_revocable_ = lesson.effect == GB_LESSON_REPLACES;
    std::string& rules = parts_.result.rules;
    rules = (is_revocable_ ? "" : rules) + (lesson.rules != nullptr ? lesson.rules : "");
    return true;
  }

  [[nodiscard]] bool may_recover() const override {
    return is_revocable_ && failed_rounds_ <= tuning::max_failed_rounds;
  }

 private:
  [[nodiscard]] Effort effort_for(const gb_round& round) const {
    if (parts_.is_quick) {
      return Effort::quick;
    }
    if (has_new_cuts_ && round.answer != nullptr && round.answer->feasible == 0) {
      return Effort::keep_commitment;
    }
    const bool is_last = parts_.learner == nullptr || round.iteration + 1 == parts_.max_iterations;
    return is_last || (round.iteration > 0 && !has_new_cuts_) ? Effort::thorough : Effort::quick;
  }

  PlannerParts parts_;
  bool has_new_cuts_ = false;
  bool is_revocable_ = false;  ///< the last lesson replaced all before it, so the next may too
  int failed_rounds_ = 0;      ///< in a row
};

/// The host solves the first round, for the proved bound, and the learner all others.
class DriverPlanner final : public Planner {
 public:
  DriverPlanner(const PlannerParts& parts, const gb_driver_extension& driver)
      : parts_(parts), driver_(driver) {}

  MasterAnswer answer(const gb_round& round) override {
    return round.iteration == 0 ? solve_master(parts_, round, Effort::opening) : propose(round);
  }

  bool take_lesson(const gb_lesson& lesson) override {
    check_effect(*parts_.learner, lesson);
    parts_.bounds.note_lesson({.effect = GB_LESSON_REPLACES, .assumption = lesson.assumption});
    parts_.bounds.learn(proposed_bound_);
    parts_.result.rules = lesson.rules != nullptr ? lesson.rules : "";
    return lesson.effect != GB_LESSON_UNCHANGED;
  }

  [[nodiscard]] bool may_recover() const override { return true; }

 private:
  MasterAnswer propose(const gb_round& round) {
    const TimeLedger::Booking booking(parts_.ledger, parts_.result.seconds.learner);
    const Instance& learner = *parts_.learner;
    parts_.bounds.revoke();  // what the driver finds now may overturn its last bound
    const gb_evaluator services = parts_.evaluator.services_for(learner);
    gb_proposal proposal{.struct_size = sizeof proposal, .bound = -infinity};
    learner.call(driver_.propose, &round, &services, &proposal);
    if (std::isnan(proposal.bound)) {
      learner.reject("proposed a bound that is NaN");
    }
    proposed_bound_ = proposal.bound;
    if (proposal.schedule == nullptr) {
      return {};
    }
    const Layout& layout = parts_.host.layout();
    Schedule schedule(proposal.schedule, proposal.schedule + layout.steps * layout.width);
    if (!std::ranges::all_of(schedule, [](double value) { return std::isfinite(value); })) {
      learner.reject("proposed a schedule with a value that is not finite");
    }
    complete_schedule(parts_.host.grid_case(), schedule);
    return {GB_MILP_FEASIBLE, std::move(schedule)};
  }

  PlannerParts parts_;
  const gb_driver_extension& driver_;
  double proposed_bound_ = -infinity;  ///< it counts once a lesson states its assumption
};

}  // namespace

std::unique_ptr<Planner> make_planner(const PlannerParts& parts) {
  if (const auto* driver = parts.learner ? driver_of(parts.learner->library()) : nullptr) {
    return std::make_unique<DriverPlanner>(parts, *driver);
  }
  return std::make_unique<HostPlanner>(parts);
}

bool has_driver(const Pipeline& pipeline) {
  return pipeline.learner && driver_of(pipeline.learner->library) != nullptr;
}

bool includes_sampler(const PluginLibrary& learner, const PluginLibrary& sampler) {
  const gb_driver_extension* driver = driver_of(learner);
  return driver != nullptr && driver->includes_sampler != nullptr &&
         sampler.name() == driver->includes_sampler;
}

}  // namespace gridbrace
