#include "report/oracle_queries.hpp"

#include "support/log.hpp"

namespace gridbrace::report {
namespace {

// The oracles get a share of the run's own time, and no less than a fixed time.
constexpr double budget_share = 0.1;
constexpr double min_budget_seconds = 1;
constexpr size_t steps_per_batch = 8;

}  // namespace

OracleQueries::OracleQueries(const Pipeline& pipeline, const Case& grid_case,
                             const RunResult& result)
    : pipeline_(pipeline),
      host_(grid_case, pipeline.seed),
      seconds_per_evaluation_(result.seconds.oracle /
                              std::max(1.0, static_cast<double>(result.samples.step_evaluations))),
      budget_seconds_(std::max(min_budget_seconds, budget_share * result.seconds.total)) {
  if (!result.failure.empty()) {
    failure_ = "a plugin had failed";
  } else if (result.audit && seconds_per_evaluation_ < budget_seconds_) {
    guard([&] {
      oracles_ = std::make_unique<OracleSet>(host_, pipeline.oracles, pipeline.cache_directory);
      wording_ = std::make_unique<Wording>(grid_case, *oracles_);
    });
  }
  // The run's setup created them too. The shorter time is less likely to include a pause.
  creation_seconds_ = std::min(watch_.seconds(), result.seconds.setup);
  watch_ = {};
  if (interrupted()) {
    budget_seconds_ = min_budget_seconds;
  } else {
    host_.allow_cancelling(2 * budget_seconds_);  // for a call that is far slower than the run's
  }
}

void OracleQueries::allot(double share) {
  deadline_seconds_ = watch_.seconds() + share * (budget_seconds_ - watch_.seconds());
}

OracleSet* OracleQueries::oracles_for(size_t step_evaluations) {
  const bool has_time = watch_.seconds() + seconds_for(step_evaluations) < deadline_seconds_;
  return has_time && !has_failed() ? oracles_.get() : nullptr;
}

void OracleQueries::guard(const std::function<void()>& ask) {
  try {
    ask();
  } catch (const Stop&) {
    failure_ = interrupted() ? "the run was interrupted" : "an oracle took too long";
  } catch (const std::exception& failure) {
    failure_ = failure.what();
  }
}

void OracleQueries::visit_steps(const Indices& steps, const Schedule& schedule, size_t evaluations,
                                const std::function<void(int step, const Answer&)>& visit) {
  for (size_t done = 0; done < steps.size() && oracles_for(evaluations) != nullptr;) {
    const size_t wanted = std::min(steps_per_batch, steps.size() - done);
    const size_t count = oracles_for(wanted * evaluations) != nullptr ? wanted : 1;
    std::vector<Question> questions;
    for (const int step : std::span(steps).subspan(done, count)) {
      questions.push_back({step, host_.layout().step(schedule, step).data()});
    }
    for (const SharedAnswer& answer : oracles_->judge(questions, Asking::all).steps) {
      visit(steps[done++], *answer);
    }
  }
}

void OracleQueries::ask_about_variant(const Case& variant,
                                      const std::function<void(const OracleSet&)>& ask) {
  if (working_oracles() != nullptr && watch_.seconds() + creation_seconds_ < deadline_seconds_) {
    guard([&] {
      const QuietScope quiet;  // the oracles have given their warnings in the run
      Host host(variant, pipeline_.seed);
      host.allow_cancelling(2 * budget_seconds_);
      ask(OracleSet(host, pipeline_.oracles));
    });
  }
}

void OracleQueries::record(RunData& data) const {
  data.oracle_failure = failure_;
  data.step_evaluations = oracles_ ? static_cast<double>(oracles_->step_evaluations()) : 0;
}

}  // namespace gridbrace::report
