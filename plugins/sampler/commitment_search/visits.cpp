#include "visits.hpp"

namespace gridbrace::cells {
namespace {

/// With a violation this large, tangents of the constraints that hold say little.
constexpr double far_out = 0.2;
/// Estimates that have not settled a cell by then give way to gradients.
constexpr size_t most_estimated_visits = 10;

/// For the cell's latest visit, which had these values. Empty if gradients would teach too little.
std::set<int32_t> gradients_wanted(const Atlas& atlas, const Cell& cell, const double* values) {
  const Visit& visit = cell.visits().back();
  if (visit.blind || (visit.explained && cell.visits().size() <= most_estimated_visits)) {
    return {};
  }
  std::set<int32_t> wanted;
  for (const Cut& cut : cell.cuts()) {
    if (cut.constraint >= 0 && cell.overstates(cut, visit.point, values[cut.constraint])) {
      wanted.insert(cut.constraint);
    }
  }
  if (wanted.empty() && visit.worst <= GB_TOLERANCE && cell.visits().size() > 1) {
    return {};
  }
  for (const int32_t k : atlas.worst_of_families(values)) {
    if (values[k] > GB_TOLERANCE || visit.worst < far_out || atlas.frugal()) {
      wanted.insert(k);
    }
  }
  return wanted;
}

/// Whether a hopeless cell would fare no better with more load: its worst cut does not ask the
/// storages to charge, nor for curtailment. A flow without solution is, as a rule, a voltage
/// collapse.
bool lacks_power(const Layout& layout, const Cell& cell) {
  const auto worst = std::max_element(
      cell.cuts().begin(), cell.cuts().end(),
      [&](auto& a, auto& b) { return cell.least_excess(a) < cell.least_excess(b); });
  for (size_t b = 0; worst != cell.cuts().end() && b < layout.storages; ++b) {
    if (worst->slopes[layout.storage_mw(b)] > 0) {
      return false;
    }
  }
  return worst == cell.cuts().end() ||
         std::none_of(worst->slopes.begin() + static_cast<long>(layout.grid_mw()) + 1,
                      worst->slopes.end(), [](double slope) { return slope < 0; });
}

/// Whether a step has at least the load and the threats of another.
bool is_no_easier(const Case& grid_case, int step, int other) {
  return net_load_mw(grid_case, step) >= net_load_mw(grid_case, other) &&
         std::all_of(grid_case.outages.begin(), grid_case.outages.end(), [&](const Outage& outage) {
           return outage.threatens(step) || !outage.threatens(other);
         });
}

}  // namespace

void visit(Atlas& atlas, const std::vector<Probe>& probes, const sdk::Evaluator& evaluator) {
  Batch batch;
  for (const Probe& probe : probes) {
    batch.add_step(probe.cell->step(), probe.point);
  }
  Batch sloped;
  std::set<Commitment> sloped_commitments;
  std::vector<Probe> waiting;
  for (size_t i = 0; const gb_sample* sample : evaluator.evaluate(batch, GB_ASK_ALL_ORACLES)) {
    const Probe& probe = probes[i++];
    atlas.observe(*sample);
    const std::set<int32_t> wanted = gradients_wanted(atlas, *probe.cell, sample->step_values[0]);
    if (wanted.empty()) {
      continue;
    }
    if (atlas.frugal() && !sloped_commitments.insert(probe.cell->on()).second) {
      waiting.push_back(probe);  // it may borrow the other's slopes; its values stay in the cache
      continue;
    }
    sloped.add_step(sample->step, probe.point);
    std::for_each(wanted.begin(), wanted.end(), [&](int32_t k) { sloped.select(k); });
  }
  for (const gb_sample* sample : evaluator.differentiate(sloped)) {
    atlas.observe(*sample);
  }
  if (!waiting.empty()) {
    visit(atlas, waiting, evaluator);
  }
}

std::vector<Probe> scouts_of(const Atlas& atlas, const std::vector<Probe>& probes) {
  std::vector<Probe> scouts;
  std::map<Commitment, std::multimap<double, const Probe*>> first_visits;
  std::set<Commitment> under_way;
  for (const Probe& probe : probes) {
    if (probe.cell->visits().empty()) {
      first_visits[probe.cell->on()].emplace(net_load_mw(atlas.grid_case(), probe.cell->step()),
                                             &probe);
    } else {
      scouts.push_back(probe);
      under_way.insert(probe.cell->on());
    }
  }
  for (const auto& [on, by_load] : first_visits) {
    if (!under_way.contains(on)) {
      scouts.push_back(*std::next(by_load.begin(), static_cast<long>(by_load.size() / 2))->second);
    }
  }
  return scouts;
}

void rule_out_alike(Atlas& atlas, const std::vector<Probe>& visited,
                    std::vector<Explorer>& explorers) {
  for (const Probe& probe : visited) {
    const Cell& failed = *probe.cell;
    if (!explorers[failed.step()].is_hopeless(failed) || !lacks_power(atlas.layout(), failed)) {
      continue;
    }
    for (size_t step = 0; step < explorers.size(); ++step) {
      if (is_no_easier(atlas.grid_case(), static_cast<int>(step), failed.step())) {
        explorers[step].rule_out(failed.on());
      }
    }
  }
}

}  // namespace gridbrace::cells
