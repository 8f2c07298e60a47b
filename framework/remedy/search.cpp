#include "remedy/search.hpp"

#include <fmt/core.h>

#include "remedy/finder.hpp"
#include "remedy/levers.hpp"
#include "remedy/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace remedy {
namespace {

using Outcome = RemedySearch::Outcome;

constexpr const char* unfinished_note = "The search for remedies has not finished.";

RemedySearch skipped(std::string_view reason, bool can_be_forced = true) {
  return {.outcome = Outcome::skipped,
          .note = fmt::format("No remedies were sought, since {}.{}", reason,
                              can_be_forced ? " --set remedies=true asks for them." : "")};
}

/// Every lever of the families at its ample size.
Plan ample_plan(std::initializer_list<const Family*> families) {
  Plan plan;
  for (const Family* family : families) {
    for (const Lever& lever : *family) {
      plan.push_back(rounded_up({.lever = &lever, .size = lever.ample_size, .steps = lever.steps}));
    }
  }
  return plan;
}

struct Catalogue {
  explicit Catalogue(const Case& original)
      : generation(generation_lever(original)),
        steep_generation(steep_generation_lever(original)),
        waivers(waiver_levers(original)),
        shedding(shedding_levers(original)),
        curtailment(curtailment_levers(original)),
        branches(branch_rating_levers(original)),
        connections(connection_levers(original)),
        unit_ratings(unit_rating_levers(original)),
        capacities(storage_capacity_levers(original)),
        grid_forming(grid_forming_levers(original)),
        voltage(voltage_levers(original)),
        frequency(frequency_levers(original)),
        requirements(requirement_levers(original)) {}

  /// Those that keep every outage, in the order in which remedies are listed.
  [[nodiscard]] std::vector<LeverSet> single_sets() const {
    LeverSet ratings{"ratings of units", {}};
    for (const double share : tuning::rating_shares) {
      ratings.starts.push_back(scaled(ample_plan({&unit_ratings}), share));
    }
    return {{"curtailment", {ample_plan({&curtailment})}},
            {"generation", {Plan()}, true},
            {"shedding", {ample_plan({&shedding})}},
            {"ratings of branches", {ample_plan({&branches})}},
            {"limits of grid connections", {ample_plan({&connections})}},
            {"the voltage band", {ample_plan({&voltage})}},
            {"the frequency band", {ample_plan({&frequency})}},
            {"operating rules", {ample_plan({&requirements})}},
            ratings,
            {"storage capacity", {ample_plan({&capacities})}},
            {"grid-forming storages", {ample_plan({&grid_forming})}}};
  }

  /// Larger units give more reactive power, which can do harm, so they are a second resort.
  [[nodiscard]] std::vector<LeverSet> combined_sets() const {
    const Plan limits =
        ample_plan({&curtailment, &connections, &branches, &requirements, &frequency, &voltage});
    const Plan with_units = ample_plan({&curtailment, &connections, &branches, &requirements,
                                        &unit_ratings, &capacities, &frequency, &voltage});
    return {
        {"several limits at once", {limits, with_units}},
        {"generation with curtailment", {ample_plan({&curtailment})}, true},
        {"generation with ratings", {ample_plan({&curtailment, &connections, &branches})}, true},
        {"shedding with other limits",
         {ample_plan({&shedding, &curtailment, &connections, &branches, &requirements, &frequency,
                      &voltage})}}};
  }

  [[nodiscard]] LeverSet all_but_waivers() const {
    return {"generation with all limits", {combined_sets().front().starts.back()}, true};
  }
  [[nodiscard]] LeverSet waivers_alone() const {
    return {"giving up outages", {ample_plan({&waivers})}};
  }
  [[nodiscard]] LeverSet waivers_and_limits() const {
    return {"giving up outages with other limits",
            {ample_plan({&waivers, &curtailment, &connections, &branches, &requirements,
                         &unit_ratings, &frequency, &voltage})},
            true};
  }

