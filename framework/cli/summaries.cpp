#include "cli/summaries.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <gridbrace/step_times.hpp>
#include <set>

#include "audit/violation_summary.hpp"
#include "report/markup.hpp"
#include "support/shell_word.hpp"

namespace gridbrace::cli {
namespace {

using report::counted;

/// Of a list of warnings, violations or the like. The rest are only counted.
constexpr size_t max_sentences = 10;

void print_sentences(const std::vector<std::string>& sentences, size_t max_shown = max_sentences) {
  for (size_t i = 0; i < std::min(sentences.size(), max_shown); ++i) {
    fmt::print("  {}\n", sentences[i]);
  }
  if (sentences.size() > max_shown) {
    fmt::print("  and {} more\n", sentences.size() - max_shown);
  }
}

void print_warnings(const Audit& audit) {
  std::vector<std::string> sentences;
  for (const Warning& warning : audit.warnings) {
    sentences.push_back(warning.message);
  }
  if (!sentences.empty()) {
    fmt::print("Warnings:\n");
    print_sentences(sentences);
  }
}

/// A bound is rounded down, so that it claims no more than was proved.
std::string bound_in_words(double bound, const std::string& currency) {
  constexpr double rounding_error = 1e-6;  // in cents
  return fmt::format("{:.2f} {}", std::floor(100 * bound + rounding_error) / 100, currency);
}

void print_proof_ending(const char* label, const ProofRecord& record) {
  fmt::print("{:<15}{} ({}), after {:.1f} s\n", label, name_of(record.ending),
             in_words(record.ending), record.seconds);
  if (!record.caveats.empty()) {
    fmt::print("Caveats:\n");
    print_sentences(record.caveats);
  }
}

void print_bounds(const RunResult& result, const std::string& currency) {
  if (result.proof && result.lower_bound > result.proof->linear_bound) {
    fmt::print("{:<15}{} (proved)\n",
               "Lower bound:", bound_in_words(*result.lower_bound, currency));
  } else if (result.lower_bound) {
    fmt::print("{:<15}{:.2f} {} (proved, from the linear constraints alone)\n",
               "Lower bound:", *result.lower_bound, currency);
  }
  if (const std::optional<double> gap = proved_gap(result)) {
    fmt::print("{:<15}{}\n", "Proved gap:", gap_in_percent(gap));
  }
  if (result.learned_bound) {
    fmt::print("{:<15}{:.2f} {} (not proved: see result.json)\n",
               "Learned bound:", *result.learned_bound, currency);
  }
}

void print_remedies(const RemedySearch& search, const std::string& currency) {
  if (!search.remedies.empty()) {
    fmt::print("Remedies (each gives a feasible schedule; add its last line to this command):\n");
  }
  for (int number = 0; const Remedy& remedy : search.remedies) {
    fmt::print("  {}. {} {} {:.2f} {}{}\n    ", ++number, remedy.text,
               remedy.is_cost_final ? "The schedule costs" : "A first schedule costs", remedy.cost,
               currency, remedy.is_cost_final ? "." : ", and a run may find a cheaper one.");
    for (const std::string& setting : remedy.set) {
      fmt::print(" --set {}", shell_word(setting));
    }
    fmt::print("\n");
  }
  if (!search.note.empty()) {
    fmt::print("{:<15}{}\n", search.remedies.empty() ? "Remedies:" : "Note:", search.note);
  }
}

/// The sums in the order of the audit's violations, labelled with their times.
std::vector<ViolationSum> by_step_worst_first(const Audit& audit, const Case& grid_case,
                                              const std::vector<ViolationSum>& by_step) {
  std::vector<ViolationSum> sums;
  for (std::set<int> seen; const Violation& violation : audit.violations) {
    if (seen.insert(violation.step).second) {
      const bool has_step = violation.step != GB_NO_STEP;
      const std::string label = has_step ? std::to_string(violation.step) : "none";
      sums.push_back(*std::ranges::find(by_step, label, &ViolationSum::label));
      sums.back().label = has_step ? step_in_words(grid_case, violation.step) : label;
    }
  }
  return sums;
}

void print_survival(const SurvivalStudy& study, bool is_random) {
  const auto& [draws, seed, errors] = study.settings;
  if (is_random) {
    fmt::print("\nSurvival of {} random forecast errors (seed {}, loads {:g}%, renewables {:g}%)\n",
               draws, seed, 100 * errors.load_error, 100 * errors.renewables_error);
  } else {
    fmt::print("\nSurvival of the ensemble's {} members\n", draws);
  }
  fmt::print("  {:<24} {:>8} {:>8}  {:<19}  {}\n", "outage", "survived", "share", "95% interval",
             "most often fails by");
  const auto print_row = [total = draws](const std::string& name, const Survival& survival) {
    const auto [lower, upper] = wilson_interval(survival.survived, total);
    const auto& kinds = survival.failures_by_kind;
    const auto commonest =
        std::ranges::max_element(kinds, {}, [](auto& kind) { return kind.second; });
    fmt::print("  {:<24} {:>8} {:>7.2f}%  {:<19}  {}\n", name, survival.survived,
               100.0 * static_cast<double>(survival.survived) / static_cast<double>(total),
               fmt::format("{:.2f}% to {:.2f}%", 100 * lower, 100 * upper),
               commonest == kinds.end() ? "-" : commonest->first);
  };
  for (const Survival& survival : study.by_outage) {
    print_row(survival.outage, survival);
  }
  print_row("all outages", study.all);
}

void print_audit(const Audit& audit, const RiskChecks& risks, const Case& grid_case) {
  fmt::print(
      "{:<9}{}\n{:<9}{:.2f} {}\n", "Verdict:",
      audit.feasible()
          ? (risks.misses_target() ? "not feasible, it misses the survival target" : "feasible")
          : fmt::format("not feasible, {}", counted(audit.violations.size(), "violation")),
      "Cost:", audit.cost, grid_case.currency);
  if (const std::optional<TargetCheck>& check = risks.target) {
    fmt::print("{:<9}{:g}%, {}: it survives {}\n", "Target:", 100 * check->target,
               !check->is_met                          ? "missed"
               : check->study.share() >= check->target ? "met"
                                                       : "met within the interval",
               share_in_words(*check));
  }
  if (!audit.feasible()) {
    fmt::print("{:<9}{}\n", "Worst:", audit.violations.front().text);
  } else if (std::isfinite(audit.worst)) {
    fmt::print("{:<9}{:.6g} (the largest grid constraint; it holds up to {})\n",
               "Worst:", audit.worst, GB_TOLERANCE);
  }
  if (!audit.shedding.empty()) {
    fmt::print("Shedding:\n");
    print_sentences(explain_shedding(grid_case, audit.shedding));
  }
  print_warnings(audit);
  if (audit.feasible()) {
    return;
  }
  fmt::print("\n");
  print_sentences(explain_violations(grid_case, audit.violations));
  const auto print_sums = [](const char* title, const std::vector<ViolationSum>& sums) {
    fmt::print("\n{:<32} {:>7} {:>12}\n", title, "count", "sum");
    for (const ViolationSum& sum : sums) {
      fmt::print("  {:<30} {:>7} {:>12.6g}\n", sum.label, sum.count, sum.sum);
    }
  };
  const ViolationSums sums = sum_violations(audit.violations);
  print_sums("By kind", sums.by_kind);
  print_sums("By scenario", sums.by_scenario);
  print_sums("By step", by_step_worst_first(audit, grid_case, sums.by_step));
}

void print_target(const SurvivalRecord& record, const std::string& currency) {
  fmt::print("{:<15}{:g}% of forecast errors{}\n", "Target:", 100 * record.target,
             record.cost_without_target ? fmt::format("; without it the cost is {:.2f} {}",
                                                      *record.cost_without_target, currency)
                                        : "");
  if (record.check) {
    fmt::print("{:<15}{}, unseen by the search\n", "Survives:", share_in_words(*record.check));
  }
}

}  // namespace

void print_outcome(const RunResult& result, const Case& grid_case, const std::string& directory) {
  const bool feasible = result.status == Status::feasible;
  if (const std::string notice = cut_short_notice(result); !notice.empty()) {
    fmt::print("{:<15}{}\n", "Cut short:", notice);
  }
  fmt::print("{:<15}{} (steps: {}, deviations: {}, outages: {})\n", "Case:", grid_case.name,
             grid_case.steps, grid_case.deviations.size(), grid_case.outages.size());
  fmt::print("{:<15}{}\n", "Verdict:",
             feasible ? "feasible (passed a fresh, full audit)"
             : result.status == Status::infeasible
                 ? "infeasible (proved)"
                 : "not_found (no schedule that was tried holds)");
  if (result.audit) {
    const std::string remark =
        !feasible && result.survival && result.audit->feasible() ? ", and passes the audit"
        : !feasible
            ? fmt::format(", with {}", counted(result.audit->violations.size(), "violation"))
        : result.proof && result.proof->search_cost
            ? fmt::format(" (found by the proof; the search had {:.2f})",
                          *result.proof->search_cost)
            : "";
    fmt::print("{:<15}{:.2f} {}{}\n", feasible ? "Cost:" : "Closest costs:", result.audit->cost,
               grid_case.currency, remark);
  }
  if (result.survival) {
    print_target(*result.survival, grid_case.currency);
  }
  print_bounds(result, grid_case.currency);
  fmt::print("{:<15}{}, after {} and {:.1f} s\n", "Stopped by:", name_of(result.stop_reason),
             counted(result.iterations.size(), "iteration"),
             result.seconds.total - result.seconds.proof);
  if (result.proof) {
    print_proof_ending("Proof ended:", result.proof->record);
  }
  if (result.failed_solves > 0) {
    fmt::print("{:<15}{}, which the search went on without\n",
               "Failed solves:", result.failed_solves);
  }
  if (!result.windows.empty()) {
    fmt::print("{:<15}{}, of which {} failed\n", "Windows:", result.windows.size(),
               std::ranges::count_if(result.windows, [](const Window& window) {
                 return window.status != Status::feasible;
               }));
  }
  if (!result.diagnosis.empty()) {
    fmt::print("Diagnosis:\n");
    // Each obstacle needs mending before any run can succeed, so none is held back.
    print_sentences(result.diagnosis,
                    result.stop_reason == StopReason::obstacle ? SIZE_MAX : max_sentences);
  }
  if (result.audit) {
    print_warnings(*result.audit);
  }
  print_remedies(result.remedy_search, grid_case.currency);
  const std::filesystem::path folder = directory;
  const auto print_file = [&](const char* label, const char* name) {
    if (std::error_code ignored; std::filesystem::is_regular_file(folder / name, ignored)) {
      fmt::print("{:<15}{}\n", label, (folder / name).string());
    }
  };
  print_file("Schedule:", feasible ? "schedule.csv" : "closest.csv");
  if (result.audit && !result.audit->shedding.empty()) {
    print_file("Shedding:", "shedding.csv");
  }
  print_file("Marginal cost:", "marginal_costs.csv");
  print_file("Details:", "result.json");
  print_file("Report:", "report.html");
}

void print_check(const Audit& audit, const RiskChecks& risks, const Case& grid_case) {
  print_audit(audit, risks, grid_case);
  if (risks.monte_carlo) {
    print_survival(*risks.monte_carlo, true);
  } else if (risks.target) {
    print_survival(risks.target->study, risks.target->ensemble.empty());
  }
}

void print_proof(const Audit& given, const ProofOutcome& outcome, const Case& grid_case,
                 const std::string& cheaper_path) {
  const auto print_line = [](const char* label, const std::string& text) {
    fmt::print("{:<15}{}\n", label, text);
  };
  const std::string& currency = grid_case.currency;
  const bool is_infeasible = outcome.record.ending == ProofRecord::Ending::infeasible;
  print_line("Schedule:",
             given.feasible()
                 ? "feasible"
                 : fmt::format("not feasible, {}", counted(given.violations.size(), "violation")));
  if (!given.feasible()) {
    print_line("Worst:", given.violations.front().text);
  }
  print_line("Cost:", fmt::format("{:.2f} {}", given.cost, currency));
  if (is_infeasible) {
    print_line("Case:", "infeasible (proved)");
  } else {
    print_line("Lower bound:", outcome.lower_bound
                                   ? bound_in_words(*outcome.lower_bound, currency) + " (proved)"
                                   : "none");
  }
  if (given.feasible()) {
    print_line("Gap:", gap_in_percent(relative_gap(given.cost, outcome.lower_bound)));
  }
  if (outcome.cheaper) {
    print_line(
        given.feasible() ? "Cheaper:" : "Feasible:",
        fmt::format("a schedule of {:.2f} {} with a gap of {}{}{}", outcome.cheaper->cost, currency,
                    gap_in_percent(relative_gap(outcome.cheaper->cost, outcome.lower_bound)),
                    cheaper_path.empty() ? "" : ", in ", cheaper_path));
  }
  print_proof_ending("Stopped by:", outcome.record);
  if (!outcome.diagnosis.empty()) {
    fmt::print("Diagnosis:\n");
    print_sentences(outcome.diagnosis);
  }
}

}  // namespace gridbrace::cli
