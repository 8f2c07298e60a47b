#include "reliability/blend.hpp"

#include "reliability/tuning.hpp"
#include "search/master.hpp"

namespace gridbrace::reliability {
namespace {

/// A smaller share of the budget is left out of its row, which it would only scale badly.
constexpr double min_budget_share = 1e-5;
/// For what is left out, and for the error of a measured risk.
constexpr double budget_tolerance = 0.01;

using Sides = std::array<int32_t, 2>;

/// Ties the columns that the oracles read to a mixture of the points that hold in this step.
/// Gives the column of its risk on each side, as a share of the budget.
Sides add_mixture(Candidates& candidates, size_t step, double budget, Model& rows) {
  const Features& features = candidates.host().features();
  const Layout& layout = features.layout();
  const bool is_whole = std::ranges::any_of(candidates.all(), [=](const Candidate& one) {
    return one.is_blend && one.audit.worst_by_step[step] > GB_TOLERANCE;
  });
  Terms weights;
  std::array<Terms, 2> risks;
  std::vector<std::span<const double>> points;
  for (const Candidate& candidate : candidates.all()) {
    const std::span<const double> point = layout.step(candidate.audit.schedule, step);
    const auto is_same = [&](const auto& other) { return std::ranges::equal(point, other); };
    if (candidate.audit.worst_by_step[step] > GB_TOLERANCE ||
        std::ranges::any_of(points, is_same)) {
      continue;
    }
    points.push_back(point);
    weights.push_back(
        {rows.add_column({.upper = 1, .integer = is_whole, .step = static_cast<int32_t>(step)}),
         1});
    for (size_t side = 0; side < risks.size(); ++side) {
      if (const double share = candidate.profile.by_side[side][step] / budget;
          share > min_budget_share) {
        risks[side].push_back({weights.back().column, share});
      }
    }
  }
  rows.add_equal(weights, 1);
  for (size_t column = 0; column < layout.width; ++column) {
    if (candidates.oracles().reads_column()[column] != 0) {
      Terms terms{{static_cast<int32_t>(features.index(step, column)), -1}};
      for (size_t k = 0; k < points.size(); ++k) {
        terms.push_back({weights[k].column, points[k][column]});
      }
      rows.add_equal(std::move(terms), 0);
    }
  }
  Sides columns{};
  for (size_t side = 0; side < risks.size(); ++side) {
    columns[side] = rows.add_column({.step = static_cast<int32_t>(step)});
    risks[side].push_back({columns[side], -1});
    rows.add_equal(std::move(risks[side]), 0);
  }
  return columns;
}

/// Gives the column of a term of the chain. `before` is -1 in the first step.
int32_t add_chain_term(const RiskChain& chain, size_t step, int32_t risk, int32_t before,
                       Model& rows) {
  const int32_t term = rows.add_column({.step = static_cast<int32_t>(step)});
  for (const RiskChain::Secant& secant : chain.secants()) {
    Terms terms{{term, -1}, {risk, secant.own}};
    if (before >= 0) {
      terms.push_back({before, secant.before});
    }
    rows.add_at_most(std::move(terms), 0);
  }
  return term;
}

}  // namespace

Schedule blend(Candidates& candidates, Solver& solver, double effort, double budget) {
  Host& host = candidates.host();
  Model rows{.first_column = static_cast<int32_t>(host.features().all().size())};
  double cost_scale = 0;
  for (const Candidate& candidate : candidates.all()) {
    double sum = GB_TOLERANCE;
    std::ranges::for_each(candidate.audit.step_costs, [&](double cost) { sum += std::abs(cost); });
    cost_scale = std::max(cost_scale, sum);
  }
  const double overrun_price = tuning::overrun_price * cost_scale;
  Terms spent{{rows.add_column({.cost = overrun_price}), -1}};
  Sides before{-1, -1};
  for (size_t step = 0; step < host.layout().steps; ++step) {
    const Sides risks = add_mixture(candidates, step, budget, rows);
    for (size_t side = 0; side < risks.size(); ++side) {
      spent.push_back(
          {add_chain_term(candidates.chain(), step, risks[side], before[side], rows), 1});
    }
    before = risks;
  }
  rows.add_at_most(std::move(spent), 1 - budget_tolerance);

  const Candidate& start =
      *std::ranges::min_element(candidates.all(), {}, [&](const Candidate& one) {
        return std::pair(
            !one.audit.feasible(),
            one.audit.cost + overrun_price * std::max(0.0, one.summed_risk / budget - 1));
      });
  Master master(host, solver, {.neighbourhoods = true, .effort = effort});
  const gb_model model = rows.raw();
  master.teach({.struct_size = sizeof(gb_lesson), .effect = GB_LESSON_ADDS, .model = &model});
  return master.solve(start.audit.schedule, Effort::thorough).schedule;
}

}  // namespace gridbrace::reliability