  Lever generation, steep_generation;
  Family waivers, shedding, curtailment, branches, connections, unit_ratings, capacities;
  Family grid_forming, voltage, frequency, requirements;
};

/// " That sheds up to 0.4 MW of shops."
std::string shedding_remark(std::span<const GroupShedding> shedding) {
  std::vector<std::string> groups;
  std::vector<std::string> amounts;
  for (const GroupShedding& sum : shedding) {
    if (std::ranges::count(groups, sum.group) == 0) {
      groups.push_back(sum.group);
      amounts.push_back(fmt::format("{:.3g} MW of {}", sum.peak_mw, sum.group));
    }
  }
  return amounts.empty() ? ""
                         : fmt::format(" An outage then sheds up to {}.", list_in_words(amounts));
}

class Search {
 public:
  Search(Trials& trials, const RunResult& result,
         const std::function<void(const RemedySearch&)>& on_remedy)
      : trials_(trials),
        catalogue_(trials.original()),
        finder_(trials, catalogue_.generation, result.audit ? &*result.audit : nullptr),
        on_remedy_(on_remedy) {}

  RemedySearch run() {
    try {
      find_all();
      price_all();
      explain_sizes();
    } catch (const Stop&) {
      return snapshot(Outcome::cut_short,
                      fmt::format("{} ended the search for remedies early, so some may be missing.",
                                  interrupted() ? "An interrupt" : "The limit stop.max_seconds"));
    }
    std::string note;
    if (!exhausted_.empty()) {
      note = fmt::format(
          "The limit of work ended the search by {}, so a smaller remedy may exist. "
          "search.effort raises that limit.",
          list_in_words(exhausted_));
    } else if (found_.empty()) {
      note = "None of the changes that the search knows gave a feasible schedule.";
    }
    return snapshot(exhausted_.empty() ? Outcome::complete : Outcome::cut_short, note);
  }

 private:
  struct Found {
    Plan plan;
    Description description;
    Verdict verdict;
  };

  void find_all() {
    const auto find_each = [this](const std::vector<LeverSet>& all) {
      std::ranges::for_each(all, [this](const LeverSet& lever_set) { find(lever_set); });
    };
    find_each(catalogue_.single_sets());
    if (found_.empty()) {
      find_each(catalogue_.combined_sets());
    }
    if (found_.empty()) {
      find(catalogue_.all_but_waivers());
    }
    find(catalogue_.waivers_alone());
    if (found_.empty()) {
      find(catalogue_.waivers_and_limits());
    }
  }

  void find(const LeverSet& lever_set) {
    if (lever_set.starts.back().empty() && !lever_set.may_add_generators) {
      return;
    }
    show_status(fmt::format("seeking remedies: {}; found {}", lever_set.name, found_.size()));
    const std::optional<Plan> plan = finder_.find(lever_set);
    log(LogLevel::debug,
        fmt::format(
            "remedies: done with {}, after {} runs of a step, {} of the horizon and {:.2f} s",
            lever_set.name, trials_.step_runs(), trials_.horizon_runs(), watch_.seconds()));
    if (!trials_.has_work_budget()) {
      exhausted_.emplace_back(lever_set.name);
    }
    if (!plan) {
      return;
    }
    Found next{*plan, describe(trials_.original(), *plan), trials_.on_horizon(*plan)};
    const auto is_alike = [&](const Found& other) {
      return std::ranges::is_permutation(other.description.kinds, next.description.kinds);
    };
    if (std::ranges::none_of(found_, is_alike)) {
      log(LogLevel::info, "remedy: " + next.description.text);
      found_.push_back(std::move(next));
      on_remedy_(snapshot(Outcome::unfinished, unfinished_note));
    }
  }

