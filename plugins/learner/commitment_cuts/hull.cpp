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

  /// A storage gets copies only if a row of some cell names it.
  void note_needs(const Cell& cell) {
    const auto [least_mw, most_mw] = atlas_.storage_range_mw(cell);
    const auto is_named = [&](size_t column) {
      return std::any_of(cell.cuts().begin(), cell.cuts().end(),
                         [&](const Cut& cut) { return cut.binds && cut.slopes[column] != 0; });
    };
    for (size_t b = 0; b < layout_.storages; ++b) {
      if (least_mw > -infinity || most_mw < infinity || is_named(layout_.storage_mw(b))) {
        is_split_[charge_[b]] = is_split_[discharge_[b]] = true;
      }
      if (is_named(layout_.storage_mwh(b))) {
        is_split_[layout_.storage_mwh(b)] = true;
      }
    }
  }

  void add_cell(const Cell& cell) {
    const int32_t chosen = lesson_.add_binary(step_);
    choices_.push_back({chosen, 1});
    std::vector<Terms> copies(layout_.width);
    copy_generators(cell, chosen, copies);
    Terms storage_mw;
    for (size_t b = 0; b < layout_.storages; ++b) {
      copy_storage(cell, b, chosen, copies);
      const Terms& power = copies[layout_.storage_mw(b)];
      storage_mw.insert(storage_mw.end(), power.begin(), power.end());
    }
    const auto [least_mw, most_mw] = atlas_.storage_range_mw(cell);
    if (least_mw > -infinity) {
      lesson_.add_at_least(with(storage_mw, {chosen, -least_mw}), 0);
    }
    if (most_mw < infinity) {
      lesson_.add_at_most(with(storage_mw, {chosen, -most_mw}), 0);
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
    if (const size_t j = layout_.storage_mwh(b); is_split_[j]) {
      Terms room{{chosen, -1}};
      copies[j] = {{add_copy(j, cell.upper()[j], room), 1}};
      lesson_.add_at_most(room, 0);
    }
  }

  void add_cut(const Cut& cut, int32_t chosen, int32_t miss, const std::vector<Terms>& copies) {
    // In megawatts, unless that would let a solver's tolerance eat the margin.
    const double scale = 1 / std::clamp(cut.steepness(), 1e-4, 1.0);
    Terms terms{{chosen, -cut.limit * scale}};
    for (size_t j = 0; j < copies.size(); ++j) {
      for (const Term& term : copies[j]) {
        terms.push_back({term.column, term.coefficient * cut.slopes[j] * scale});
      }
    }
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
