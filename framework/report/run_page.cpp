#include "report/run_page.hpp"

#include <fmt/core.h>
#include <gridbrace/plugin.h>

#include <algorithm>
#include <cmath>

#include "report/clock.hpp"
#include "report/markup.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_rules = 600;
constexpr size_t max_marks = 400;

double entry_of(const std::map<std::string, double>& map, const char* key) {
  const auto found = map.find(key);
  return found != map.end() ? found->second : unknown;
}

std::string subtitle(const RunSummary& run, const RunData& data) {
  std::string text;
  if (data.steps > 0) {
    text = fmt::format("{} of {} min{}{} · {}, {}, {}{}{} · ", counted(data.steps, "step"),
                       significant(60 * data.step_hours), data.start.empty() ? "" : " from ",
                       data.start, counted(data.bus_count, "bus"),
                       counted(data.generator_count, "generator"),
                       counted(data.storage_count, "storage"),
                       data.plant_count > 0 ? ", " + counted(data.plant_count, "plant") : "",
                       data.has_grid ? "" : ", no grid connection");
  }
  text += fmt::format("Pipeline “{}”, seed {}", run.pipeline.name, run.seed);
  if (!run.windows.empty()) {
    text += fmt::format(", in {}", counted(run.windows.size(), "rolling window"));
  }
  return text;
}

void add_price_of_resilience(std::vector<Fact>& facts, const RunSummary& run) {
  if (!std::isfinite(run.economic_cost)) {
    return;
  }
  // A feasible schedule meets the linear constraints too, so the optimum costs no more than it.
  const double economic = std::fmin(run.economic_cost, run.cost);
  const double bound = run.proof.stop_reason.empty() ? run.lower_bound : run.proof.linear_bound;
  const bool is_proved = economic - bound <= 1e-3 * std::abs(economic);
  if (run.feasible()) {
    const double price = run.cost - economic;
    const char* base = is_proved ? "the economic optimum" : "the economic schedule";
    facts.push_back({"Price of resilience", money(run, price),
                     economic > 0
                         ? fmt::format("{}% over {}", fixed(100 * price / economic, 1), base)
                         : fmt::format("over {}", base)});
  }
  facts.push_back({is_proved ? "Economic optimum" : "Economic schedule", money(run, economic),
                   is_proved              ? "to within 0.1%; ignores the oracles' constraints"
                   : std::isfinite(bound) ? "not proved optimal; the bound is " + fixed(bound, 2)
                                          : "not proved optimal"});
}

void add_cost_comparison(Page& page, const RunSummary& run, const RunData& data) {
  std::vector<Fact> facts;
  add_price_of_resilience(facts, run);
  const double proof_seconds = std::fmax(entry_of(run.seconds, "proof"), 0);
  facts.push_back({"Search", significant(entry_of(run.seconds, "total") - proof_seconds) + " s",
                   fmt::format("{}; stop reason: {}", counted(run.iterations.size(), "iteration"),
                               run.stop_reason)});
  if (!run.proof.stop_reason.empty()) {
    facts.push_back(
        {"Proof", significant(proof_seconds) + " s", "stop reason: " + run.proof.stop_reason});
  }
  page.facts(facts);
  if (const std::vector<std::string>& caveats = run.proof.caveats; !caveats.empty()) {
    page.folded("What limits the proved bound", [&] { page.list(caveats, caveats.size()); });
  }
  if (data.costs.size() > 1) {
    TextTable table{{fmt::format("Cost ({})", run.currency),
                     run.feasible() ? "Schedule" : "Closest", "Economic", "Difference"}};
    for (const auto& [name, schedule, economic] : data.costs) {
      table.rows.push_back(
          {name, fixed(schedule, 2), fixed(economic, 2), fixed(schedule - economic, 2)});
    }
    page.table(table);
  }
}

