#include <cmath>

#include "equipment/balance.hpp"
#include "model/row_writer.hpp"

namespace gridbrace {
namespace {

class BalanceRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

  void add_step(int32_t step) {
    feeds_ = feeds_of(features_, step);
    model_.balances.emplace_back();
    for (size_t part = 0; part < parts_.size(); ++part) {
      add_balance(part, step);
    }
    add_reserve(step);
  }

 private:
  void add_balance(size_t index, int32_t step) {
    const NetworkPart& part = parts_[index];
    const double buy_price = part.connected ? case_.grid.buy_price[step] : 0;
    const double sell_price = part.connected ? case_.grid.sell_price[step] : 0;
    const std::string place = place_of(index);
    const int32_t buy = model_.add_column({"grid", "buy_mw" + place},
                                          {.cost = buy_price * case_.step_hours, .step = step});
    const int32_t sell = model_.add_column({"grid", "sell_mw" + place},
                                           {.cost = -sell_price * case_.step_hours, .step = step});
    Terms supply{{buy, 1}, {sell, -1}};
    append(supply, expression(step, layout_.grid_mw()).terms);
    for (const Feed& feed : feeds_) {
      if (case_.is_in_part(feed.bus, index)) {
        append_power(feed, step, supply);
      }
    }
    const int32_t row =
        model_.add_equal({"balance" + place}, step, supply, part_net_load_mw(case_, index, step));
    model_.balances.back().push_back({row, buy, sell});

    // What the units can take or give at most: far smaller big-Ms than a generous connection.
    const auto [min_mw, max_mw] = surplus_range_mw(index, step);
    milp_.column_upper[buy] = std::clamp(-min_mw, 0.0, is_tight_ ? part.max_buy_mw : infinity);
    milp_.column_upper[sell] = std::clamp(max_mw, 0.0, is_tight_ ? part.max_sell_mw : infinity);
    if (!is_tight_) {
      require((part.connected ? "grid.max_buy_mw" : "the load without a grid") + place, step,
              -infinity, {{buy, 1}}, part.max_buy_mw);
      require((part.connected ? "grid.max_sell_mw" : "the ban on a surplus without a grid") + place,
              step, -infinity, {{sell, 1}}, part.max_sell_mw);
    }
    // Otherwise buying and selling at once never pays, and eq. 7 and 8 hold by themselves.
    if (sell_price > buy_price) {
      forbid_buying_while_selling({row, buy, sell}, step);
    }
  }

  void add_reserve(int32_t step) {
    Terms capacity;
    for (const Feed& feed : feeds_) {
      if (feed.on_column) {
        capacity.push_back(running_capacity(feed, step));
      }
    }
    Terms available;
    for (size_t part = 0; part < parts_.size(); ++part) {
      const Terms own = reserve_terms(part, step);
      append(own, available);
      // Spare power adds up across parts, but covers no other part's load.
      if (parts_.size() > 1 && !case_.min_reserve_mw.empty()) {
        require("reserve.min_mw" + place_of(part), step,
                part_reserve_need_mw(case_, part, step) + std::min(0.0, case_.min_reserve_mw[step]),
                own, infinity);
      }
    }
    const double load_mw = reserve_need_mw(case_, step);
    expression(step, features_.capacity_mw()).terms = capacity;        // eq. 16
    expression(step, features_.reserve_mw()) = {available, -load_mw};  // eq. 17
    if (!case_.min_reserve_mw.empty()) {                               // eq. 18
      const double needed_mw = load_mw + case_.min_reserve_mw[step];
      require("reserve.min_mw", step, needed_mw, available, infinity);
      if (is_tight_ && needed_mw > 0) {
        add_rounded_reserve(step, capacity, needed_mw);
      }
    }
    if (!case_.max_reserve_mw.empty()) {
      require("reserve.max_mw", step, -infinity, available, load_mw + case_.max_reserve_mw[step]);
    }
  }

  static void append(const Terms& more, Terms& terms) {
    terms.insert(terms.end(), more.begin(), more.end());
  }

