/// The ways in which a restricted master problem holds one step.
#include <cmath>
#include <numeric>

#include "restricted_master.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

void RestrictedMaster::add_step(size_t step) {
  const Listing& listing = spec_.steps[step];
  const bool needs_incumbent =
      listing.keeps_incumbent &&
      std::ranges::none_of(listing.copied, [&](const Disjunct* one) { return is_incumbent(*one); });
  if (listing.copied.size() == 1 && listing.offered.empty() && !needs_incumbent) {
    add_single(*listing.copied.front());
    return;
  }
  if (listing.is_lifted) {
    add_lifted(step);
    return;
  }
  if (listing.shares_columns) {
    add_shared(step);
    return;
  }
  std::vector<Part>& parts = parts_[step];
  for (Disjunct* disjunct : listing.copied) {
    add_block_rows(parts.emplace_back(add_copy(*disjunct)));
    add_cuts(parts.back());
  }
  for (Disjunct* disjunct : listing.offered) {
    for (Offer& offer : disjunct->offers) {
      parts.push_back(add_offer(*disjunct, offer));
    }
  }
  if (needs_incumbent) {
    parts.push_back(add_incumbent(step));
  }
  if (!parts.empty()) {
    mix_switches(step);
    mix_columns(step);
  }
}

/// A step with one disjunct needs no weight and no copy.
void RestrictedMaster::add_single(Disjunct& disjunct) {
  const Block& block = problem_.blocks[disjunct.step()];
  for (size_t s = 0; s < block.switches.size(); ++s) {
    values_[block.switches[s]] = Value{static_cast<double>(disjunct.commitment()[s])};
  }
  Box box;
  block.narrow(disjunct.commitment(), box);
  Part& part = parts_[disjunct.step()].emplace_back(Part{&disjunct, nullptr, -1, {}});
  for (size_t k = 0; k < block.columns.size(); ++k) {
    const int32_t j = block.columns[k];
    const auto within_box = [&](double bound) {
      return std::max(box.lower[k], std::min(bound, box.upper[k]));
    };
    add_own_column(j, within_box(spec_.bounds.lower[j]), within_box(spec_.bounds.upper[j]));
    part.base.push_back(values_[j]->constant);
    part.rises.push_back(values_[j]->terms.empty() ? -1 : values_[j]->terms.front().column);
  }
  add_block_rows(part);
  add_cuts(part);
}

RestrictedMaster::Part RestrictedMaster::add_offer(Disjunct& disjunct, Offer& offer) {
  const auto step = static_cast<int32_t>(disjunct.step());
  const Column weight{0, 1, state_.penalty * offer.shortfall, false, step};
  return {&disjunct, &offer,
          add_column(key_of(Role::weight, step, disjunct.id(), offer.id), weight, 0),
          offer.columns};
}

RestrictedMaster::Part RestrictedMaster::add_incumbent(size_t step) {
  Disjunct* disjunct = state_.incumbent->disjuncts[step];
  const double shortfall = is_elastic() ? disjunct->shortfall_at(incumbent_point(step)) : 0;
  const Column weight{0, 1, state_.penalty * shortfall, false, static_cast<int32_t>(step)};
  return {disjunct, nullptr, add_column(key_of(Role::incumbent, step), weight, 1),
          state_.block_values(step, state_.incumbent->values)};
}

RestrictedMaster::Part RestrictedMaster::add_copy(Disjunct& disjunct) {
  const auto step = static_cast<int32_t>(disjunct.step());
  const Block& block = problem_.blocks[step];
  Box box;
  const double max_weight = block.narrow(disjunct.commitment(), box) ? 1 : 0;
  const bool is_start = is_incumbent(disjunct);
  Part part{&disjunct, nullptr,
            add_column(key_of(Role::weight, step, disjunct.id()), {0, max_weight, 0, false, step},
                       is_start ? 1 : 0),
            box.lower};
  for (size_t k = 0; k < block.columns.size(); ++k) {
    const double range = box.upper[k] - box.lower[k];
    int32_t& rise = part.rises.emplace_back(-1);
    if (range > tuning::min_entry) {
      rise = add_column(key_of(Role::copy, step, disjunct.id(), k), {0, range, 0, false, step},
                        is_start ? state_.incumbent->values[block.columns[k]] - box.lower[k] : 0);
      add_row(key_of(Role::copy_bound, step, disjunct.id(), k), -infinity,
              {{rise, 1}, {part.weight, -range}}, 0);
    }
  }
  return part;
}

