/// The module of fuels and their stocks. The generators' curves and the islands' needs have files
/// of their own.
#include "equipment/fuels.hpp"

#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "equipment/modules.hpp"
#include "equipment/quantities.hpp"
#include "model/row_writer.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

const Section& fuel_section() {
  using enum Key::Type;
  // clang-format off
  static const Section section{"fuels", "fuel", "A fuel, and the stock of it.", {
    {"unit", text, "none", "", "A label for all its amounts, such as `l`; nothing is converted"},
    {"price", number, "0", "per unit", "Paid as it is burned"},
    {"stock", number, "no limit", "units",
     "Before the first step. All its generators share it, wherever they are."},
    {"deliveries", series, "0", "units", "A series of the amounts that arrive as each step begins"},
    {"min_stock", series, "0", "units", "A series; the stock that must be left after each step"},
    {"island_hours", number, "0", "h",
     "For how long the stock must [carry the islands](model.md#fuel) of any outage, whenever it "
     "strikes"},
  }, false};
  // clang-format on
  return section;
}

Fuel read_fuel(const Entry& entry) {
  Fuel fuel{.name = entry.name(),
            .unit = entry.node.text_or("unit", ""),
            .price = entry.number("price"),
            .has_stock = entry.node.find("stock") != nullptr};
  for (const char* key : {"deliveries", "min_stock", "island_hours"}) {
    if (const Node* stray = entry.node.find(key); stray != nullptr && !fuel.has_stock) {
      throw InputError(stray->where,
                       fmt::format("{} has {}, but no \"stock\".", entry.owner(), in_quotes(key)),
                       "Add the \"stock\" that it starts with, or remove it.");
    }
  }
  if (fuel.has_stock) {
    fuel.initial_stock = entry.number("stock");
    fuel.deliveries = entry.series("deliveries");
    fuel.min_stock = entry.series("min_stock");
    fuel.island_hours = entry.number("island_hours");
  }
  return fuel;
}

std::string fuel_amount(const Fuel& fuel, double amount) {
  return fmt::format("{:.6g}{}{}", amount, fuel.unit.empty() ? "" : " ", fuel.unit);
}

/// Calls visit(g) for each generator that burns fuel number `f`.
void each_burner(const Case& grid_case, size_t f, auto&& visit) {
  for (size_t g = 0; g < grid_case.generators.size(); ++g) {
    if (grid_case.generators[g].fuel == static_cast<int>(f)) {
      visit(g);
    }
  }
}

/// About what one MW burns in one step, and so the scale of the tolerance.
double fuel_scale(const Case& grid_case, size_t f) {
  double scale = 0;
  each_burner(grid_case, f, [&](size_t g) {
    scale = std::max(scale, full_load_fuel_per_mwh(grid_case.generators[g]) * grid_case.step_hours);
  });
  return scale > 0 ? scale : 1;
}

/// In each step of a schedule before `end`.
Series fuel_burned(const Case& grid_case, size_t f, std::span<const double> schedule, int end) {
  Series burned(end);
  each_burner(grid_case, f, [&](size_t g) {
    for (int step = 0; step < end; ++step) {
      burned[step] +=
          grid_case.step_hours * value_of(grid_case, {Quantity::Kind::fuel, g}, step, schedule);
    }
  });
  return burned;
}

double sum_of_first(const Series& values, int count) {
  return std::accumulate(values.begin(), values.begin() + count, 0.0);
}

