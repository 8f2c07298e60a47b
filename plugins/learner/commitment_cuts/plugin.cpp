#include <gridbrace/learner.hpp>
#include <set>

#include "cells/shortlist.hpp"
#include "horizon_cuts.hpp"
#include "hull.hpp"
#include "rules_text.hpp"

namespace gridbrace::cells {
namespace {

class CommitmentCuts {
 public:
  static sdk::About about() {
    return {"commitment_cuts",
            "1.0.0",
            "Tangent cuts that bind only under the commitment they were sampled at.",
            {most_cells_option}};
  }

  explicit CommitmentCuts(const sdk::Setup& setup)
      : setup_(setup),
        atlas_(setup),
        horizon_(setup),
        most_cells_(static_cast<size_t>(setup.options().integer("max_commitments"))) {
    for (size_t step = 0; step < atlas_.layout().steps; ++step) {
      planners_.emplace_back(atlas_, step);
    }
  }

  void observe(const gb_sample& sample) {
    if (sample.step != GB_NO_STEP) {
      atlas_.observe(sample);
      has_step_samples_ = true;
    } else {
      horizon_.observe(sample);
    }
  }

  sdk::Lesson learn(const gb_round& round) {
    if (!has_step_samples_) {
      throw sdk::BadInput(
          "it needs samples of single steps with gradients. Use the sampler commitment_search.");
    }
    bool is_news = round.iteration == 0 || horizon_.revision() != taught_horizon_revision_;
    taught_horizon_revision_ = horizon_.revision();
    if (round.answer == nullptr && rigour_ != Rigour::open) {
      rigour_ = rigour_ == Rigour::strict ? Rigour::elastic : Rigour::open;
      is_news = true;
    }

    sdk::Lesson lesson(setup_, GB_LESSON_REPLACES);
    bool is_strict = rigour_ == Rigour::strict;
    for (Planner& planner : planners_) {
      planner.begin_round(round);
      const std::vector<Cell*> cells = choose_cells(planner, round);
      is_news = take_note(planner.step(), cells, round) || is_news;
      Rigour rigour = cells.empty() ? Rigour::open : rigour_;
      if (rigour == Rigour::strict && !planner.plan(*cells.front(), Planner::priced).feasible()) {
        rigour = Rigour::elastic;
      }
      is_strict = is_strict && rigour == Rigour::strict;
      add_hull(lesson.model, setup_, atlas_, planner.step(), cells, rigour);
      lesson.rules += describe_cells(setup_, atlas_.grid_case(), cells);
    }
    horizon_.add_to(lesson.model, penalty(atlas_));
    if (is_strict) {
      lesson.assumption =
          "Under each commitment the oracles' constraints are convex, and no commitment off the "
          "learner's shortlist does better.";
    }
    if (atlas_.give_up_failed_estimates(round)) {
      is_news = true;
      offered_.clear();
      rigour_ = Rigour::strict;
    }
    is_news = is_news || atlas_.estimates_are_unproven();
    lesson.effect = is_news ? GB_LESSON_REPLACES : GB_LESSON_UNCHANGED;
    return lesson;
  }

 private:
  /// What the MILP has been told of a cell.
  struct Taught {
    int loosenings = 0;
    std::vector<Cut> cuts;
  };

  [[nodiscard]] std::span<const double> point_of(const gb_sample& schedule, size_t step) const {
    return {schedule.point + step * atlas_.layout().width, atlas_.layout().width};
  }

  std::vector<Cell*> choose_cells(Planner& planner, const gb_round& round) {
    const size_t step = planner.step();
    std::vector<Cell*> cells = shortlist(planner, most_cells_);
    const auto include = [&](Cell& cell) {
      const bool usable = cell.charted() && (planner.plan(cell, Planner::priced).feasible() ||
                                             rigour_ != Rigour::strict);
      if (usable && std::find(cells.begin(), cells.end(), &cell) == cells.end()) {
        cells.push_back(&cell);
      }
    };
    for (const gb_sample* schedule : {round.best, round.answer}) {
      if (schedule != nullptr && (round.iteration > 0 || schedule->feasible != 0)) {
        Cell& cell = atlas_.cell_of(step, point_of(*schedule, step));
        cell.mark_binding(point_of(*schedule, step));
        include(cell);
      }
    }
    if (rigour_ != Rigour::strict) {
      include(atlas_.cell(step, atlas_.fullest(step)));
    }
    // The prices of coupled commitments swing from round to round, so earlier offers stand.
    for (auto& [on, cell] : atlas_.cells(step)) {
      if (atlas_.commitments_are_coupled() && offered_.contains(&cell) &&
          cells.size() < 3 * most_cells_) {
        include(cell);
      }
    }
    for (Cell* cell : cells) {
      for (size_t aim = 0; aim < planner.aim_count(); ++aim) {
        if (const Plan& plan = planner.plan(*cell, aim); !plan.point.empty()) {
          cell->mark_binding(plan.point);
        }
      }
    }
    return cells;
  }

  /// Returns whether the step's answer could be another for what has been learned.
  bool take_note(size_t step, const std::vector<Cell*>& cells, const gb_round& round) {
    bool is_news = false;
    if (round.answer != nullptr) {
      const auto point = point_of(*round.answer, step);
      const Cell& cell = atlas_.cell_of(step, point);
      const Taught& taught = taught_[&cell];
      double foreseen = margin;
      for (const Cut& cut : taught.cuts) {
        foreseen = std::max(foreseen, cut.binds ? cut.excess(point) : 0);
      }
      is_news = cell.loosenings() > taught.loosenings ||
                (round.answer->oracle_violations[step] > 0 && cell.excess(point) > 1.01 * foreseen);
      taught_[&cell] = {cell.loosenings(), cell.cuts()};
    }
    for (const Cell* cell : cells) {
      is_news = offered_.insert(cell).second || is_news;
      taught_[cell] = {cell->loosenings(), cell->cuts()};
    }
    return is_news;
  }

  sdk::Setup setup_;
  Atlas atlas_;
  HorizonCuts horizon_;
  size_t most_cells_;
  std::vector<Planner> planners_;
  std::set<const Cell*> offered_;
  std::map<const Cell*, Taught> taught_;
  int taught_horizon_revision_ = 0;
  Rigour rigour_ = Rigour::strict;
  bool has_step_samples_ = false;
};

}  // namespace
}  // namespace gridbrace::cells

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::learner_plugin<gridbrace::cells::CommitmentCuts>();
}