/// The best value so far, of the improvements that `value_of` knows.
void draw_best(Svg& svg, const Plot& plot, const RunSummary& run, double end, auto value_of,
               std::string_view name) {
  Path path;
  double best = unknown;
  for (const RunSummary::Progress& step : run.improvements) {
    if (const double value = value_of(step); std::isfinite(value)) {
      if (std::isfinite(best)) {
        path.line(plot.x(step.samples), plot.y(best));
      }
      path.line(plot.x(step.samples), plot.y(best = value));
    }
  }
  if (std::isfinite(best)) {
    svg.stroke(path.line(plot.x(end), plot.y(best)), {colour::blue, 2}, name);
    // A search that ends with its best sample leaves that line no length.
    svg.mark(Marker::diamond, plot.x(end), plot.y(best), colour::blue, 2.5);
  }
}

void draw_convergence(Svg& svg, const RunSummary& run) {
  const auto feasible_cost = [](const RunSummary::Progress& step) {
    return step.violation == 0 ? step.cost : unknown;
  };
  Range samples{0, 1};
  Range costs = Range().add(run.economic_cost);
  Range violations{0, 0};
  for (const RunSummary::Progress& step : run.improvements) {
    samples.add(step.samples);
    costs.add(feasible_cost(step));
    violations.add(step.violation);
  }
  for (const RunSummary::Progress& round : run.iterations) {
    samples.add(round.samples);
    costs.add(round.milp_cost);
    violations.add(round.milp_violation);
  }
  svg.legend({{"Best so far", {}, {colour::blue, 2}},
              {"MILP answer, feasible", {}, {}, Marker::circle, colour::green},
              {"MILP answer, violating", {}, {}, Marker::cross, colour::red},
              {"Economic schedule", {}, {colour::grey, 1.2, "5 3"}}},
             axis_width);
  const Axis x = linear_axis("Samples (schedules)", samples, svg.is_narrow() ? 4 : 8, 1);
  Plot upper = Plot::below(svg, 200, unlabelled(x),
                           linear_axis(fmt::format("Cost ({})", run.currency), costs));
  const Plot lower = Plot::below(svg, 100, x, linear_axis("Violation (sum of g)", violations, 3));
  upper.level(run.economic_cost, {colour::grey, 1.2, "5 3"}, "Economic schedule");
  draw_best(svg, upper, run, samples.high, feasible_cost, "Best cost");
  draw_best(
      svg, lower, run, samples.high, [](const auto& step) { return step.violation; },
      "Least violation");
  // A round's answer is judged before its other samples.
  for (size_t i = 0; i < run.iterations.size(); i += run.iterations.size() / max_marks + 1) {
    const RunSummary::Progress& round = run.iterations[i];
    if (std::isfinite(round.milp_cost + round.milp_violation)) {
      const double at =
          upper.x(std::fmin(i > 0 ? run.iterations[i - 1].samples + 1 : 1, round.samples));
      const bool holds = round.milp_violation == 0;
      for (const double y : {upper.y(round.milp_cost), lower.y(round.milp_violation)}) {
        svg.mark(holds ? Marker::circle : Marker::cross, at, y, holds ? colour::green : colour::red,
                 3.5, fmt::format("Iteration {}: {}", i, money(run, round.milp_cost)));
      }
    }
  }
}

void add_convergence(Page& page, const RunSummary& run) {
  page.section("Convergence");
  if (!run.windows.empty()) {
    page.paragraph("Each rolling window was searched on its own, so their costs do not compare.");
    TextTable table{{"Window", "Stop reason", "First step", "Steps planned", "Steps kept",
                     fmt::format("Their cost ({})", run.currency)},
                    2};
    for (const auto& [first_step, steps, kept_steps, stop_reason, cost] : run.windows) {
      if (table.rows.size() < max_marks) {
        table.rows.push_back({fixed(static_cast<double>(table.rows.size() + 1), 0), stop_reason,
                              fixed(first_step, 0), fixed(steps, 0), fixed(kept_steps, 0),
                              fixed(cost, 2)});
      }
    }
    page.folded(counted(run.windows.size(), "window"), [&] { page.table(table); });
  } else if (run.improvements.empty()) {
    page.paragraph("The search ended before any schedule was judged.");
  } else {
    const double first = entry_of(run.samples, "to_first_feasible");
    page.figure("convergence", "Convergence over samples",
                fmt::format("Above, the cheapest feasible schedule so far; below, the least "
                            "violation. {}",
                            std::isfinite(first)
                                ? fmt::format("Sample {} was the first to hold.", fixed(first, 0))
                                : "No sample held."),
                [&](Svg& svg) { draw_convergence(svg, run); });
  }
}

