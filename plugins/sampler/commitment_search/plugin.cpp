#include <gridbrace/sampler.hpp>

#include "explorer.hpp"
#include "horizon_probes.hpp"
#include "visits.hpp"

namespace gridbrace::cells {
namespace {

class CommitmentSearch {
 public:
  static sdk::About about() {
    return {
        "commitment_search",
        "1.0.0",
        "Searches each step's commitments best first, taking gradients for commitment_cuts.",
        {sdk::integer_option("breadth", "3", 1, 1000,
                             "How many of a step's best commitments get their neighbours tried."),
         most_cells_option}};
  }

  explicit CommitmentSearch(const sdk::Setup& setup) : setup_(setup), atlas_(setup) {
    const Thoroughness thoroughness{
        static_cast<size_t>(setup.options().integer("breadth")),
        static_cast<size_t>(setup.options().integer("max_commitments"))};
    for (size_t step = 0; step < atlas_.layout().steps; ++step) {
      explorers_.emplace_back(atlas_, step, thoroughness).suggest(atlas_.fullest(step));
    }
  }

  void sample(const gb_round& round, const sdk::Evaluator& evaluator) {
    if (round.answer != nullptr) {
      probe_horizon(setup_, atlas_.grid_case(), *round.answer, evaluator);
      probe_answer(*round.answer, evaluator);
    }
    for (Explorer& explorer : explorers_) {
      explorer.begin_round(round);
    }
    if (round.iteration == 0 && !atlas_.frugal()) {
      propose_idle_schedule(evaluator);
    }
    std::vector<uint8_t> settled(explorers_.size());
    do {
      explore(settled, evaluator);
    } while (share_favourites(settled));
    atlas_.give_up_failed_estimates(round);
  }

 private:
  /// Steps farther apart than this do not share their best commitments.
  static constexpr size_t sharing_steps = 24;

  void probe_answer(const gb_sample& answer, const sdk::Evaluator& evaluator) {
    const size_t width = atlas_.layout().width;
    std::vector<Probe> probes;
    for (size_t step = 0; step < explorers_.size(); ++step) {
      const Point point(answer.point + step * width, answer.point + (step + 1) * width);
      Cell& cell = atlas_.cell_of(step, point);
      const Visit* known = cell.visit_near(point, 0);
      if (known == nullptr || cell.has_forgotten(*known)) {
        probes.push_back({&cell, point});
      }
    }
    visit(atlas_, probes, evaluator);
  }

  /// Gives the run a feasible schedule long before the first full search ends, where one exists
  /// that leaves the storages alone.
  void propose_idle_schedule(const sdk::Evaluator& evaluator) {
    for (std::vector<Probe> wave{{}}; !wave.empty(); visit(atlas_, wave, evaluator)) {
      wave.clear();
      for (Explorer& explorer : explorers_) {
        const auto probes = explorer.first_probes();
        wave.insert(wave.end(), probes.begin(), probes.end());
      }
    }
    std::vector<double> schedule;
    for (const Explorer& explorer : explorers_) {
      const Point* point = explorer.cheapest_idle_point();
      if (point == nullptr) {
        return;
      }
      schedule.insert(schedule.end(), point->begin(), point->end());
    }
    Batch batch;
    batch.add_schedule(schedule);
    evaluator.evaluate(batch);
  }

  void explore(std::vector<uint8_t>& settled, const sdk::Evaluator& evaluator) {
    for (;;) {
      std::vector<Probe> wave;
      for (size_t step = 0; step < explorers_.size(); ++step) {
        const auto probes =
            settled[step] != 0 ? std::vector<Probe>{} : explorers_[step].next_probes();
        settled[step] = probes.empty() ? 1 : 0;
        wave.insert(wave.end(), probes.begin(), probes.end());
      }
      if (wave.empty()) {
        return;
      }
      if (atlas_.frugal()) {
        wave = scouts_of(atlas_, wave);
      }
      visit(atlas_, wave, evaluator);
      if (atlas_.frugal()) {
        rule_out_alike(atlas_, wave, explorers_);
      }
    }
  }

  /// Returns whether any step has a new candidate.
  bool share_favourites(std::vector<uint8_t>& settled) {
    for (size_t step = 0; step < explorers_.size(); ++step) {
      const size_t end = std::min(explorers_.size(), step + sharing_steps + 1);
      for (size_t other = step - std::min(step, sharing_steps); other < end; ++other) {
        for (const Commitment& on : explorers_[other].favourites()) {
          settled[step] = explorers_[step].suggest(on) ? 0 : settled[step];
        }
      }
    }
    return std::find(settled.begin(), settled.end(), 0) != settled.end();
  }

  sdk::Setup setup_;
  Atlas atlas_;
  std::vector<Explorer> explorers_;
};

}  // namespace
}  // namespace gridbrace::cells

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::sampler_plugin<gridbrace::cells::CommitmentSearch>();
}
