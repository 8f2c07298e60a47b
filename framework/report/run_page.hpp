/// The report of a run, and its sections.
#pragma once

#include "report/page.hpp"
#include "report/stored.hpp"

namespace gridbrace::report {

/// `data` has no steps if the folder lacks report.json.
[[nodiscard]] Page run_page(const RunSummary& run, const RunData& data);

/// The verdict and the main figures, or what is wrong and the remedies.
void add_opening(Page& page, const RunSummary& run, const RunData& data);
void add_warnings(Page& page, const RunSummary& run);
void add_outage_facts(std::vector<Fact>& facts, const RunData& data);
void add_outage_section(Page& page, const RunSummary& run, const RunData& data);
void add_setpoint_section(Page& page, const RunData& data);
void add_schedule_sections(Page& page, const RunSummary& run, const RunData& data);
void add_storage_figure(Page& page, const RunSummary& run, const RunData& data);
void add_totals_section(Page& page, const RunData& data);
void add_marginal_section(Page& page, const RunSummary& run, const RunData& data);
void add_scenario_section(Page& page, const RunData& data);
void add_island_outputs(Page& page, const RunData& data);
void add_feeder_section(Page& page, const RunData& data);
void add_reason_section(Page& page, const RunData& data);
void add_closest_violations(Page& page, const RunData& data);
void add_economic_violations(Page& page, const RunSummary& run, const RunData& data);

[[nodiscard]] Axis horizon_axis(const RunData& data, int intervals);
/// For a plot that is as wide as the drawing.
[[nodiscard]] Axis horizon_axis(const RunData& data, const Svg& svg);
[[nodiscard]] inline Axis unlabelled(Axis axis) {
  axis.label.clear();
  return axis;
}

inline constexpr Pen limit_pen{colour::red, 1.2, "5 3"};

/// "0.02 pu to spare", or "missed by 3.1% of its rating".
[[nodiscard]] std::string margin_text(const Finding& finding);
/// Its reading, or for a folder of release 1.0 its element and margin.
[[nodiscard]] std::string finding_text(const Finding& finding);
[[nodiscard]] std::string money(const RunSummary& run, double amount);
/// A sentence if only the busiest of these units are shown, or "".
[[nodiscard]] std::string shown_of(size_t shown, int count, const char* units);
/// Draws a line where each window of a rolling run starts.
void mark_windows(Plot& plot, const RunSummary& run, const RunData& data);

}  // namespace gridbrace::report
