#include "explorer.hpp"

namespace gridbrace::cells {
namespace {

/// A cell that needs more visits than this is left to the MILP's answers.
constexpr size_t most_visits = 30;

/// Generators and full storages giving this share of their range; at 0 the storages are idle.
Point resting_point(const Atlas& atlas, const Cell& cell, double share) {
  const Layout& layout = atlas.layout();
  Point point = cell.lower();
  for (size_t g = 0; g < layout.generators; ++g) {
    const size_t j = layout.generator_mw(g);
    point[j] += share * (cell.upper()[j] - cell.lower()[j]);
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    point[layout.storage_mw(b)] = share * cell.upper()[layout.storage_mw(b)];
    point[layout.storage_mwh(b)] = cell.upper()[layout.storage_mwh(b)];
  }
  return point;
}

/// A milder point than the cheapest, for a cell in which every visit was blind. Empty after two.
Point fallback_point(const Atlas& atlas, const Cell& cell) {
  for (const double share : {0.0, 0.5}) {
    if (Point point = resting_point(atlas, cell, share); cell.visit_near(point, 0.05) == nullptr) {
      return point;
    }
  }
  return {};
}

}  // namespace

bool Explorer::suggest(const Commitment& on) {
  Atlas& atlas = planner_.atlas();
  if (atlas.cells(planner_.step()).contains(on) || !atlas.allows(planner_.step(), on)) {
    return false;
  }
  atlas.cell(planner_.step(), on);
  return true;
}

Point Explorer::point_to_try(const Cell& cell, const Plan& plan) const {
  if (heeds_rulings_ && planner_.atlas().frugal() && cell.visits().empty() &&
      ruled_out_.contains(cell.on())) {
    return {};
  }
  if (!cell.visits().empty() && !cell.charted()) {
    return fallback_point(planner_.atlas(), cell);
  }
  const double resolution = planner_.atlas().frugal() ? 0.1 : 0.005;
  const bool known = cell.visit_near(plan.point, resolution) != nullptr;
  return known || cell.visits().size() >= most_visits ? Point{} : plan.point;
}

bool Explorer::is_hopeless(const Cell& cell) {
  if (cell.charted()) {
    return !planner_.plan(cell, Planner::priced).feasible();
  }
  return !cell.visits().empty() && fallback_point(planner_.atlas(), cell).empty();
}

Explorer::Ranking Explorer::rank(size_t aim) {
  std::multimap<double, Cell*> feasible;
  std::multimap<double, Cell*> missing;
  for (auto& [on, cell] : planner_.atlas().cells(planner_.step())) {
    const Plan& priced = planner_.plan(cell, Planner::priced);
    if (!priced.feasible()) {
      if (priced.shortfall < infinity && cell.charted()) {
        missing.emplace(priced.shortfall, &cell);
      }
    } else if (const Plan& plan = planner_.plan(cell, aim); plan.feasible()) {
      feasible.emplace(plan.value, &cell);
    }
  }
  Ranking ranking;
  double most_value = infinity;
  for (const auto& [value, cell] : feasible) {
    if (value >= most_value) {
      break;
    }
    if (Point point = point_to_try(*cell, planner_.plan(*cell, aim)); !point.empty()) {
      ranking.open.push_back({cell, std::move(point)});
    } else if (cell->charted()) {
      ranking.settled.push_back(cell);
      most_value =
          std::min(most_value, value + (aim == Planner::priced ? planner_.allowance() : -1e-9));
    }
  }
  if (aim != Planner::priced) {
    return ranking;
  }
  // A cheaper cell that only just fails may have a neighbour that holds.
  const double cost_to_beat =
      ranking.settled.empty() ? infinity : planner_.plan(*ranking.settled.front(), aim).cost;
  size_t doubts = planner_.atlas().frugal() ? 1 : 3 * thoroughness_.breadth;
  for (auto miss = missing.begin(); miss != missing.end() && doubts > 0; ++miss) {
    Cell* cell = miss->second;
    const Plan& plan = planner_.plan(*cell, aim);
    if (plan.cost >= cost_to_beat) {
      continue;
    }
    --doubts;
    ranking.nearest_miss = ranking.nearest_miss != nullptr ? ranking.nearest_miss : cell;
    // A tangent may be far too strict, above all where an inverter at full power has no slope.
    Point point = point_to_try(*cell, plan);
    if (const Point idle = resting_point(planner_.atlas(), *cell, 0);
        point.empty() && !planner_.atlas().frugal() && cell->visit_near(idle, 0.05) == nullptr) {
      point = idle;
    }
    if (!point.empty()) {
      ranking.open.push_back({cell, std::move(point)});
    }
  }
  return ranking;
}

bool Explorer::expand(const Cell& cell, Reach reach) {
  if (!expanded_.emplace(&cell, reach).second) {
    return false;
  }
  bool grew = false;
  Commitment on = cell.on();
  for (size_t g = 0; g < on.size(); ++g) {
    if (reach == Reach::drop && on[g] == 0) {
      continue;
    }
    on[g] ^= 1U;
    grew = suggest(on) || grew;
    for (size_t other = 0; reach == Reach::swap && other < g; ++other) {
      if (cell.on()[other] != cell.on()[g]) {
        on[other] ^= 1U;
        grew = suggest(on) || grew;
        on[other] ^= 1U;
      }
    }
    on[g] ^= 1U;
  }
  return grew;
}

std::vector<Probe> Explorer::probes_of_shortlist() {
  std::vector<Probe> probes;
  std::vector<Cell*> cells = shortlist(planner_, thoroughness_.most_cells);
  for (Cell* cell : planner_.companions()) {
    if (std::find(cells.begin(), cells.end(), cell) == cells.end()) {
      cells.push_back(cell);
    }
  }
  for (Cell* cell : cells) {
    const size_t aims = planner_.atlas().frugal() ? 1 : planner_.aim_count();
    for (size_t aim = 0; aim < aims; ++aim) {
      const Plan& plan = planner_.plan(*cell, aim);
      if (Point point = plan.feasible() ? point_to_try(*cell, plan) : Point{}; !point.empty()) {
        probes.push_back({cell, std::move(point)});
        break;
      }
    }
  }
  return probes;
}

std::vector<Probe> Explorer::first_probes() {
  Ranking ranking = rank(Planner::thrifty);
  if (!ranking.settled.empty() && expand(*ranking.settled.front(), Reach::add)) {
    ranking = rank(Planner::thrifty);
  }
  ranking.open.resize(std::min<size_t>(ranking.open.size(), 1));
  return ranking.open;
}

const Point* Explorer::cheapest_idle_point() const {
  Atlas& atlas = planner_.atlas();
  const Point* cheapest = nullptr;
  double least_cost = infinity;
  for (const auto& [on, cell] : atlas.cells(planner_.step())) {
    for (const Visit& visit : cell.visits()) {
      const auto powers =
          std::span(visit.point).subspan(atlas.layout().storage_mw(0), atlas.layout().storages);
      const double cost = atlas.cost(planner_.step(), visit.point);
      if (visit.worst <= GB_TOLERANCE && cost < least_cost &&
          std::all_of(powers.begin(), powers.end(), [](double mw) { return mw == 0; })) {
        least_cost = cost;
        cheapest = &visit.point;
      }
    }
  }
  return cheapest;
}

std::vector<Probe> Explorer::next_probes() {
  for (const size_t aim : {Planner::priced, Planner::thrifty, Planner::held}) {
    for (bool grew = true; grew;) {
      Ranking ranking = rank(aim);
      // Going down from a new best comes first: it may put the open cells out of the running.
      if (!ranking.settled.empty() && expand(*ranking.settled.front(), Reach::add)) {
        continue;
      }
      if (!ranking.open.empty()) {
        ranking.open.resize(
            std::min(ranking.open.size(), planner_.atlas().frugal() ? size_t{1} : 4));
        return ranking.open;
      }
      if (!ranking.settled.empty()) {
        favourites_.insert(ranking.settled.front()->on());
      }
      // Many cells tie, and a smaller commitment that holds may lie below any one of them.
      ranking.settled.resize(std::min(ranking.settled.size(), 3 * thoroughness_.breadth));
      if (std::any_of(ranking.settled.begin(), ranking.settled.end(),
                      [&](const Cell* cell) { return expand(*cell, Reach::drop); })) {
        continue;
      }
      ranking.settled.resize(std::min(ranking.settled.size(), thoroughness_.breadth));
      if (ranking.nearest_miss != nullptr) {
        ranking.settled.push_back(ranking.nearest_miss);
      } else if (ranking.settled.empty() && aim == Planner::priced) {
        // Nothing is charted: the fullest commitment may be ruled out by the case's own limits.
        for (auto& [on, cell] : planner_.atlas().cells(planner_.step())) {
          if (expanded_.size() < 8 * on.size() && planner_.plan(cell, aim).feasible()) {
            ranking.settled.push_back(&cell);
          }
        }
      }
      grew = std::any_of(ranking.settled.begin(), ranking.settled.end(),
                         [&](const Cell* cell) { return expand(*cell, Reach::swap); });
    }
  }
  if (heeds_rulings_ && !ruled_out_.empty() && rank(Planner::priced).settled.empty()) {
    heeds_rulings_ = false;
    return next_probes();
  }
  return probes_of_shortlist();
}

}  // namespace gridbrace::cells
