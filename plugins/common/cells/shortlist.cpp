#include "shortlist.hpp"

#include <cmath>
#include <numeric>

namespace gridbrace::cells {

void Planner::set_aim(size_t index, Aim aim) {
  aims_.resize(std::max(aims_.size(), index + 1));
  editions_.resize(aims_.size());
  if (!(aims_[index] == aim)) {
    aims_[index] = std::move(aim);
    ++editions_[index];
  }
}

void Planner::begin_round(const gb_round& round) {
  const Layout& layout = atlas_->layout();
  const auto [sell_price, buy_price] = atlas_->energy_prices(step_);
  const double scale = atlas_->price_scale();
  set_aim(priced, atlas_->priced_aim(step_, round));

  const Aim idle{Point(layout.width), Point(layout.storages, 100 * scale),
                 Point(layout.storages, 100 * scale)};
  Aim drained = idle;
  for (size_t b = 0; b < layout.storages; ++b) {
    drained.prices[layout.storage_mwh(b)] = 10 * scale / atlas_->grid_case().step_hours;
  }
  set_aim(thrifty, drained);

  Aim as_answered{Point(layout.width), {}, {}, Point(layout.width)};
  for (size_t b = 0; round.answer != nullptr && b < layout.storages; ++b) {
    const double* point = round.answer->point + step_ * layout.width;
    as_answered.held[layout.storage_mw(b)] = point[layout.storage_mw(b)];
    if (atlas_->levels_matter()) {
      as_answered.held[layout.storage_mwh(b)] = point[layout.storage_mwh(b)];
    }
  }
  set_aim(held, as_answered);

  const double nudge = 1e-3 * scale;
  for (size_t b = 0; b < layout.storages; ++b) {
    Aim charging = idle;
    charging.charge_prices[b] = -buy_price - nudge;
    set_aim(first_extreme + 2 * b, charging);
    Aim discharging = idle;
    discharging.discharge_prices[b] = sell_price - nudge;
    set_aim(first_extreme + 2 * b + 1, discharging);
  }

  companions_.clear();
  if (atlas_->commitments_are_coupled()) {
    constexpr size_t reach = 2;
    companions_.push_back(&atlas_->cell(step_, atlas_->fullest(step_)));
    const size_t end = round.answer != nullptr && round.iteration > 0
                           ? std::min(layout.steps, step_ + reach + 1)
                           : 0;
    for (size_t other = step_ - std::min(step_, reach); other < end; ++other) {
      const Commitment& on =
          atlas_->cell_of(other, {round.answer->point + other * layout.width, layout.width}).on();
      if (atlas_->allows(step_, on)) {
        companions_.push_back(&atlas_->cell(step_, on));
      }
    }
  }
}

const Plan& Planner::plan(const Cell& cell, size_t aim) {
  std::vector<Memo>& memos = memos_[&cell];
  memos.resize(aims_.size());
  Memo& memo = memos[aim];
  if (memo.revision == cell.revision() && memo.edition == editions_[aim]) {
    return memo.plan;
  }
  // No aim changes whether a cell has room at all, and a new cut that spares a plan leaves it best.
  const bool same_cuts = memo.revision == cell.revision();
  const bool stays_short = same_cuts && !memo.plan.feasible() && aim != held;
  const bool stays_best = memo.edition == editions_[aim] && memo.plan.feasible() &&
                          memo.removals == cell.removals() && !cell.has_fence() &&
                          cell.excess(memo.plan.point) <= 1e-10;
  if (!stays_short && !stays_best) {
    memo.plan = plan_cell(*atlas_, cell, aims_[aim]);
  }
  memo.revision = cell.revision();
  memo.removals = cell.removals();
  memo.edition = editions_[aim];
  return memo.plan;
}

double Planner::allowance() const {
  const double units = atlas_->commitments_are_coupled() ? 2 : atlas_->frugal() ? 0.3 : 1;
  return units * (atlas_->unit_premium(step_) + 0.01 * atlas_->price_scale());
}

bool Planner::matches(const Cell& cell, const Plan& plan) const {
  const Layout& layout = atlas_->layout();
  const double cost_to_match = plan.cost + 1e-5 * atlas_->price_scale();
  // Mostly the generators' least output settles it, without an LP.
  Point point = cell.lower();
  std::copy_n(plan.point.begin() + layout.storage_mw(0), 2 * layout.storages,
              point.begin() + layout.storage_mw(0));
  const double reserve_mw =
      std::inner_product(point.begin(), point.end(), atlas_->reserve_slopes().begin(), 0.0);
  const auto [least_mw, most_mw] = atlas_->reserve_range_mw(cell);
  if (reserve_mw < least_mw - 1e-9) {
    return false;
  }
  if (reserve_mw <= most_mw + 1e-9 && cell.excess(point) <= 1e-9 &&
      atlas_->cost(step_, point) <= cost_to_match) {
    return true;
  }
  return plan_cell(*atlas_, cell, {Point(layout.width), {}, {}, point}).cost <= cost_to_match;
}

std::vector<Cell*> shortlist(Planner& planner, size_t most_cells) {
  constexpr size_t most_infeasible_cells = 2;
  std::vector<Cell*> ranked;
  for (auto& [on, cell] : planner.atlas().cells(planner.step())) {
    if (cell.charted() && planner.plan(cell, Planner::priced).shortfall < infinity) {
      ranked.push_back(&cell);
    }
  }
  const auto priced = [&](const Cell* cell) -> const Plan& {
    return planner.plan(*cell, Planner::priced);
  };
  std::stable_sort(ranked.begin(), ranked.end(), [&](const Cell* a, const Cell* b) {
    return std::pair(priced(a).shortfall, priced(a).value) <
           std::pair(priced(b).shortfall, priced(b).value);
  });
  if (ranked.empty() || !priced(ranked.front()).feasible()) {
    ranked.resize(std::min(ranked.size(), most_infeasible_cells));
    return ranked;
  }
  std::erase_if(ranked, [&](const Cell* cell) { return !priced(cell).feasible(); });

  std::vector<Cell*> listed{ranked.front()};
  const auto is_listed = [&](Cell* cell) {
    return std::find(listed.begin(), listed.end(), cell) != listed.end();
  };
  for (const size_t aim : {Planner::thrifty, Planner::held}) {
    Cell* winner =
        *std::min_element(ranked.begin(), ranked.end(), [&](const Cell* a, const Cell* b) {
          return planner.plan(*a, aim).value < planner.plan(*b, aim).value - 1e-9;
        });
    if (!is_listed(winner) && planner.plan(*winner, aim).feasible()) {
      listed.push_back(winner);
    }
  }
  const double most_value = priced(ranked.front()).value + planner.allowance();
  for (Cell* cell : ranked) {
    if (listed.size() >= most_cells || priced(cell).value > most_value) {
      break;
    }
    // A cell that does nothing better in its own step may still spare a start.
    if (planner.atlas().commitments_are_coupled() && !is_listed(cell)) {
      listed.push_back(cell);
    }
    for (size_t aim = 0; aim < planner.aim_count() && !is_listed(cell); ++aim) {
      const Plan& plan = planner.plan(*cell, aim);
      if (aim != Planner::held && plan.feasible() &&
          std::none_of(listed.begin(), listed.end(),
                       [&](Cell* other) { return planner.matches(*other, plan); })) {
        listed.push_back(cell);
      }
    }
  }
  for (Cell* cell : planner.companions()) {
    if (!is_listed(cell) && cell->charted() && priced(cell).feasible()) {
      listed.push_back(cell);
    }
  }
  return listed;
}

}  // namespace gridbrace::cells