  [[nodiscard]] std::string place_of(size_t part) const {
    return parts_.size() > 1 ? " in the " + parts_[part].name : "";
  }

  void append_power(const Feed& feed, int32_t step, Terms& terms) {
    for (const auto [column, coefficient] : expression(step, feed.column).terms) {
      terms.push_back({column, feed.mw_per_unit * coefficient});
    }
  }

  [[nodiscard]] Term running_capacity(const Feed& feed, int32_t step) const {
    return {model_.column_of(step, feed.on_column.value_or(0)), feed.max_mw};
  }

  /// What the decisions add to one part's reserve.
  Terms reserve_terms(size_t part, int32_t step) {
    Terms terms;
    for (const Feed& feed : feeds_) {
      if (case_.is_in_part(feed.bus, part) && feed.on_column) {
        terms.push_back(running_capacity(feed, step));
      } else if (case_.is_in_part(feed.bus, part) && feed.is_reserve) {
        append_power(feed, step, terms);
      }
    }
    return terms;
  }

  /// The least and the most that a part's units can leave over for the grid. Unavailable units
  /// count, since naming a conflict may lift that requirement.
  [[nodiscard]] std::pair<double, double> surplus_range_mw(size_t part, int32_t step) const {
    double capacity_mw = 0;
    for (const Feed& feed : feeds_) {
      capacity_mw += feed.on_column && case_.is_in_part(feed.bus, part) ? feed.max_mw : 0;
    }
    double min_mw = -part_net_load_mw(case_, part, step);
    double max_mw = min_mw + capacity_mw;
    for (const Feed& feed : feeds_) {
      if (case_.is_in_part(feed.bus, part)) {
        min_mw += feed.min_mw;
        max_mw += feed.on_column ? 0 : feed.max_mw;
      }
    }
    return {min_mw, max_mw};
  }

  /// Mixed-integer rounding of eq. 18, with the need itself and the units' sizes as divisors.
  void add_rounded_reserve(int32_t step, const Terms& capacity, double needed_mw) {
    constexpr size_t max_divisors = 4;
    constexpr double min_remainder_share = 0.01;  // a smaller one gives a weak, badly scaled cut
    std::vector<double> divisors{needed_mw};
    for (const Term& unit : capacity) {
      if (unit.coefficient > 0 && unit.coefficient < needed_mw) {
        divisors.push_back(unit.coefficient);
      }
    }
    std::sort(divisors.rbegin(), divisors.rend());
    divisors.erase(std::unique(divisors.begin(), divisors.end()), divisors.end());
    divisors.resize(std::min(divisors.size(), max_divisors));
    for (const double divisor : divisors) {
      const double units = std::ceil(needed_mw / divisor);
      const double remainder_mw = needed_mw - (units - 1) * divisor;
      if (remainder_mw < min_remainder_share * divisor) {
        continue;
      }
      Terms rounded;
      for (const auto& [on, size_mw] : capacity) {
        const double whole = std::floor(size_mw / divisor);
        const double worth_mw =
            whole * remainder_mw + std::min(size_mw - whole * divisor, remainder_mw);
        rounded.push_back({on, std::min(worth_mw, units * remainder_mw)});
      }
      for (const Feed& feed : feeds_) {
        if (feed.is_reserve && feed.output_column) {
          rounded.push_back({model_.column_of(step, *feed.output_column), feed.mw_per_unit});
        }
      }
      model_.add_at_least({"reserve", "rounding_cut"}, step, rounded, units * remainder_mw);
    }
  }

  std::vector<NetworkPart> parts_ = parts_of(case_);
  std::vector<Feed> feeds_;  ///< of the step in hand
};

}  // namespace

void add_balance_rows(SchedulingModel& model, Formulation formulation) {
  BalanceRows rows(model, formulation);
  for (int32_t step = 0; step < model.features->grid_case().steps; ++step) {
    rows.add_step(step);
  }
}

}  // namespace gridbrace
