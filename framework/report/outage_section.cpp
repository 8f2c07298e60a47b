/// The outages with their margins, and how the schedule fares under random forecast errors.
#include <fmt/core.h>
#include <gridbrace/plugin.h>

#include <algorithm>
#include <cmath>

#include "report/clock.hpp"
#include "report/markup.hpp"
#include "report/run_page.hpp"
#include "risk/survival.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_unfolded_outages = 8;
/// The report gives advice if the schedule surely survives a lower share of the random errors.
constexpr double min_good_share = 0.8;
constexpr size_t max_risk_columns = 700;

/// Only a check of a survival target makes enough draws for decimals.
int decimals_for(int draws) { return draws >= 10'000 ? 2 : draws >= 1000 ? 1 : 0; }

/// A share just short of all, or just above none, is not rounded to it.
std::string share_of(int count, int total) {
  const double percent = 100.0 * count / total;
  const double min = std::pow(10, -decimals_for(total));
  return fixed(count > 0 && count < total ? std::clamp(percent, min, 100 - min) : percent,
               decimals_for(total)) +
         "%";
}

std::string interval_of(int count, int total) {
  const auto [lower, upper] = wilson_interval(count, total);
  return fmt::format("{}–{}%", fixed(100 * lower, decimals_for(total)),
                     fixed(100 * upper, decimals_for(total)));
}

/// Release 1.0 stored no margins, but the tightest constraints of its most critical outages.
std::vector<OutageMargin> margins_of_feeder_figures(const RunData& data) {
  std::vector<OutageMargin> margins;
  for (const OutageView& outage : data.outages) {
    const auto found = std::ranges::find_if(outage.tightest, [](const Finding& one) {
      return one.kind != "inverter" || one.value > GB_TOLERANCE;
    });
    if (found != outage.tightest.end()) {
      margins.push_back({.name = outage.name,
                         .threatened_steps = data.steps,
                         .kind = found->kind,
                         .deviation = found->scenario.substr(0, found->scenario.find('/')),
                         .step = found->step,
                         .value = found->value,
                         .reading = fmt::format("{} ({})", found->element, found->kind),
                         .room = margin_text(*found)});
    }
  }
  return margins;
}

Entry result_of(const OutageMargin& margin, const RunSummary& run, const RunData& data) {
  if (margin.failed_steps > 0 || margin.value > GB_TOLERANCE) {
    Entry entry("fails");
    entry.is_alarm = true;
    entry.remark = margin.failed_steps > 0 ? fmt::format("in {} of {}", margin.failed_steps,
                                                         counted(data.steps, "step"))
                                           : "";
    return entry;
  }
  if (margin.threatened_steps == 0) {
    return Entry("not judged").with_remark("it threatens no step");
  }
  if (!margin.is_judged) {
    return Entry("not judged").with_remark("no oracle has a constraint for it");
  }
  // Of oracles that were not asked again it is unknown which outages they judge.
  Entry entry(data.examined_steps == 0                                      ? "no violation"
              : run.feasible() && !margin.is_intact && !margin.name.empty() ? "survived"
                                                                            : "holds");
  if (margin.shed_mw > min_power_mw) {
    entry.remark = "by shedding up to " + from_mega(margin.shed_mw, "W");
  }
  if (margin.threatened_steps < data.steps) {
    entry.remark += fmt::format("{}in the {} it threatens", entry.remark.empty() ? "" : ", ",
                                counted(margin.threatened_steps, "step"));
  }
  return entry;
}

TextTable margin_table(std::span<const OutageMargin> margins, const RunSummary& run,
                       const RunData& data) {
  const Clock clock(data);
  const int draws = data.risk.draws;
  TextTable table{{"Outage", "Result", run.feasible() ? "Nearest its limit" : "Worst or nearest",
                   "When", "Room left"}};
  if (draws > 0) {
    table.heads.emplace_back("Random errors survived");
  }
  table.text_columns = table.heads.size();
  for (const OutageMargin& margin : margins) {
    const bool is_known = !margin.kind.empty();
    std::vector<Entry>& row = table.rows.emplace_back(std::vector{
        Entry(margin.name.empty() ? "(any)" : margin.name)
            .with_remark(margin.name.empty() ? "constraints that name no outage"
                         : margin.is_intact  ? "nothing is lost"
                                             : ""),
        result_of(margin, run, data), Entry(is_known ? margin.reading : "–"),
        Entry(is_known && margin.step >= 0 ? clock.time(margin.step) : "–")
            .with_remark(margin.deviation.empty() ? "" : "deviation " + margin.deviation),
        Entry(is_known ? margin.room : "–")
            .with_remark(is_known && margin.may_shed && margin.value <= GB_TOLERANCE
                             ? "after shedding"
                             : "")});
    if (draws > 0 && (margin.name.empty() || !margin.is_judged || margin.threatened_steps == 0)) {
      row.emplace_back("–");
    } else if (draws > 0) {
      row.push_back(
          Entry(share_of(margin.survived_draws, draws))
              .with_remark(fmt::format("({}){}{}", interval_of(margin.survived_draws, draws),
                                       margin.commonest_failure.empty() ? "" : ", most failures: ",
                                       margin.commonest_failure)));
    }
  }
  return table;
}

void add_margins(Page& page, const RunSummary& run, const RunData& data) {
  const bool is_of_release_1 = data.margin_count == 0;
  const std::vector<OutageMargin> margins =
      is_of_release_1 ? margins_of_feeder_figures(data) : data.margins;
  const int count = is_of_release_1 ? data.outage_count : data.margin_count;
  if (margins.empty()) {
    page.paragraph("This folder's report.json holds no margins.");
    return;
  }
  if (!run.feasible()) {
    page.paragraph("Under closest.csv, the least violating schedule. The worst comes first.");
  }
  const std::span<const OutageMargin> all(margins);
  const size_t unfolded = all.size() > max_unfolded_outages + 2 ? max_unfolded_outages : all.size();
  page.table(margin_table(all.first(unfolded), run, data));
  if (unfolded < all.size()) {
    page.folded(counted(all.size() - unfolded, "more outage"),
                [&] { page.table(margin_table(all.subspan(unfolded), run, data)); });
  }
  std::string text;
  if (run.feasible()) {
    text =
        "The least margin comes first. It is what would be left if the outage struck at the worst "
        "time, under the worst of the case's deviations. The cheapest schedule often leaves none.";
  }
  if (std::ssize(margins) < count) {
    text += fmt::format(" These are {} of {}.", margins.size(), counted(count, "outage"));
  }
  if (data.examined_steps < data.steps) {
    text += fmt::format(
        " The results cover every step, but the margins only {} of {}, to keep the "
        "report quick.",
        data.examined_steps, data.steps);
  }
  if (!text.empty()) {
    page.note(text);
  }
}

void add_step_risks(Page& page, const RunSummary& run, const RunData& data) {
  Values percents = run.survival.step_risks;
  if (std::ssize(percents) != data.steps || percents.empty()) {
    return;
  }
  // A long horizon is drawn by the worst of each few steps.
  const size_t stride = percents.size() / max_risk_columns + 1;
  for (size_t first = 0; first < percents.size(); first += stride) {
    const auto steps =
        std::span(percents).subspan(first, std::min(stride, percents.size() - first));
    percents[first / stride] = 100 * Range().add(steps).high;
  }
  percents.resize((percents.size() + stride - 1) / stride);
  const double interval = static_cast<double>(stride) * data.step_hours;
  page.figure(
      "risk", "Where the risk lies",
      "The probability that a step fails in some outage, to first order. Steps often fail "
      "together, so the risk of the horizon is less than their sum.",
      [&](Svg& svg) {
        Plot plot = Plot::below(svg, 130, horizon_axis(data, svg),
                                linear_axis("Risk (%)", Range{0, 0.01}.add(percents), 4));
        plot.band(Values(percents.size()), percents, interval, {colour::sky, Hatch::none, 0.5}, {});
        plot.stairs(percents, interval, {colour::blue, 1.5}, "Risk");
      });
}

void add_risk(Page& page, const RunSummary& run, const ForecastRisk& risk) {
  if (risk.command.empty()) {
    return;
  }
  if (risk.draws > 0 && std::isnan(run.survival.target) &&
      wilson_interval(risk.survived, risk.draws).upper < min_good_share) {
    page.paragraph(
        "The schedule often fails when the forecast is wrong. To have it keep room for that, "
        "give the case a share to survive, such as {target: 0.95} under scenarios.survival, or "
        "add deviations.");
  }
  if (!run.survival.ensemble.empty()) {
    page.note(fmt::format(
        "The forecast errors are the {} members of the ensemble that the search never saw. One is "
        "survived if no limit is broken at any step. In brackets is the 95% interval. For all "
        "members, run:",
        risk.draws));
  } else if (risk.draws == 0) {
    page.note(fmt::format("No random forecast errors were drawn: {}. To draw some, run:",
                          risk.shortfall));
  } else {
    page.note(fmt::format(
        "The {} random forecast errors (seed {}) have a standard deviation of {}% for loads and "
        "{}% for renewables, and a correlation of {} over one hour and {} between units. A draw is "
        "survived if no limit is broken at any step. In brackets is the 95% interval.{} For more "
        "draws, run:",
        risk.draws, risk.seed, significant(100 * risk.load_error),
        significant(100 * risk.renewables_error), significant(risk.time_correlation),
        significant(risk.unit_correlation),
        risk.shortfall.empty() ? "" : fmt::format(" They were cut short: {}.", risk.shortfall)));
  }
  page.command(risk.command);
}

}  // namespace

