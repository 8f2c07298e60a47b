#include "report/collect_outages.hpp"

#include <gridbrace/loads.hpp>

namespace gridbrace::report {
namespace {

constexpr size_t max_margins = 200;
constexpr size_t max_outages = 8;
constexpr size_t max_tightest = 6;

}  // namespace

OutageCollector::OutageCollector(const Case& grid_case, RunData& data)
    : case_(grid_case),
      data_(data),
      outage_of_scenario_(outages_by_scenario(grid_case)),
      records_(grid_case.outages.size() + 1) {}

size_t OutageCollector::record_of(const std::string& scenario) const {
  const auto found = outage_of_scenario_.find(scenario);
  return found != outage_of_scenario_.end() ? found->second : case_.outages.size();
}

const Outage* OutageCollector::outage_of(const std::string& scenario) const {
  const size_t index = record_of(scenario);
  return index < case_.outages.size() ? &case_.outages[index] : nullptr;
}

void OutageCollector::set_oracles(const OracleSet& oracles, const Wording& wording) {
  wording_ = &wording;
  std::optional<std::string> scenario;
  size_t record = 0;
  for (const gb_constraint& constraint : oracles.step_constraints()) {
    if (scenario != constraint.scenario) {
      record = record_of(scenario.emplace(constraint.scenario));
      records_[record].is_named = true;
    }
    const Outage* outage = record < case_.outages.size() ? &case_.outages[record] : nullptr;
    tracked_.push_back({&constraint, MarginScale(case_, wording, constraint, outage),
                        &records_[record].by_kind[constraint.kind]});
  }
  for (const gb_constraint& constraint : oracles.horizon_constraints()) {
    records_[record_of(constraint.scenario)].is_named = true;
  }
}

double OutageCollector::note_value(size_t index, int step, double value,
                                   std::span<const double> point) {
  const auto& [constraint, scale, nearest] = tracked_[index];
  const double closeness = scale.closeness(value, point);
  if (closeness > nearest->closeness ||
      (closeness == nearest->closeness && step < nearest->reading.step)) {
    *nearest = {{constraint, step, value}, closeness};
  }
  return closeness;
}

void OutageCollector::note_state(const ScenarioState& state) {
  Record& record = records_[record_of(state.name())];
  for (size_t bus = 0; bus < state.vm_pu.size(); ++bus) {
    if (state.vm_pu[bus] == 0) {
      record.dead_buses.insert(static_cast<int>(bus));
    }
    if (!state.shed_mw.empty() && state.shed_mw[bus] > GB_TOLERANCE) {
      record.shed_buses.insert(static_cast<int>(bus));
    }
  }
}

std::vector<OutageCollector::Nearest> OutageCollector::Record::ranked() const {
  std::vector<Nearest> list;
  for (const auto& [kind, nearest] : by_kind) {
    if (nearest.reading.constraint != nullptr) {
      list.push_back(nearest);
    }
  }
  std::ranges::stable_sort(list, std::greater(), &Nearest::closeness);
  return list;
}

/// Empty if the case has only one deviation.
std::string OutageCollector::deviation_in(std::string_view scenario, size_t record) const {
  if (record == case_.outages.size() || case_.deviations.size() == 1) {
    return "";
  }
  const size_t outage_length = case_.outages[record].name.size() + 1;
  return std::string(
      scenario.substr(0, scenario.size() - std::min(outage_length, scenario.size())));
}

OutageMargin OutageCollector::margin_of(size_t record) const {
  OutageMargin margin{.threatened_steps = case_.steps};
  if (record < case_.outages.size()) {
    const Outage& outage = case_.outages[record];
    margin = {.name = outage.name,
              .is_intact = is_intact(outage),
              .is_judged = wording_ == nullptr || records_[record].is_named,
              .threatened_steps = threatened_steps(case_, outage),
              .may_shed = outage.shedding,
              .shed_mw = records_[record].shed_mw};
  }
  if (const std::vector<Nearest> ranked = records_[record].ranked(); !ranked.empty()) {
    const Reading& nearest = ranked.front().reading;
    margin.kind = kind_of(*nearest.constraint, nearest.value, *wording_);
    margin.element = nearest.constraint->element;
    margin.deviation = deviation_in(nearest.constraint->scenario, record);
    margin.step = nearest.step;
    margin.value = nearest.value;
    margin.reading = reading_in_words(*wording_, nearest);
    margin.room = room_in_words(case_, *wording_, nearest);
  }
  return margin;
}

/// The audit has seen every step and every constraint, which the report's queries may not have.
void OutageCollector::note_violations(const Audit& audit,
                                      std::vector<OutageMargin>& margins) const {
  std::vector<std::set<int>> failed_steps(margins.size());
  for (const Violation& violation : audit.violations) {
    const size_t record = record_of(violation.scenario);
    failed_steps[record].insert(violation.step);
    if (OutageMargin& margin = margins[record]; !(violation.value <= margin.value)) {
      margin.kind = kind_of(violation);
      margin.element = violation.element;
      margin.deviation = deviation_in(violation.scenario, record);
      margin.step = violation.step;
      margin.value = violation.value;
      // The time and the scenario have columns of their own.
      const std::string ending =
          wording_ != nullptr ? wording_->text("", violation.step, violation.scenario) : "";
      margin.reading = violation.text.substr(
          0, violation.text.size() - (violation.text.ends_with(ending) ? ending.size() : 0));
      margin.room = "none";
    }
  }
  for (size_t record = 0; record < margins.size(); ++record) {
    failed_steps[record].erase(GB_NO_STEP);
    margins[record].failed_steps = static_cast<int>(failed_steps[record].size());
  }
}

double OutageCollector::tightness_of(const Record& record) const {
  const std::vector<Nearest> ranked = record.ranked();
  const double closeness = ranked.empty() ? unknown : ranked.front().closeness;
  constexpr double weight_after_shedding = 0.01;  // a margin that shedding has bought means little
  return record.shed_mw > GB_TOLERANCE ? std::max(closeness, weight_after_shedding * closeness)
                                       : closeness;
}

void OutageCollector::add_margins(const Audit& audit) {
  std::map<std::tuple<std::string_view, int, std::string_view>, double> sums_mw;
  for (const ShedLoad& load : audit.shedding) {
    double& max_mw = records_[record_of(load.deviation + "/" + load.outage)].shed_mw;
    max_mw = std::max(max_mw, sums_mw[{load.outage, load.step, load.deviation}] += load.mw);
  }
  std::vector<OutageMargin> margins;
  for (size_t record = 0; record < records_.size(); ++record) {
    margins.push_back(margin_of(record));
  }
  note_violations(audit, margins);
  if (margins.back().kind.empty()) {
    margins.pop_back();
  }
  Values tightness;
  for (size_t record = 0; record < margins.size(); ++record) {
    const OutageMargin& margin = margins[record];
    const bool fails = margin.value > GB_TOLERANCE;
    tightness.push_back(fails ? margin.value : tightness_of(records_[record]));
    if (record < case_.outages.size() && !margin.is_intact) {
      auto& [survived, failed, unjudged] = data_.outage_counts;
      ++(fails ? failed : margin.is_judged && margin.threatened_steps > 0 ? survived : unjudged);
    }
  }
  data_.margin_count = static_cast<int>(margins.size());
  for (const int index : greatest(tightness, max_margins)) {
    data_.margins.push_back(std::move(margins[index]));
  }
}

void OutageCollector::add_views(const Audit* audit) {
  Values tightness;
  for (size_t outage = 0; outage < case_.outages.size(); ++outage) {
    tightness.push_back(tightness_of(records_[outage]));
  }
  for (const int index : greatest(tightness, max_outages)) {
    data_.outages.push_back(view_of(index, audit));
  }
}

OutageView OutageCollector::view_of(size_t index, const Audit* audit) const {
  const Outage& outage = case_.outages[index];
  const Record& record = records_[index];
  OutageView view{outage.name, outage.grid, outage.first_step,
                  std::min(outage.end_step, case_.steps)};
  const bool has_feeder = !data_.feeder.bus_ids.empty();
  if (has_feeder) {
    view.opened = outage.branches;
    view.closed = outage.closed_branches;
    view.lost_connections = outage.connections;
    view.lost_sites = outage.generators;
    for (const int storage : outage.storages) {
      view.lost_sites.push_back(data_.generator_count + storage);
    }
    for (const int injection : outage.injections) {
      view.lost_sites.push_back(
          static_cast<int>(data_.feeder.sites.size() - case_.injections.size()) + injection);
    }
    view.dead_buses.assign(record.dead_buses.begin(), record.dead_buses.end());
    view.shed_buses.assign(record.shed_buses.begin(), record.shed_buses.end());
  }
  if (audit != nullptr && outage.shedding) {
    view.shedding = shedding_in(outage, *audit);
  }
  for (const Nearest& nearest : record.ranked()) {
    const auto& [constraint, step, value] = nearest.reading;
    if (view.tightest.size() < max_tightest) {
      view.tightest.push_back({kind_of(*constraint, value, *wording_), constraint->element,
                               constraint->scenario, step, value,
                               has_feeder ? buses_of(*constraint) : Indices{},
                               reading_in_words(*wording_, nearest.reading)});
    }
  }
  return view;
}

std::vector<Shedding> OutageCollector::shedding_in(const Outage& outage, const Audit& audit) const {
  std::vector<ShedLoad> loads;
  std::map<std::string_view, std::set<int>> bus_ids;
  for (const ShedLoad& load : audit.shedding) {
    if (load.outage == outage.name && load.mw > GB_TOLERANCE) {
      loads.push_back(load);
      bus_ids[load.group].insert(load.bus_id);
    }
  }
  std::map<std::string_view, int> priorities;
  for (const LoadView& load : load_views(case_)) {
    priorities.emplace(load.group, load.priority);
  }
  std::vector<Shedding> groups;
  for (const GroupShedding& sum : sum_shedding(loads)) {
    const std::set<int>& ids = bus_ids[sum.group];
    groups.push_back(
        {sum.group, priorities[sum.group], sum.peak_mw, sum.peak_step, {ids.begin(), ids.end()}});
  }
  std::ranges::stable_sort(groups, {}, &Shedding::priority);
  return groups;
}

Indices OutageCollector::buses_of(const gb_constraint& constraint) const {
  const std::optional<Element> element = wording_->locate(constraint.kind, constraint.element);
  return element ? gridbrace::buses_of(case_, *element) : Indices();
}

}  // namespace gridbrace::report
