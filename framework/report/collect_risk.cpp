/// The check of a survival target, or else as many random forecast errors as a report can afford,
/// and the command that draws more.
#include <fmt/core.h>

#include <filesystem>

#include "report/postprocessing.hpp"
#include "risk/survival.hpp"
#include "support/input_limits.hpp"
#include "support/installation.hpp"
#include "support/log.hpp"
#include "support/shell_word.hpp"

namespace gridbrace::report {
namespace {

/// Draws come in tens. Fewer would give an interval that says nothing.
constexpr int min_draws = 10;
constexpr int max_draws = 200;
constexpr int suggested_draws = 1000;

// The number of draws follows from counted work, so that a report repeats on any machine. The unit
// is one value of a constraint. The weights are fitted to the shipped power flow.
constexpr double setup_in_steps = 24;  ///< each draw creates its oracles anew
constexpr double work_per_column = 4;
constexpr double min_work_per_draw = 6'000;
constexpr double free_work = 800'000;                 ///< that any report may do
constexpr double max_work_for_min_draws = 5'000'000;  ///< that it may do rather than give no share
constexpr double draws_per_sample = 0.08;
/// Beyond so many columns, the search's work for a sample outgrows that of a draw.
constexpr double columns_of_a_plain_sample = 50;
/// An oracle that states more than the SDK's default gets only the draws for its samples.
constexpr double slow_seconds_per_point = 1e-3;

// The clock only guards against oracles that are far slower than their work suggests.
constexpr double draws_time_share = 0.1;
constexpr double min_draws_seconds = 0.3;

constexpr const char* too_slow = "the oracles are too slow for a report";

bool has_slow_oracle(const OracleSet& oracles) {
  return std::ranges::any_of(oracles.oracles(), [](const auto& oracle) {
    return oracle->info().seconds_per_point > slow_seconds_per_point;
  });
}

int affordable_draws(const Case& grid_case, const OracleSet& oracles, const RunResult& result) {
  const auto columns = static_cast<double>(Layout(grid_case).width);
  const double per_step =
      static_cast<double>(oracles.step_constraints().size()) + work_per_column * columns;
  const double work_per_draw = min_work_per_draw + (grid_case.steps + setup_in_steps) * per_step +
                               static_cast<double>(oracles.horizon_constraints().size());
  double draws = draws_per_sample * static_cast<double>(result.samples.total(grid_case.steps));
  if (!has_slow_oracle(oracles)) {
    draws = draws * std::max(1.0, columns / columns_of_a_plain_sample) + free_work / work_per_draw;
    draws = std::max(draws, std::min<double>(min_draws, max_work_for_min_draws / work_per_draw));
  }
  return static_cast<int>(std::min<double>(draws, max_draws)) / min_draws * min_draws;
}

/// A shipped file goes by its name, which outlasts an upgrade.
std::string document_word(const std::string& path, std::string_view kind) {
  const std::string folder = shipped_path(fmt::format("configs/{}s/", kind));
  const std::filesystem::path below = std::filesystem::path(path).lexically_relative(folder);
  const bool is_shipped = !below.empty() && *below.begin() != ".." && below.extension() == ".yaml";
  return shell_word(is_shipped ? std::filesystem::path(below).replace_extension().string()
                               : display_path(path));
}

std::string check_command(const Pipeline& pipeline, const Invocation& invocation) {
  std::string command = fmt::format(
      "gridbrace check {} {} --pipeline {}", document_word(pipeline.case_path, "case"),
      shell_word(display_path(std::filesystem::path(invocation.directory) / "schedule.csv")),
      document_word(invocation.pipeline_path, "pipeline"));
  for (const Override& change : invocation.overrides) {
    const std::string_view head = std::string_view(change.path).substr(0, change.path.find('.'));
    // The other keys steer only the search.
    if ((head == "case" && head != change.path) || head == "oracle" || head == "seed") {
      command += " --set " + shell_word(fmt::format("{}={}", change.path, yaml_flow(change.value)));
    }
  }
  return command;
}

void record(const SurvivalStudy& study, RunData& data) {
  const auto& [draws, seed, errors] = study.settings;
  ForecastRisk& risk = data.risk;
  risk.draws = static_cast<int>(draws);
  risk.survived = static_cast<int>(study.all.survived);
  risk.seed = std::to_string(seed);
  risk.load_error = errors.load_error;
  risk.renewables_error = errors.renewables_error;
  risk.time_correlation = errors.time_correlation;
  risk.unit_correlation = errors.unit_correlation;
  for (OutageMargin& margin : data.margins) {
    const auto found = std::ranges::find(study.by_outage, margin.name, &Survival::outage);
    if (found != study.by_outage.end()) {
      const auto& kinds = found->failures_by_kind;
      const auto commonest =
          std::ranges::max_element(kinds, {}, [](const auto& kind) { return kind.second; });
      margin.survived_draws = static_cast<int>(found->survived);
      margin.commonest_failure = commonest != kinds.end() ? failure_in_words(commonest->first) : "";
    }
  }
}

}  // namespace

void collect_risk(const Pipeline& pipeline, const Case& grid_case, const RunResult& result,
                  const Invocation& invocation, OracleQueries& queries, RunData& data) {
  if (pipeline.oracles.empty()) {
    return;
  }
  ForecastRisk& risk = data.risk;
  const auto with_draws = [command = check_command(pipeline, invocation)](int64_t draws) {
    return draws > 0 ? fmt::format("{} --monte-carlo {}", command, draws) : command;
  };
  if (result.survival && result.survival->check) {
    const TargetCheck& check = *result.survival->check;
    const auto more =
        std::min<int64_t>(5 * check.study.settings.draws, input_limits::monte_carlo_draws);
    risk.command = with_draws(check.ensemble.empty() ? more : 0);
    record(check.study, data);
    return;
  }
  risk.command = with_draws(suggested_draws);
  const OracleSet* oracles = queries.working_oracles();
  if (oracles == nullptr || interrupted()) {
    risk.shortfall = interrupted()          ? "the run was interrupted"
                     : queries.has_failed() ? "an oracle did not answer"
                                            : too_slow;
    return;
  }
  const MonteCarlo settings{affordable_draws(grid_case, *oracles, result), pipeline.seed, {}};
  if (settings.draws == 0) {
    risk.shortfall = has_slow_oracle(*oracles)
                         ? too_slow
                         : "for a case of this size they would take too much of the run's time";
    return;
  }
  const double limit_seconds = std::max(min_draws_seconds, draws_time_share * result.seconds.total);
  risk.shortfall = too_slow;
  if (min_draws * queries.creation_seconds() > limit_seconds ||
      queries.seconds_for(grid_case.steps) > limit_seconds) {
    return;
  }
  const Stopwatch watch;
  const auto may_go_on = [&](int64_t made) {
    // A pause of the machine during the first draws must not pass for a slow oracle.
    const double seconds = watch.seconds();
    return !interrupted() && (seconds < limit_seconds / 2 ||
                              seconds / static_cast<double>(made) *
                                      static_cast<double>(std::max<int64_t>(made + 1, min_draws)) <
                                  limit_seconds);
  };
  queries.guard([&] {
    const QuietScope quiet;  // the oracles have given their warnings in the run
    const SurvivalStudy study = study_survival(grid_case, result.audit->schedule, pipeline.oracles,
                                               pipeline.seed, settings, may_go_on);
    if (study.settings.draws >= min_draws) {
      record(study, data);
    }
  });
  risk.shortfall = risk.draws == settings.draws ? ""
                   : interrupted()              ? "the run was interrupted"
                   : queries.has_failed()       ? "an oracle did not answer"
                                                : too_slow;
}

}  // namespace gridbrace::report
