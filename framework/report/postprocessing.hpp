/// Post-processing: collects what a report shows of a finished run, within a bounded time.
#pragma once

#include <unordered_map>

#include "case/case_reader.hpp"
#include "marginal/marginal_costs.hpp"
#include "model/intact.hpp"
#include "report/oracle_queries.hpp"

namespace gridbrace::report {

/// How the run was asked for, from which the report words commands about it.
struct Invocation {
  std::string pipeline_path;
  std::vector<Override> overrides;
  std::string directory;
};

/// Never fails for an oracle's fault: the data then say what is missing.
[[nodiscard]] RunData postprocess_run(const Pipeline& pipeline, const LoadedCase& loaded,
                                      const RunResult& result, const Invocation& invocation);

/// The mean of `value_of(step)` in each column, over the steps where it is known.
[[nodiscard]] Values column_means(const RunData& data, const std::function<double(int)>& value_of);

/// 0 to count - 1 in such an order that any first part of it is spread over the whole range.
[[nodiscard]] Indices bisection_order(int count);

/// The index of the outage behind each scenario's name, which is DEVIATION/OUTAGE or OUTAGE alone.
[[nodiscard]] std::unordered_map<std::string, size_t> outages_by_scenario(const Case& grid_case);

[[nodiscard]] int threatened_steps(const Case& grid_case, const Outage& outage);

/// A violation's kind, with "loss of supply" for a dead bus or flexible load.
[[nodiscard]] std::string kind_of(const Violation& violation);
[[nodiscard]] std::string kind_of(const gb_constraint& constraint, double value,
                                  const Wording& wording);

/// "line overload" for the kind "line", which alone would not say what is wrong.
[[nodiscard]] std::string failure_in_words(std::string_view kind);

/// The indices of the `count` greatest scores, the greatest first.
[[nodiscard]] Indices greatest(const Values& scores, size_t count);

/// Fills in the scenarios, the margins, the losses, the feeder and the outages. `audit` may be
/// null.
void collect_grid(const Case& grid_case, const Audit* audit, OracleQueries& queries, RunData& data);

/// Fills in the causes and the reasons of `data.generators`, which stand for these of the case.
void collect_reasons(const Case& grid_case, const Schedule& schedule, const Indices& generators,
                     OracleQueries& queries, RunData& data);

[[nodiscard]] Violations violations_of(const Audit& audit, const OracleQueries& queries,
                                       const RunData& data);
/// Of a schedule that comes from the MILP, so that only the oracles can object to it.
[[nodiscard]] Violations query_violations(const Schedule& schedule, OracleQueries& queries,
                                          const RunData& data);

[[nodiscard]] std::vector<TotalView> collect_totals(const Audit& audit);
[[nodiscard]] MarginalView collect_marginal_costs(const MarginalCosts& costs, const RunData& data);

[[nodiscard]] Setpoints collect_setpoints(const Case& grid_case, const Schedule& schedule);

/// Fills in the risk of a feasible schedule, and each margin's part of it.
void collect_risk(const Pipeline& pipeline, const Case& grid_case, const RunResult& result,
                  const Invocation& invocation, OracleQueries& queries, RunData& data);

}  // namespace gridbrace::report
