/// The module of the power balance, trade and the reserve. Its rows have a file of their own.
#include "equipment/balance.hpp"

#include "equipment/modules.hpp"

namespace gridbrace {
namespace {

/// `limits` is the grid or a part of the network.
void audit_exchange(LinearAudit& audit, std::string_view element, int step, double import_mw,
                    const auto& limits) {
  audit.check(limits.connected ? "max_buy_mw" : "power shortfall", element, step,
              import_mw - limits.max_buy_mw);
  audit.check(limits.connected ? "max_sell_mw" : "power surplus", element, step,
              -import_mw - limits.max_sell_mw);
}

void audit_balance(LinearAudit& audit, int step) {
  const Case& grid_case = audit.grid_case;
  const auto point = audit.layout.step(audit.schedule, step);
  if (grid_case.parts.empty()) {
    audit_exchange(audit, grid_case.grid.connected ? "grid" : "microgrid", step,
                   point[audit.layout.grid_mw()], grid_case.grid);
  }
  for (size_t index = 0; index < grid_case.parts.size(); ++index) {
    const NetworkPart& part = grid_case.parts[index];
    audit_exchange(audit, part.name, step, part_import_mw(grid_case, index, step, point), part);
    if (!grid_case.min_reserve_mw.empty()) {
      audit.check("min_reserve_mw", part.name, step,
                  std::min(0.0, grid_case.min_reserve_mw[step]) -
                      part_reserve_mw(grid_case, index, step, point));
    }
  }
  const double reserve_mw = spinning_reserve_mw(grid_case, step, point);
  if (!grid_case.min_reserve_mw.empty()) {
    audit.check("min_reserve_mw", "reserve", step, grid_case.min_reserve_mw[step] - reserve_mw);
  }
  if (!grid_case.max_reserve_mw.empty()) {
    audit.check("max_reserve_mw", "reserve", step, reserve_mw - grid_case.max_reserve_mw[step]);
  }
}

class BalanceModule : public Module {
 public:
  void list_columns(const Case& grid_case, std::vector<ScheduleColumn>& columns) const override {
    columns.push_back({"grid.mw", Layout(grid_case).grid_mw(), ScheduleColumn::Use::derived});
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    add_balance_rows(model, formulation);
  }

  void audit(LinearAudit& audit) const override {
    for (int step = 0; step < audit.grid_case.steps; ++step) {
      audit_balance(audit, step);
    }
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    range.cut(
        {&part.min_reserve_mw, &part.max_reserve_mw, &part.grid.buy_price, &part.grid.sell_price});
  }
};

}  // namespace

const Module& balance_module() {
  static const BalanceModule module;
  return module;
}

}  // namespace gridbrace
