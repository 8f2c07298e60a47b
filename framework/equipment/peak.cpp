/// The module of the price on the peak import, which utilities call a demand charge.
#include <fmt/core.h>

#include <utility>

#include "equipment/applying_steps.hpp"
#include "equipment/modules.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

bool counts_towards_peak(const Grid& grid, size_t step) {
  return grid.peak_applies.empty() || grid.peak_applies[step] != 0;
}

/// Calls visit(step, rise_mw) wherever the import exceeds all before it, up to the step before
/// `end`. Returns the peak.
double follow_peak(const Case& grid_case, std::span<const double> schedule, int end, auto&& visit) {
  const Layout layout(grid_case);
  double peak_mw = grid_case.grid.initial_peak_mw;
  for (int step = 0; step < end; ++step) {
    const double own_mw = import_mw(grid_case, step, layout.step(schedule, step));
    if (counts_towards_peak(grid_case.grid, step) && own_mw > peak_mw) {
      visit(step, own_mw - std::exchange(peak_mw, own_mw));
    }
  }
  return peak_mw;
}

double peak_before(const Case& grid_case, std::span<const double> schedule, int end) {
  return follow_peak(grid_case, schedule, end, [](int /*step*/, double /*rise_mw*/) {});
}

class PeakModule : public Module {
 public:
  void read(const Node& root, CaseContext& context, Case& grid_case) const override {
    const Node* node = root.find("grid");
    if (node == nullptr) {
      return;
    }
    for (const char* key : {"initial_peak_mw", "peak_when"}) {
      if (node->find(key) != nullptr && node->find("peak_price_per_mw") == nullptr) {
        throw InputError(node->at(key).where,
                         fmt::format("the grid has {}, but no price on its peak.", in_quotes(key)),
                         "Add \"peak_price_per_mw\", or remove it.");
      }
    }
    Grid& grid = grid_case.grid;
    grid.peak_price_per_mw = node->number_or("peak_price_per_mw", 0, non_negative);
    grid.initial_peak_mw = node->number_or("initial_peak_mw", 0, non_negative);
    if (const Node* when = node->find("peak_when")) {
      grid.peak_applies = read_switch_series(
          *when, "the grid", "Write 1 for each step whose import counts, and 0 for others.",
          context);
    }
  }

  /// One column holds what the peak exceeds the initial one by.
  void add_rows(SchedulingModel& model, Formulation /*formulation*/) const override {
    const Case& grid_case = model.features->grid_case();
    const Grid& grid = grid_case.grid;
    if (grid.peak_price_per_mw == 0) {
      return;
    }
    Model& milp = model.milp;
    const int32_t rise = model.add_column({"grid", "peak_rise_mw"}, {0, 0, grid.peak_price_per_mw});
    for (int32_t step = 0; step < grid_case.steps; ++step) {
      if (!counts_towards_peak(grid, step)) {
        continue;
      }
      Terms terms{{rise, -1}};
      double max_import_mw = 0;
      for (const Balance& balance : model.balances[step]) {
        terms.insert(terms.end(), {{balance.buy, 1}, {balance.sell, -1}});
        max_import_mw += milp.column_upper[balance.buy];
      }
      model.add_at_most({"grid", "peak"}, step, std::move(terms), grid.initial_peak_mw);
      milp.column_upper[rise] = std::max(milp.column_upper[rise], slack_bound(max_import_mw));
    }
  }

  /// Each rise of the peak is booked in the step that causes it.
  void each_cost(const Case& grid_case, std::span<const double> schedule,
                 const CostVisitor& visit) const override {
    if (const double price = grid_case.grid.peak_price_per_mw; price != 0) {
      follow_peak(grid_case, schedule, grid_case.steps, [&](int step, double rise_mw) {
        visit(step, &CostParts::peak, price * rise_mw);
      });
    }
  }

  void list_totals(const Case& grid_case, std::span<const double> schedule,
                   std::vector<Total>& totals) const override {
    if (grid_case.grid.peak_price_per_mw != 0) {
      totals.push_back({"grid.peak_mw", "The peak import that is paid for",
                        peak_before(grid_case, schedule, grid_case.steps), "MW"});
    }
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    range.cut({&part.grid.peak_applies});
  }

  /// A higher peak serves all the steps that are left, so a window bears only its share of the
  /// price. At the full price it would shave peaks that later windows must exceed anyway.
  void inherit(const Handover& handover, Case& window) const override {
    const Case& whole = handover.whole;
    if (whole.grid.peak_price_per_mw != 0) {
      window.grid.initial_peak_mw = peak_before(whole, handover.past, handover.range.first);
      window.grid.peak_price_per_mw *=
          share_of_steps_left(whole.grid.peak_applies, whole.steps, handover.range);
    }
  }
};

}  // namespace

const Module& peak_module() {
  static const PeakModule module;
  return module;
}

}  // namespace gridbrace
