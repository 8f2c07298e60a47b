/// A schedule's violations, summed by kind, scenario, element and step.
#include <map>

#include "report/postprocessing.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_tallies = 10;

class ViolationCounter {
 public:
  ViolationCounter(const OracleQueries& queries, const RunData& data)
      : wording_(queries.wording()), data_(data), by_step_(data.steps, unknown) {}

  void examine(int step) { by_step_[step] = 0; }

  void add(const Violation& violation) {
    ++count_;
    const std::optional<Element> element =
        wording_ != nullptr ? wording_->locate(violation.kind, violation.element) : std::nullopt;
    for (Tally* tally :
         {&by_kind_[failure_in_words(kind_of(violation))],
          &by_element_[element ? wording_->in_words(*element) : violation.element],
          &by_scenario_[violation.scenario.empty() ? "(no scenario)" : violation.scenario]}) {
      ++tally->count;
      tally->sum += violation.value;
    }
    if (violation.step != GB_NO_STEP) {
      by_step_[violation.step] += violation.value;
    }
  }

  void add(std::span<const gb_constraint> constraints, const Answer& answer, int step) {
    for (size_t k = 0; k < constraints.size(); ++k) {
      if (const gb_constraint& one = constraints[k]; answer.values[k] > GB_TOLERANCE) {
        add({one.kind, one.element, step == GB_NO_STEP ? one.step : step, one.scenario,
             answer.values[k], "", wording_->is_loss_of_supply(one, answer.values[k])});
      }
    }
  }

  [[nodiscard]] Violations sums() const {
    const auto unexamined = std::ranges::count_if(by_step_, [](double x) { return std::isnan(x); });
    return {data_.steps - static_cast<int>(unexamined),
            count_,
            ranked(by_kind_),
            ranked(by_scenario_),
            ranked(by_element_),
            column_means(data_, [&](int step) { return by_step_[step]; })};
  }

 private:
  using Tallies = std::map<std::string, Tally>;

  static std::vector<Tally> ranked(const Tallies& tallies) {
    std::vector<Tally> list;
    for (const auto& [label, tally] : tallies) {
      list.push_back({label, tally.count, tally.sum});
    }
    std::ranges::stable_sort(list, std::greater(), &Tally::sum);
    list.resize(std::min(list.size(), max_tallies));
    return list;
  }

  const Wording* wording_;
  const RunData& data_;
  double count_ = 0;
  Tallies by_kind_, by_scenario_, by_element_;
  Values by_step_;
};

}  // namespace

Violations violations_of(const Audit& audit, const OracleQueries& queries, const RunData& data) {
  ViolationCounter counter(queries, data);
  for (int step = 0; step < data.steps; ++step) {
    counter.examine(step);
  }
  for (const Violation& violation : audit.violations) {
    counter.add(violation);
  }
  return counter.sums();
}

Violations query_violations(const Schedule& schedule, OracleQueries& queries, const RunData& data) {
  ViolationCounter counter(queries, data);
  queries.guard([&] {
    if (OracleSet* oracles = queries.oracles_for(0);
        oracles != nullptr && !oracles->horizon_constraints().empty()) {
      if (queries.oracles_for(data.steps) != nullptr) {
        const Question whole{GB_NO_STEP, schedule.data()};
        const Verdicts verdicts = oracles->judge({&whole, 1}, Asking::all);
        for (int step = 0; step < data.steps; ++step) {
          counter.examine(step);
          counter.add(oracles->step_constraints(), *verdicts.steps[step], step);
        }
        counter.add(oracles->horizon_constraints(), *verdicts.horizons.front(), GB_NO_STEP);
      }
      return;
    }
    queries.visit_steps(bisection_order(data.steps), schedule, 1,
                        [&](int step, const Answer& answer) {
                          counter.examine(step);
                          counter.add(queries.working_oracles()->step_constraints(), answer, step);
                        });
  });
  return counter.sums();
}

}  // namespace gridbrace::report
