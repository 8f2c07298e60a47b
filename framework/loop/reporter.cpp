#include "loop/reporter.hpp"

#include <fmt/core.h>

#include "search/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

std::string cost_or(const std::optional<double>& cost, const std::string& otherwise) {
  return cost ? fmt::format("{:.2f}", *cost) : otherwise;
}

}  // namespace

void Reporter::show(const char* activity, const std::optional<Sample>& best) {
  activity_ = activity;
  since_status_ = Stopwatch();
  const bool has_feasible = best && best->feasible();
  show_status(fmt::format("{}iteration {}: {}; best {}; samples {}", options_.status_prefix,
                          result_.iterations.size() - 1, activity,
                          has_feasible ? cost_or(best->cost, "") : "none",
                          result_.samples.total(steps_)));
}

void Reporter::note_batch(const std::optional<Sample>& best) {
  const bool is_cheaper = best && best->feasible() && best->cost < published_cost_;
  if (is_cheaper && publishing_seconds_ <= tuning::publishing_burst_seconds +
                                               tuning::publishing_share * watch_.seconds()) {
    publish(best);
    show(activity_, best);
  } else if (since_status_.seconds() > tuning::status_seconds) {
    show(activity_, best);
  }
}

void Reporter::publish(const std::optional<Sample>& best) {
  if (!best || !best->feasible() || best->cost >= published_cost_) {
    return;
  }
  published_cost_ = best->cost;
  if (options_.on_incumbent) {
    const Stopwatch watch;
    options_.on_incumbent(best->point);
    publishing_seconds_ += watch.seconds();
  }
}

void Reporter::log_round() const {
  const Iteration& round = result_.iterations.back();
  log(is_window_ ? LogLevel::debug : LogLevel::info,
      fmt::format(
          "iteration {:>3}  MILP {:>10}  violation {:>8}  best {:>10}  samples {:>6}  {:.1f} s",
          result_.iterations.size() - 1, cost_or(round.milp_cost, name_of(round.milp_outcome)),
          round.milp_violation ? fmt::format("{:.3g}", *round.milp_violation) : "-",
          cost_or(round.best_cost, "none"), round.samples, round.seconds));
}

}  // namespace gridbrace