/// Adds lower z <= dense . columns + terms <= upper z, with z the part's weight.
void RestrictedMaster::add_part_row(const Part& part, uint64_t key, double lower,
                                    std::span<const double> dense, double upper, Terms terms) {
  const double constant = std::inner_product(dense.begin(), dense.end(), part.base.begin(), 0.0);
  for (size_t k = 0; k < dense.size(); ++k) {
    if (part.rises[k] >= 0 && dense[k] != 0) {
      terms.push_back({part.rises[k], dense[k]});
    }
  }
  if (part.weight < 0) {
    add_row(key, lower - constant, std::move(terms), upper - constant);
    return;
  }
  terms.push_back({part.weight, 0});
  if (upper < infinity) {
    terms.back().coefficient = constant - upper;
    add_row(key, lower == upper ? 0 : -infinity, terms, 0);
  }
  if (lower > -infinity && lower < upper) {
    terms.back().coefficient = constant - lower;
    add_row(~key, 0, std::move(terms), infinity);
  }
}

void RestrictedMaster::add_block_rows(const Part& part) {
  const Disjunct& disjunct = *part.disjunct;
  const Block& block = problem_.blocks[disjunct.step()];
  Box box;
  block.narrow(disjunct.commitment(), box);
  for (size_t r = 0; r < block.rows.size(); ++r) {
    const Block::Row& row = block.rows[r];
    const double constant = row.constant_under(disjunct.commitment());
    std::vector<double> dense(block.columns.size());
    double least = constant;
    double most = constant;
    for (const auto [k, coefficient] : row.columns) {
      dense[k] = coefficient;
      least += coefficient * (coefficient > 0 ? box.lower : box.upper)[k];
      most += coefficient * (coefficient > 0 ? box.upper : box.lower)[k];
    }
    if (least < row.lower || most > row.upper) {
      add_part_row(part,
                   part.weight < 0 ? key_of(Role::block_row, disjunct.step(), r)
                                   : key_of(Role::copied_row, disjunct.step(), disjunct.id(), r),
                   row.lower - constant, dense, row.upper - constant, {});
    }
  }
}

void RestrictedMaster::add_cuts(Part& part) {
  const Disjunct& disjunct = *part.disjunct;
  const size_t step = disjunct.step();
  const Block& block = problem_.blocks[step];
  const Point start = is_incumbent(disjunct) ? incumbent_point(step) : Point{};
  if (is_elastic() && !disjunct.cuts().empty()) {
    part.shortfall = add_column(key_of(Role::shortfall, step, disjunct.id()),
                                {.cost = state_.penalty, .step = static_cast<int32_t>(step)},
                                is_incumbent(disjunct) ? disjunct.shortfall_at(start) : 0);
  }
  for (const Cut& cut : disjunct.cuts()) {
    const double scale = row_scale_for(cut.steepness);
    std::vector<double> dense(block.columns.size());
    block.add_to_columns(cut.gradient, scale, dense);
    // Tangents of a nonconvex constraint may rule out a feasible incumbent. They are moved back.
    const double moved_by = !is_elastic() && is_incumbent(disjunct) ? cut.excess(start) : 0;
    add_part_row(part, key_of(Role::cut, step, disjunct.id(), cut.id), -infinity, dense,
                 scale * (cut.limit + std::max(0.0, moved_by)),
                 part.shortfall >= 0 ? Terms{{part.shortfall, -scale}} : Terms{});
  }
}

/// The weights add up to 1, so a sum is written as the first part's value plus the weighted
/// differences of the others. Most of those are 0.
RestrictedMaster::Value RestrictedMaster::weighted_sum(size_t step, auto&& value_in) const {
  Value sum{value_in(parts_[step].front())};
  for (const Part& part : std::span(parts_[step]).subspan(1)) {
    if (const double difference = value_in(part) - sum.constant; difference != 0) {
      sum.terms.push_back({part.weight, difference});
    }
  }
  return sum;
}

void RestrictedMaster::mix_switches(size_t step) {
  const Block& block = problem_.blocks[step];
  Terms weights;
  for (const Part& part : parts_[step]) {
    weights.push_back({part.weight, 1});
  }
  add_row(key_of(Role::convexity, step), 1, std::move(weights), 1);
  for (size_t s = 0; s < block.switches.size(); ++s) {
    Value sum = weighted_sum(
        step, [s](const Part& part) -> double { return part.disjunct->commitment()[s]; });
    if (spec_.purpose == Purpose::search && !sum.terms.empty()) {
      add_linked_column(block.switches[s], std::move(sum), false);
    } else {
      values_[block.switches[s]] = std::move(sum);
    }
  }
}

void RestrictedMaster::add_shared(size_t step) {
  const Block& block = problem_.blocks[step];
  Part common{nullptr, nullptr, -1, {}, {}, -1, true};
  for (const int32_t j : block.columns) {
    add_own_column(j, spec_.bounds.lower[j], spec_.bounds.upper[j]);
    common.base.push_back(values_[j]->constant);
    common.rises.push_back(values_[j]->terms.empty() ? -1 : values_[j]->terms.front().column);
  }
  for (Disjunct* disjunct : spec_.steps[step].copied) {
    Part& part = parts_[step].emplace_back(common);
    part.disjunct = disjunct;
    part.weight =
        add_column(key_of(Role::weight, step, disjunct->id()),
                   {0, 1, 0, false, static_cast<int32_t>(step)}, is_incumbent(*disjunct) ? 1 : 0);
  }
  mix_switches(step);
  add_rows_of_block(step);
  add_shared_cuts(step);
}