/// The rows bound the fuel burned so far, and not a stock in each step. Since that sum only rises,
/// a bound matters only if all later ones are higher, and few are. A search of a few steps can then
/// use the whole stock, where fixed stocks on both sides would force the same burn as before.
class FuelRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

  void add_stock(size_t f) {
    const Fuel& fuel = case_.fuels[f];
    // Entry n bounds the burn of the first n steps.
    Series by_stock(case_.steps + 1, infinity);
    Series by_islands = by_stock;
    double supply = fuel.initial_stock;
    for (int32_t step = 0; step < case_.steps; ++step) {
      supply += fuel.deliveries[step];
      by_stock[step + 1] = supply - fuel.min_stock[step];
      if (fuel.island_hours > 0) {
        by_islands[step] = std::min(by_islands[step], supply - fuel.island_need_before[step]);
        by_islands[step + 1] = supply - fuel.island_need_after[step];
      }
    }
    drop_implied(by_stock);
    drop_implied(by_islands);
    const double scale = fuel_scale(case_, f);
    const char* stock_key = std::ranges::max(fuel.min_stock) > 0 ? "min_stock" : "stock";
    int32_t burned = constant(0);
    for (int32_t first = 0, end = 0; end <= case_.steps; ++end) {
      if (end > first && std::min(by_stock[end], by_islands[end]) < infinity) {
        burned = add_burn(f, burned, {std::exchange(first, end), end}, scale);
      }
      for (const auto& [key, bound] :
           {std::pair(stock_key, by_stock[end]), {"island_hours", by_islands[end]}}) {
        if (bound < infinity) {
          require_scaled({fmt::format("fuels.{}.{}", fuel.name, key), std::max(0, end - 1), 0,
                          fuel.unit, scale},
                         -bound, {{burned, -scale}}, infinity);
        }
      }
    }
  }

 private:
  static void drop_implied(Series& bounds) {
    double lowest_later = infinity;
    for (auto bound = bounds.rbegin(); bound != bounds.rend(); ++bound) {
      const double own = std::exchange(*bound, infinity);
      if (own < lowest_later) {
        *bound = lowest_later = own;
      }
    }
  }

  /// A column that is at least `before` and the burn of these steps, in units of `scale`.
  int32_t add_burn(size_t f, int32_t before, StepRange range, double scale) {
    Terms terms{{before, 1}};
    double max_burned = 0;
    each_burner(case_, f, [&](size_t g) {
      const double weight = case_.step_hours / scale;
      max_burned += weight * range.end * range_of(case_, {Quantity::Kind::fuel, g}, 0).second;
      for (int32_t step = range.first; step < range.end; ++step) {
        for (const auto [column, rate] : model_.generator_terms[g].fuel_per_hour[step]) {
          terms.push_back({column, weight * rate});
        }
      }
    });
    const std::string key = "fuels." + case_.fuels[f].name;
    const int32_t burned = model_.add_column({key, fmt::format("burned({})", range.end - 1)},
                                             {0, slack_bound(max_burned)});
    terms.push_back({burned, -1});
    model_.add_at_most({key, "burn"}, range.end - 1, std::move(terms), 0);
    return burned;
  }
};

void audit_fuel(LinearAudit& audit, size_t f) {
  const Case& grid_case = audit.grid_case;
  const Fuel& fuel = grid_case.fuels[f];
  const double scale = fuel_scale(grid_case, f);
  const Series burned = fuel_burned(grid_case, f, audit.schedule, grid_case.steps);
  double stock = fuel.initial_stock;
  for (int step = 0; step < grid_case.steps; ++step) {
    const double before = stock + fuel.deliveries[step];
    stock = before - burned[step];
    audit.check("fuel stock", fuel.name, step, fuel.min_stock[step] - stock, scale);
    if (fuel.island_hours > 0 && fuel.island_need_before[step] + fuel.island_need_after[step] > 0) {
      audit.check(
          "island_hours", fuel.name, step,
          std::max(fuel.island_need_before[step] - before, fuel.island_need_after[step] - stock),
          scale);
    }
  }
}

/// A window must leave what each later step needs. With Allowance::pro_rata it burns no more than
/// its steps' share of what is free until then.
void inherit_stock(const Handover& handover, size_t f, Fuel& part) {
  const Fuel& fuel = handover.whole.fuels[f];
  const int first = handover.range.first;
  const int end = handover.range.end;
  part.initial_stock += sum_of_first(fuel.deliveries, first) -
                        sum_of_first(fuel_burned(handover.whole, f, handover.past, first), first);
  const double own_supply = part.initial_stock + sum_of_first(part.deliveries, end - first);
  double supply = own_supply;
  for (int step = end; step < handover.whole.steps; ++step) {
    const auto leave = [&](double need, int burning_steps) {
      const double share = handover.allowance == Allowance::pro_rata
                               ? static_cast<double>(end - first) / burning_steps
                               : 1;
      const double may_burn = share * std::max(0.0, supply - need);
      part.min_stock.back() = std::max(part.min_stock.back(), own_supply - may_burn);
    };
    supply += fuel.deliveries[step];
    leave(fuel.min_stock[step], step + 1 - first);
    if (fuel.island_hours > 0) {
      leave(fuel.island_need_before[step], step - first);
      leave(fuel.island_need_after[step], step + 1 - first);
    }
  }
}