void add_outage_facts(std::vector<Fact>& facts, const RunData& data) {
  const auto& [survived, failed, unjudged] = data.outage_counts;
  if (const int64_t total = int64_t{survived} + failed + unjudged; total > 0) {
    facts.push_back({"Outages survived", fmt::format("{} of {}", survived, total),
                     unjudged > 0               ? fmt::format("{} not judged", unjudged)
                     : data.examined_steps == 0 ? "as far as the oracles judge them"
                                                : "under each of the case's deviations"});
  } else if (data.margin_count > 0) {
    facts.push_back({"Outages survived", "–", "the case names none"});
  }
  if (const ForecastRisk& risk = data.risk; risk.draws > 0) {
    // A bare "100%" would promise more than a few draws can show.
    facts.push_back(
        {"Random errors survived", fmt::format("{} of {}", risk.survived, risk.draws),
         fmt::format("{} of the forecast errors; 95% interval {}",
                     share_of(risk.survived, risk.draws), interval_of(risk.survived, risk.draws))});
  } else if (!risk.command.empty()) {
    facts.push_back({"Random errors survived", "–", "no forecast errors were drawn"});
  }
}

void add_outage_section(Page& page, const RunSummary& run, const RunData& data) {
  page.section("Outages");
  add_margins(page, run, data);
  add_risk(page, run, data.risk);
  add_step_risks(page, run, data);
}

}  // namespace gridbrace::report