std::string replaced(std::string_view text, std::string_view part, std::string_view with) {
  std::string result;
  for (size_t at = 0; (at = text.find(part)) != std::string_view::npos;) {
    result.append(text.substr(0, at)).append(with);
    text.remove_prefix(at + part.size());
  }
  return result.append(text);
}

/// A line for each condition, and one for what they are conditions of.
void append_rule(std::vector<std::string>& lines, std::string_view rule) {
  constexpr size_t max_conditions = 12;
  std::string text = replaced(replaced(rule, " <= ", " ≤ "), " >= ", " ≥ ");
  size_t at = text.find(" if ");
  for (size_t count = 0; at != std::string::npos; ++count) {
    lines.push_back(text.substr(0, at));
    if (count == max_conditions) {
      text = "   and more, in result.json";
      break;
    }
    text = fmt::format("{}{}", count == 0 ? "   " : "  ", text.substr(at));
    at = text.find(" and ", 6);
  }
  lines.push_back(text);
}

void add_rules(Page& page, const RunSummary& run) {
  page.section("Learned rules");
  if (run.rules.empty()) {
    page.paragraph("No learner stated any rule.");
    return;
  }
  std::vector<std::pair<std::string, std::vector<std::string_view>>> groups;
  for (size_t i = 0; i < std::min(run.rules.size(), max_rules); ++i) {
    std::string_view rule = run.rules[i];
    std::string subject = "All steps";
    if (const size_t end = rule.find_first_not_of("0123456789", 5);
        rule.starts_with("step ") && end > 5 && end < rule.size()) {
      subject = fmt::format("Step {}", rule.substr(5, end - 5));
      rule.remove_prefix(std::min(rule.find_first_not_of(": ", end), rule.size()));
    }
    auto group =
        std::ranges::find_if(groups, [&](const auto& one) { return one.first == subject; });
    (group != groups.end() ? *group : groups.emplace_back(subject, 0)).second.push_back(rule);
  }
  page.paragraph(fmt::format(
      "What the learner had taught the MILP by the end, in {}. They approximate the oracles; only "
      "the audit decides.{}",
      counted(run.rules.size(), "rule"),
      run.rules.size() > max_rules
          ? fmt::format(" The first {} are here, and all in result.json.", max_rules)
          : ""));
  const auto add_group = [&](const auto& group) {
    std::vector<std::string> lines;
    for (const std::string_view rule : group.second) {
      append_rule(lines, rule);
    }
    page.subheading(group.first);
    page.listing(lines);
  };
  constexpr size_t max_unfolded_rules = 8;
  const size_t unfolded = groups.front().second.size() <= max_unfolded_rules ? 1 : 0;
  std::for_each_n(groups.begin(), unfolded, add_group);
  if (groups.size() > unfolded) {
    page.folded(unfolded > 0 ? "The other rules" : "The rules",
                [&] { std::for_each(groups.begin() + unfolded, groups.end(), add_group); });
  }
}

