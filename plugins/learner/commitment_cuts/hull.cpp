#include "hull.hpp"

#include <cmath>

namespace gridbrace::cells {
namespace {

class Hull {
 public:
  Hull(Model& lesson, const sdk::Setup& setup, const Atlas& atlas, size_t step, Rigour rigour)
      : lesson_(lesson),
        setup_(setup),
        atlas_(atlas),
        layout_(atlas.layout()),
        step_(static_cast<int32_t>(step)),
        rigour_(rigour),
        parts_(setup.raw().features_per_step),
        is_split_(parts_.size()) {
    for (size_t g = 0; g < layout_.generators; ++g) {
      is_split_[Layout::generator_on(g)] = is_split_[layout_.generator_mw(g)] = true;
    }
    for (size_t k = 0; k < parts_.size(); ++k) {
      if (feature(k).role == GB_CHARGE_MW) {
        charge_.push_back(k);
      } else if (feature(k).role == GB_DISCHARGE_MW) {
        discharge_.push_back(k);
      }
    }
  }

  /// A storage or a curtailment gets copies only if a row of some cell names it.
  void note_needs(const Cell& cell) {
    const auto [least_mw, most_mw] = atlas_.reserve_range_mw(cell);
    const bool reserve_binds = least_mw > -infinity || most_mw < infinity;
    const auto is_named = [&](size_t column) {
      return (reserve_binds && atlas_.reserve_slopes()[column] != 0) ||
             std::any_of(cell.cuts().begin(), cell.cuts().end(),
                         [&](const Cut& cut) { return cut.binds && cut.slopes[column] != 0; });
    };
    for (size_t b = 0; b < layout_.storages; ++b) {
      if (is_named(layout_.storage_mw(b))) {
        is_split_[charge_[b]] = is_split_[discharge_[b]] = true;
      }
      if (is_named(layout_.storage_mwh(b))) {
        is_split_[layout_.storage_mwh(b)] = true;
      }
    }
    layout_.each_curtailment(atlas_.grid_case(), [&](const Renewable&, size_t j) {
      is_split_[j] = is_split_[j] || is_named(j);
    });
  }

  void add_cell(const Cell& cell) {
    const int32_t chosen = lesson_.add_binary(step_);
    choices_.push_back({chosen, 1});
    std::vector<Terms> copies(layout_.width);
    copy_generators(cell, chosen, copies);
    for (size_t b = 0; b < layout_.storages; ++b) {
      copy_storage(cell, b, chosen, copies);
    }
    layout_.each_curtailment(atlas_.grid_case(), [&](const Renewable&, size_t j) {
      copy_if_split(cell, j, chosen, copies);
    });
    const Terms reserve_mw = weighted(copies, atlas_.reserve_slopes(), 1);
    const auto [least_mw, most_mw] = atlas_.reserve_range_mw(cell);
    if (least_mw > -infinity) {
      lesson_.add_at_least(with(reserve_mw, {chosen, -least_mw}), 0);
    }
    if (most_mw < infinity) {
      lesson_.add_at_most(with(reserve_mw, {chosen, -most_mw}), 0);
    }
    const int32_t miss = rigour_ == Rigour::strict
                             ? -1
                             : lesson_.add_column({.cost = penalty(atlas_), .step = step_});
    for (const Cut& cut : cell.cuts()) {
      if (cut.binds) {
        add_cut(cut, chosen, miss, copies);
      }
    }
  }

  /// Makes each feature the sum of its copies.
  void finish() {
    const bool open = rigour_ == Rigour::open;
    const int32_t other = open ? lesson_.add_column({0, 1, 10 * penalty(atlas_), true, step_}) : -1;
    lesson_.add_equal(open ? with(choices_, {other, 1}) : choices_, 1);
    for (size_t k = 0; k < parts_.size(); ++k) {
      if (!is_split_[k]) {
        continue;
      }
      if (open) {
        // A generator more is the likelier to help, so each one earns back some of the penalty.
        const double reward = k < layout_.generators ? penalty(atlas_) / 1000 : 0;
        const int32_t rest = lesson_.add_column({0, feature(k).upper, -reward, false, step_});
        lesson_.add_at_most({{rest, 1}, {other, -feature(k).upper}}, 0);
        parts_[k].push_back({rest, 1});
      }
      lesson_.add_equal(with(parts_[k], {setup_.feature_index(step_, k), -1}), 0);
    }
  }