void RestrictedMaster::add_lifted(size_t step) {
  const Block& block = problem_.blocks[step];
  for (const auto* columns : {&block.switches, &block.columns}) {
    for (const int32_t j : *columns) {
      add_own_column(j, spec_.bounds.lower[j], spec_.bounds.upper[j]);
    }
  }
  add_rows_of_block(step);
  const int32_t shortfall =
      add_column(key_of(Role::shortfall, step),
                 {.cost = tuning::lifted_penalty, .step = static_cast<int32_t>(step)}, 0);
  for (const LiftedCut& cut : state_.lifted_cuts[step]) {
    if (cut.is_active || spec_.purpose == Purpose::search) {
      const double moved_by =
          is_elastic() ? 0 : std::max(0.0, cut.excess(state_.incumbent->values));
      Terms terms = cut.terms;
      for (Term& term : terms) {
        term.coefficient /= cut.steepness;
      }
      (void)add_problem_row(key_of(Role::lifted_cut, cut.id), -infinity, terms,
                            (cut.limit + moved_by) / cut.steepness, {{shortfall, -1}});
    }
  }
}

/// Adds the block's own rows, for a step whose switches and columns are all in the model already.
void RestrictedMaster::add_rows_of_block(size_t step) {
  const Block& block = problem_.blocks[step];
  for (size_t r = 0; r < block.rows.size() + block.bounds.size(); ++r) {
    const Block::Row& row =
        r < block.rows.size() ? block.rows[r] : block.bounds[r - block.rows.size()];
    Terms terms;
    for (const auto [s, coefficient] : row.switches) {
      terms.push_back({block.switches[s], coefficient});
    }
    for (const auto [k, coefficient] : row.columns) {
      terms.push_back({block.columns[k], coefficient});
    }
    if (terms.size() > 1) {
      (void)add_problem_row(r < block.rows.size() ? key_of(Role::block_row, step, r)
                                                  : key_of(Role::copy_bound, step, r),
                            row.lower, terms, row.upper);
    }
  }
}

/// Each cut a x <= b becomes a x <= sum of z h, with h the most that a x reaches in each disjunct.
void RestrictedMaster::add_shared_cuts(size_t step) {
  const Block& block = problem_.blocks[step];
  Pricer pricer(problem_, step);
  const Point start = incumbent_point(step);
  int32_t shortfall = -1;
  if (is_elastic()) {
    shortfall = add_column(key_of(Role::shortfall, step),
                           {.cost = state_.penalty, .step = static_cast<int32_t>(step)},
                           state_.incumbent->disjuncts[step]->shortfall_at(start));
  }
  for (const Part& owner : parts_[step]) {
    for (const Cut& cut : owner.disjunct->cuts()) {
      if (state_.cancelled()) {
        return;  // each cut takes an LP for each part, and the host will solve no more models
      }
      const double scale = row_scale_for(cut.steepness);
      Prices against{std::vector<double>(block.switches.size()),
                     std::vector<double>(block.columns.size())};
      block.add_to_columns(cut.gradient, -scale, against.columns);
      const Value reach = weighted_sum(step, [&](const Part& part) {
        const Disjunct& other = *part.disjunct;
        const double most = &part == &owner
                                ? scale * cut.limit
                                : -pricer.price(other.commitment(), other.cuts(), against).value;
        return is_incumbent(other) && !is_elastic()
                   ? std::max(most, scale * (cut.limit + cut.excess(start)))
                   : most;
      });
      Terms terms;
      for (size_t k = 0; k < block.columns.size(); ++k) {
        if (against.columns[k] != 0) {
          terms.push_back({block.columns[k], -against.columns[k]});
        }
      }
      Terms own;
      for (const auto [weight, difference] : reach.terms) {
        own.push_back({weight, -difference});
      }
      if (shortfall >= 0) {
        own.push_back({shortfall, -scale});
      }
      (void)add_problem_row(key_of(Role::cut, step, owner.disjunct->id(), cut.id), -infinity, terms,
                            reach.constant, std::move(own));
    }
  }
}

void RestrictedMaster::mix_columns(size_t step) {
  const Block& block = problem_.blocks[step];
  const std::vector<Part>& parts = parts_[step];
  for (size_t k = 0; k < block.columns.size(); ++k) {
    Value sum = weighted_sum(step, [k](const Part& part) { return part.base[k]; });
    for (const Part& part : parts) {
      if (!part.rises.empty() && part.rises[k] >= 0) {
        sum.terms.push_back({part.rises[k], 1});
      }
    }
    if (state_.pool.may_rise_freely(block.loose_coordinates[k])) {
      add_linked_column(block.columns[k], std::move(sum), true);
    } else {
      values_[block.columns[k]] = std::move(sum);
    }
  }
}

}  // namespace gridbrace::method