class FuelModule : public Module {
 public:
  [[nodiscard]] const Section* section() const override { return &fuel_section(); }

  void read(const Node& root, CaseContext& context, Case& grid_case) const override {
    for (const Node& node : named_entries(root, section()->name)) {
      grid_case.fuels.push_back(read_fuel({node, *section(), context}));
    }
  }

  void link(const Node& root, CaseContext& /*context*/, Case& grid_case) const override {
    find_island_needs(grid_case);
    for (int f = 0; const Node& node : named_entries(root, section()->name)) {
      const Fuel& fuel = grid_case.fuels[f];
      const char* doubt =
          std::ranges::count(grid_case.generators, f++, &Generator::fuel) == 0
              ? "is the \"fuel\" of no generator"
          : fuel.island_hours > 0 && std::ranges::max(fuel.island_need_before) == 0
              ? "has \"island_hours\", but none of it is kept for islands: no outage islands its "
                "generators, or cheaper ones there cover the load"
              : nullptr;
      if (doubt != nullptr) {
        log(LogLevel::warning, fmt::format("{}: fuel {} {}.", node.where.text(), fuel.name, doubt));
      }
    }
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    for (size_t f = 0; const Fuel& fuel : model.features->grid_case().fuels) {
      if (const size_t index = f++; fuel.has_stock) {
        FuelRows(model, formulation).add_stock(index);
      }
    }
  }

  void audit(LinearAudit& audit) const override {
    for (size_t f = 0; f < audit.grid_case.fuels.size(); ++f) {
      if (audit.grid_case.fuels[f].has_stock) {
        audit_fuel(audit, f);
      }
    }
  }

  [[nodiscard]] std::string explain(const Case& grid_case,
                                    const LinearViolation& violation) const override {
    const auto& [kind, element, step, value] = violation;
    const auto fuel = std::ranges::find(grid_case.fuels, element, &Fuel::name);
    if (fuel == grid_case.fuels.end() || (kind != "fuel stock" && kind != "island_hours")) {
      return "";
    }
    return fmt::format("a stock of {} that is {} short of {}", fuel->name,
                       fuel_amount(*fuel, value),
                       kind == "island_hours"
                           ? fmt::format("what the islands burn in {:g} hours", fuel->island_hours)
                       : fuel->min_stock[step] > 0
                           ? "its min_stock of " + fuel_amount(*fuel, fuel->min_stock[step])
                           : "what has been burned");
  }

  void list_totals(const Case& grid_case, std::span<const double> schedule,
                   std::vector<Total>& totals) const override {
    const int steps = grid_case.steps;
    for (size_t f = 0; const Fuel& fuel : grid_case.fuels) {
      const auto add = [&](const char* key, const std::string& text, double value) -> Total& {
        return totals.emplace_back(
            Total{fmt::format("fuels.{}.{}", fuel.name, key), text, value, fuel.unit});
      };
      const double burned = sum_of_first(fuel_burned(grid_case, f++, schedule, steps), steps);
      add("burned", fmt::format("The {} that is burned", fuel.name), burned);
      if (fuel.has_stock) {
        add("final_stock", fmt::format("The {} that is left", fuel.name),
            fuel.initial_stock + sum_of_first(fuel.deliveries, steps) - burned)
            .min = std::max(fuel.min_stock.back(),
                            fuel.island_hours > 0 ? fuel.island_need_after.back() : 0);
      }
      if (fuel.island_hours > 0) {
        add("island_need",
            fmt::format("The most {} that islands burn in {:g} hours", fuel.name,
                        fuel.island_hours),
            std::max(std::ranges::max(fuel.island_need_before),
                     std::ranges::max(fuel.island_need_after)));
      }
    }
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    for (Fuel& fuel : part.fuels) {
      range.cut(
          {&fuel.deliveries, &fuel.min_stock, &fuel.island_need_before, &fuel.island_need_after});
    }
  }

  void inherit(const Handover& handover, Case& window) const override {
    for (size_t f = 0; f < window.fuels.size(); ++f) {
      if (window.fuels[f].has_stock) {
        inherit_stock(handover, f, window.fuels[f]);
      }
    }
  }
};

}  // namespace

const Module& fuel_module() {
  static const FuelModule module;
  return module;
}

}  // namespace gridbrace