 private:
  static Terms with(Terms terms, Term more) {
    terms.push_back(more);
    return terms;
  }

  /// scale * slopes . point, in a cell's copies of the point's columns.
  static Terms weighted(const std::vector<Terms>& copies, const Point& slopes, double scale) {
    Terms terms;
    for (size_t j = 0; j < copies.size(); ++j) {
      for (const Term& term : copies[j]) {
        terms.push_back({term.column, term.coefficient * slopes[j] * scale});
      }
    }
    return terms;
  }

  [[nodiscard]] const gb_feature& feature(size_t column) const {
    return setup_.features()[setup_.feature_index(step_, column)];
  }

  /// A column that counts towards feature `column` and takes a share of `room` at its upper bound.
  int32_t add_copy(size_t column, double upper, Terms& room) {
    const int32_t copy = lesson_.add_column({.upper = upper, .step = step_});
    parts_[column].push_back({copy, 1});
    if (upper > 0) {
      room.push_back({copy, 1 / upper});
    }
    return copy;
  }

  /// One row for all generators: their own limits are in the host's rows already.
  void copy_generators(const Cell& cell, int32_t chosen, std::vector<Terms>& copies) {
    Terms room;
    for (size_t g = 0; g < layout_.generators; ++g) {
      if (cell.on()[g] == 0) {
        continue;
      }
      const size_t j = layout_.generator_mw(g);
      parts_[Layout::generator_on(g)].push_back({chosen, 1});
      parts_[j].push_back({chosen, cell.lower()[j]});
      copies[j] = {{chosen, cell.lower()[j]},
                   {add_copy(j, cell.upper()[j] - cell.lower()[j], room), 1}};
    }
    lesson_.add_at_most(with(room, {chosen, -static_cast<double>(room.size())}), 0);
  }

  /// Charge and discharge are copied apart, or a mix of cells could move energy without loss.
  void copy_storage(const Cell& cell, size_t b, int32_t chosen, std::vector<Terms>& copies) {
    if (const size_t j = layout_.storage_mw(b); is_split_[charge_[b]]) {
      Terms room{{chosen, -1}};
      copies[j] = {{add_copy(discharge_[b], cell.upper()[j], room), 1},
                   {add_copy(charge_[b], -cell.lower()[j], room), -1}};
      lesson_.add_at_most(room, 0);
    }
    copy_if_split(cell, layout_.storage_mwh(b), chosen, copies);
  }

  void copy_if_split(const Cell& cell, size_t j, int32_t chosen, std::vector<Terms>& copies) {
    if (is_split_[j]) {
      Terms room{{chosen, -1}};
      copies[j] = {{add_copy(j, cell.upper()[j], room), 1}};
      lesson_.add_at_most(room, 0);
    }
  }

  void add_cut(const Cut& cut, int32_t chosen, int32_t miss, const std::vector<Terms>& copies) {
    // In megawatts, unless that would let a solver's tolerance eat the margin.
    const double scale = 1 / std::clamp(cut.steepness(), 1e-4, 1.0);
    Terms terms = weighted(copies, cut.slopes, scale);
    terms.insert(terms.begin(), {chosen, -cut.limit * scale});
    lesson_.add_at_most(miss < 0 ? terms : with(terms, {miss, -scale}), 0);
  }

  Model& lesson_;
  const sdk::Setup& setup_;
  const Atlas& atlas_;
  const Layout& layout_;
  int32_t step_;
  Rigour rigour_;
  std::vector<Terms> parts_;  ///< per feature of the step
  std::vector<bool> is_split_;
  std::vector<size_t> charge_;
  std::vector<size_t> discharge_;
  Terms choices_;
};

}  // namespace

void add_hull(Model& lesson, const sdk::Setup& setup, const Atlas& atlas, size_t step,
              const std::vector<Cell*>& cells, Rigour rigour) {
  Hull hull(lesson, setup, atlas, step, rigour);
  for (const Cell* cell : cells) {
    hull.note_needs(*cell);
  }
  for (const Cell* cell : cells) {
    hull.add_cell(*cell);
  }
  hull.finish();
}

}  // namespace gridbrace::cells
