/// What a run's report opens with: the verdict and its main figures, or what is wrong and what
/// helps.
#include <fmt/core.h>

#include <cmath>

#include "loop/proof_record.hpp"
#include "report/markup.hpp"
#include "report/run_page.hpp"
#include "support/shell_word.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_sentences = 20;
/// More would push the remedies or the setpoints off the screen.
constexpr size_t max_unfolded_sentences = 4;

void add_sentences(Page& page, const std::vector<std::string>& sentences) {
  if (sentences.size() <= max_unfolded_sentences + 1) {
    page.list(sentences, sentences.size());
    return;
  }
  const auto fold = sentences.begin() + max_unfolded_sentences;
  page.list({sentences.begin(), fold}, max_unfolded_sentences);
  page.folded(fmt::format("{} more", sentences.end() - fold), [&] {
    page.list({fold, sentences.end()}, max_sentences);
  });
}

Fact losses_fact(const RunSummary& run, const RunData& data) {
  const Losses& losses = data.losses;
  const double factor = static_cast<double>(data.steps) / losses.steps;
  std::string remark = fmt::format("worth {}, not in the cost", money(run, factor * losses.cost));
  if (losses.unpriced_mwh > min_power_mw) {
    remark += fmt::format("; {} from storage are not priced",
                          from_mega(factor * losses.unpriced_mwh, "Wh"));
  }
  if (losses.steps < data.steps) {
    remark += fmt::format("; estimated from {} of {} steps", losses.steps, data.steps);
  }
  return {"Network losses", significant(factor * losses.mwh) + " MWh", remark};
}

void add_feasible_opening(Page& page, const RunSummary& run, const RunData& data) {
  const bool has_target = std::isfinite(run.survival.target);
  page.verdict(true, "Feasible",
               has_target ? "The schedule passed a fresh, full audit, and met its survival target "
                            "on forecast errors that the search never saw."
                          : "The schedule passed a fresh, full audit.");
  std::vector<Fact> facts{{"Cost", money(run, run.cost), "of schedule.csv, before losses"}};
  if (std::isfinite(run.proved_gap)) {
    facts.push_back({"Proved gap", gap_in_percent(run.proved_gap),
                     "no feasible schedule costs less than " + money(run, run.lower_bound)});
  }
  if (has_target) {
    facts.push_back({"Survival target", fmt::format("{:g}%", 100 * run.survival.target),
                     "without it, the cost is " + money(run, run.survival.cost_without_target)});
  }
  add_outage_facts(facts, data);
  if (data.losses.steps > 0) {
    facts.push_back(losses_fact(run, data));
  }
  page.facts(facts);
}

void add_remedies(Page& page, const RunSummary& run) {
  std::vector<Choice> choices;
  for (const auto& [text, cost, cost_is_final, set] : run.remedies) {
    std::string flags;
    for (const std::string& assignment : set) {
      flags += fmt::format("{}--set {}", flags.empty() ? "" : " ", shell_word(assignment));
    }
    choices.push_back({text,
                       std::isfinite(cost)
                           ? fmt::format("The schedule then costs {}{}.", money(run, cost),
                                         cost_is_final ? "" : " or less")
                           : "",
                       flags});
  }
  page.subheading("What would help");
  page.paragraph(choices.size() > 1
                     ? "Any one of these gave a feasible schedule. To try it, add its flags to the "
                       "command of this run."
                     : "This gave a feasible schedule. To try it, add its flags to the command of "
                       "this run.");
  page.choices(choices);
}

void add_infeasible_opening(Page& page, const RunSummary& run, const RunData& data) {
  const bool is_proved = status_named(run.status) == Status::infeasible;
  page.verdict(false, is_proved ? "Infeasible" : "No feasible schedule found",
               is_proved ? "It is proved that no schedule meets all constraints."
                         : "No schedule that was tried holds, but one may exist.");
  if (!run.diagnosis.empty()) {
    page.subheading("What is wrong");
    add_sentences(page, run.diagnosis);
  }
  if (!run.remedies.empty()) {
    add_remedies(page, run);
  }
  if (!run.remedy_search.note.empty()) {
    page.paragraph(run.remedy_search.note);
  }
  if (!data.costs.empty() && std::isfinite(run.survival.cost_without_target)) {
    page.paragraph(fmt::format(
        "What follows shows closest.csv, which costs {}. It holds in the case's own scenarios, but "
        "was not shown to meet the survival target.",
        money(run, data.costs.back().schedule)));
  } else if (!data.costs.empty()) {
    page.paragraph(fmt::format(
        "What follows shows closest.csv, the least violating schedule. It costs {} and has {}. Do "
        "not run it.",
        money(run, data.costs.back().schedule),
        fixed(data.closest.count, 0) + (data.closest.count == 1 ? " violation" : " violations")));
  }
}

}  // namespace

void add_opening(Page& page, const RunSummary& run, const RunData& data) {
  if (!run.cut_short.empty()) {
    page.notice("Cut short", run.cut_short);
  }
  (run.feasible() ? add_feasible_opening : add_infeasible_opening)(page, run, data);
  if (!run.failure.empty()) {
    page.paragraph("A plugin's failure ended the search: " + run.failure);
  }
  if (data.steps == 0) {
    page.paragraph("The folder has no report.json, so the schedule and the grid are not shown.");
  } else if (!data.oracle_failure.empty()) {
    page.paragraph("The oracles did not answer all of this report's questions: " +
                   data.oracle_failure);
  }
}

void add_warnings(Page& page, const RunSummary& run) {
  std::vector<std::string> sentences;
  for (const RunSummary::Warning& warning : run.warnings) {
    sentences.push_back(warning.message);
  }
  if (!sentences.empty()) {
    page.subheading("Warnings");
    add_sentences(page, sentences);
  }
}

}  // namespace gridbrace::report