  /// After all are found, since a remedy without its final cost is worth more than none.
  void price_all() {
    for (auto found = found_.begin(); found != found_.end();) {
      if (!found->verdict.is_cost_final) {
        show_status(
            fmt::format("pricing remedy {} of {}", found - found_.begin() + 1, found_.size()));
        Verdict full = trials_.in_full(found->plan);
        if (!full.holds) {
          found = found_.erase(found);  // the user's own run would fail too
          continue;
        }
        if (full.is_cost_final || full.cost < found->verdict.cost) {
          found->verdict = std::move(full);
        }
      }
      ++found;
    }
    if (!std::ranges::all_of(found_,
                             [](const Found& found) { return found.verdict.is_cost_final; })) {
      trials_.stop_if_over();
    }
  }

  /// The default droop gives little reactive power within a usual band, so a generator may be large
  /// for that alone. A planner would sooner change the droop.
  void explain_sizes() {
    for (Found& found : found_) {
      const std::optional<Plan> steep =
          finder_.much_smaller_with(catalogue_.steep_generation, found.plan);
      if (!steep) {
        continue;
      }
      std::vector<std::string> sizes;
      for (const Change& change : *steep) {
        if (change.bus >= 0) {
          sizes.push_back(number_text(change.size) + " MW");
        }
      }
      found.description.text +=
          fmt::format(" That much is needed only to hold the voltage: with {}, {} will do.",
                      steep_droop_text(trials_.original()), list_in_words(sizes));
    }
  }

  [[nodiscard]] RemedySearch snapshot(Outcome outcome, std::string note) const {
    if (!trials_.first_error().empty()) {
      note += fmt::format("{}Some changes could not be tried: {}", note.empty() ? "" : " ",
                          trials_.first_error());
    }
    RemedySearch search{
        outcome,          std::move(note), {}, trials_.horizon_runs(), trials_.step_runs(),
        watch_.seconds(), interrupted()};
    for (const auto& [plan, description, verdict] : found_) {
      const bool sheds = std::ranges::count(description.kinds, "shedding") > 0;
      search.remedies.push_back(
          {description.text + (sheds ? shedding_remark(verdict.shedding) : ""), description.set,
           description.kinds, verdict.cost, verdict.is_cost_final});
    }
    return search;
  }

  Trials& trials_;
  Catalogue catalogue_;
  Finder finder_;
  const std::function<void(const RemedySearch&)>& on_remedy_;
  Stopwatch watch_;
  std::vector<Found> found_;
  std::vector<std::string> exhausted_;  ///< the lever sets whose work budget ran out
};

}  // namespace
}  // namespace remedy

RemedySearch remedy_search_due(const Pipeline& pipeline, const RunResult& result) {
  using remedy::skipped;
  if (result.status == Status::feasible) {
    return {};
  }
  if (pipeline.remedies == false) {
    return skipped("they are switched off");
  }
  if (result.stop_reason == StopReason::interrupted ||
      result.stop_reason == StopReason::max_seconds || !result.failure.empty()) {
    return skipped("the run was cut short", false);
  }
  if (!pipeline.remedies && !cut_short_notice(result).empty()) {
    return skipped("the run was cut short, and the case may need none");
  }
  if (!pipeline.remedies && !pipeline.learner && !pipeline.oracles.empty()) {
    return skipped("a pipeline without a learner cannot repair a schedule");
  }
  return {.outcome = RemedySearch::Outcome::unfinished, .note = remedy::unfinished_note};
}

RemedySearch search_remedies(const Pipeline& pipeline, const Case& grid_case,
                             const RunResult& result, double seconds_before,
                             const std::function<void(const RemedySearch&)>& on_remedy) {
  show_status("seeking remedies");
  try {
    remedy::Trials trials(pipeline, grid_case, seconds_before);
    if (!pipeline.remedies && trials.has_slow_oracle()) {
      return remedy::skipped("an oracle is slow");
    }
    return remedy::Search(trials, result, on_remedy).run();
  } catch (const Stop&) {
    RemedySearch search = remedy::skipped("the run was interrupted", false);
    search.was_interrupted = true;
    return search;
  } catch (const std::runtime_error& failure) {
    return remedy::skipped(fmt::format("an oracle would not start again: {}", failure.what()),
                           false);
  }
}

}  // namespace gridbrace