void add_time(Page& page, const RunSummary& run, const RunData& data) {
  page.section("Time");
  const double total = entry_of(run.seconds, "total");
  double rest = total;
  std::vector<Bar> bars;
  const auto add = [&](const char* label, double seconds) {
    if (std::isfinite(seconds)) {
      rest -= seconds;
      bars.push_back({label, seconds, fixed(100 * seconds / total, 1) + "%"});
    }
  };
  add("Setup", entry_of(run.seconds, "setup"));
  add("MILP", entry_of(run.seconds, "milp"));
  add("Oracles", entry_of(run.seconds, "oracle"));
  add("Sampler", entry_of(run.seconds, "sampler"));
  add("Learner", entry_of(run.seconds, "learner"));
  if (const double proof_seconds = entry_of(run.seconds, "proof"); proof_seconds > 0) {
    add("Proof", proof_seconds);
  }
  add("Other", std::max(rest, 0.0));
  page.figure(
      "time", "Where the time went",
      fmt::format("The run took {} s and {} evaluations of a step.{}", significant(total),
                  fixed(entry_of(run.samples, "step_evaluations"), 0),
                  data.steps == 0
                      ? ""
                      : fmt::format(" Gathering this report's data took {} s and {} more.",
                                    significant(data.seconds, 2), fixed(data.step_evaluations, 0))),
      [&](Svg& svg) { draw_bars(svg, bars, "Wall-clock time (s)", {colour::blue}); });
  std::string versions = "Run with gridbrace " + run.versions.gridbrace;
  for (const auto& [plugin, version] : run.versions.plugins) {
    versions += fmt::format(", {} {}", plugin, version);
  }
  page.paragraph(versions + ". What a rerun needs is in result.json.");
}

}  // namespace

std::string money(const RunSummary& run, double amount) {
  return fmt::format("{} {}", fixed(amount, 2), run.currency);
}

Axis horizon_axis(const RunData& data, int intervals) { return Clock(data).axis(intervals); }

Axis horizon_axis(const RunData& data, const Svg& svg) {
  return horizon_axis(data, svg.is_narrow() ? 5 : 12);
}

std::string margin_text(const Finding& finding) {
  const std::string& kind = finding.kind;
  const bool is_violated = finding.value > GB_TOLERANCE;
  if (kind == "no solution") {
    return "the flow does not converge";
  }
  if (kind == loss_of_supply) {
    return "its island is dead";
  }
  if (!is_violated && finding.value > -1e-5) {
    return "at its limit";
  }
  const double size = std::abs(finding.value);
  const bool is_of_rating = kind == "line" || kind == "generator" || kind == "inverter" ||
                            kind == "grid connection" || kind == "minimum output" ||
                            kind == "maximum output" || kind.starts_with("storage ");
  const bool is_of_capacity = kind == "backup energy" || kind == "room to charge";
  const std::string amount = is_of_rating ? significant(100 * size, 2) + "% of its rating"
                             : is_of_capacity
                                 ? significant(100 * size, 2) + "% of its capacity"
                                 : significant(size, 2) + (kind.ends_with("voltage")     ? " pu"
                                                           : kind.ends_with("frequency") ? " Hz"
                                                           : kind.ends_with("_mw")       ? " MW"
                                                           : kind.ends_with("_minutes")  ? " min"
                                                                                         : "");
  return is_violated ? fmt::format("missed by {}", amount) : amount + " to spare";
}

std::string finding_text(const Finding& finding) {
  if (!finding.reading.empty()) {
    return finding.reading;
  }
  const bool names_kind = finding.element.starts_with(finding.kind);
  return fmt::format("{}{}: {}", finding.element, names_kind ? "" : ", " + finding.kind,
                     margin_text(finding));
}

Page run_page(const RunSummary& run, const RunData& data) {
  Page page(run.case_name, subtitle(run, data));
  add_opening(page, run, data);
  const bool has_schedule = !data.dispatch.load_mw.empty();
  if (has_schedule) {
    add_outage_section(page, run, data);
  }
  add_warnings(page, run);
  if (has_schedule && run.feasible()) {
    add_setpoint_section(page, data);
  }
  if (has_schedule) {
    add_closest_violations(page, data);
    add_schedule_sections(page, run, data);
    add_totals_section(page, data);
    add_marginal_section(page, run, data);
    add_scenario_section(page, data);
  }
  if (data.steps > 0) {
    add_feeder_section(page, data);
  }
  if (has_schedule) {
    add_reason_section(page, data);
  }
  page.part("Research: how the search went");
  add_cost_comparison(page, run, data);
  if (has_schedule) {
    add_economic_violations(page, run, data);
  }
  add_convergence(page, run);
  add_rules(page, run);
  add_time(page, run, data);
  return page;
}

}  // namespace gridbrace::report
