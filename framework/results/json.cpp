#include "results/json.hpp"

#include <fmt/core.h>

#include <array>
#include <nlohmann/json.hpp>

#include "audit/violation_summary.hpp"
#include "loop/proving.hpp"
#include "report/stored_formats.hpp"
#include "support/installation.hpp"
#include "support/split.hpp"
#include "support/threads.hpp"

namespace gridbrace {
namespace {

// Infinities are written as null.
using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json list_of(const auto& items, auto&& convert) {
  Json list = Json::array();
  for (const auto& item : items) {
    list.push_back(convert(item));
  }
  return list;
}

Json to_json(const CostParts& parts) {
  return {{"energy", parts.energy}, {"starts", parts.starts},           {"no_load", parts.no_load},
          {"wear", parts.wear},     {"curtailment", parts.curtailment}, {"grid", parts.grid},
          {"peak", parts.peak}};
}

Json to_json(const Total& total) {
  return {{"name", total.name}, {"value", total.value}, {"unit", total.unit},
          {"min", total.min},   {"max", total.max},     {"text", total.text}};
}

Json to_json(const std::vector<Warning>& warnings) {
  return list_of(warnings, [](const Warning& w) -> Json {
    return {{"kind", w.kind},         {"element", w.element}, {"steps", w.steps},
            {"scenario", w.scenario}, {"step", w.step},       {"value", w.value},
            {"message", w.message}};
  });
}

Json to_json(const Audit& audit) {
  const auto sums_of = [](const std::vector<ViolationSum>& sums) {
    Json map = Json::object();
    for (const ViolationSum& sum : sums) {
      map[sum.label] = {{"count", sum.count}, {"sum", sum.sum}};
    }
    return map;
  };
  const ViolationSums sums = sum_violations(audit.violations);
  return {{"feasible", audit.feasible()},
          {"cost", audit.cost},
          {"cost_parts", to_json(audit.cost_parts)},
          {"totals", list_of(audit.totals, [](const Total& total) { return to_json(total); })},
          {"worst", audit.worst},
          {"worst_by_step", audit.worst_by_step},
          {"violations", list_of(audit.violations,
                                 [](const Violation& v) -> Json {
                                   return {
                                       {"kind", v.kind},
                                       {"element", v.element},
                                       {"step", v.step == GB_NO_STEP ? Json() : Json(v.step)},
                                       {"scenario", v.scenario.empty() ? Json() : Json(v.scenario)},
                                       {"value", v.value},
                                       {"text", v.text}};
                                 })},
          {"shedding",
           list_of(sum_shedding(audit.shedding),
                   [](const GroupShedding& sum) -> Json {
                     return {{"outage", sum.outage},       {"group", sum.group},
                             {"steps", sum.steps},         {"peak_mw", sum.peak_mw},
                             {"peak_step", sum.peak_step}, {"peak_deviation", sum.peak_deviation}};
                   })},
          {"warnings", to_json(audit.warnings)},
          {"by_kind", sums_of(sums.by_kind)},
          {"by_scenario", sums_of(sums.by_scenario)},
          {"by_step", sums_of(sums.by_step)}};
}

Json to_json(const Survival& survival, int64_t draws, Json json = Json::object()) {
  const auto [lower, upper] = wilson_interval(survival.survived, draws);
  json["survived"] = survival.survived;
  json["share"] = static_cast<double>(survival.survived) / static_cast<double>(draws);
  json["interval"] = {lower, upper};
  json["failures_by_kind"] = survival.failures_by_kind;
  return json;
}

/// An ensemble's members have none of the settings of random draws.
Json to_json(const SurvivalStudy& study, bool is_random = true) {
  const MonteCarlo& settings = study.settings;
  const auto if_random = [=](auto value) { return is_random ? Json(value) : Json(); };
  return {{"draws", settings.draws},
          {"seed", if_random(settings.seed)},
          {"load_error", if_random(settings.errors.load_error)},
          {"renewables_error", if_random(settings.errors.renewables_error)},
          {"time_correlation", if_random(settings.errors.time_correlation)},
          {"unit_correlation", if_random(settings.errors.unit_correlation)},
          {"confidence", 0.95},
          {"outages", list_of(study.by_outage,
                              [&](const Survival& s) {
                                return to_json(s, settings.draws, {{"outage", s.outage}});
                              })},
          {"all_outages", to_json(study.all, settings.draws)}};
}

Json target_json(double target, const std::optional<TargetCheck>& check) {
  if (!check) {
    return {{"target", target},   {"met", false},       {"share", Json()},
            {"interval", Json()}, {"ensemble", Json()}, {"check", Json()}};
  }
  const auto [lower, upper] = check->study.interval();
  return {{"target", target},
          {"met", check->is_met},
          {"share", check->study.share()},
          {"interval", {lower, upper}},
          {"ensemble", check->ensemble.empty() ? Json() : Json(check->ensemble)},
          {"check", to_json(check->study, check->ensemble.empty())}};
}

Json to_json(const SurvivalRecord& record) {
  Json json = target_json(record.target, record.check);
  json.update({{"checks", record.checks},
               {"cost_without_target", or_null(record.cost_without_target)},
               {"runs", record.runs},
               {"scenarios", record.scenarios},
               {"step_risks", record.step_risks}});
  return json;
}

Json to_json(const OptionValue& value) {
  if (value.is_list()) {
    return value.is_text() ? Json(value.texts) : Json(value.numbers);
  }
  if (value.is_text()) {
    return value.texts.front();
  }
  const double number = value.numbers.front();
  const int32_t type = value.declared->type;
  return type == GB_OPTION_BOOL      ? Json(number != 0)
         : type == GB_OPTION_INTEGER ? Json(static_cast<int64_t>(number))
                                     : Json(number);
}

Json to_json(const PluginChoice& choice) {
  Json json{{"plugin", choice.given}};
  for (const OptionValue& value : choice.options) {
    json[value.declared->name] = to_json(value);
  }
  return json;
}

/// Scalars stay as they were written; YAML reads them back the same.
Json to_json(const Node& node) {
  if (node.is_list()) {
    return list_of(node.children, [](const Node& child) { return to_json(child); });
  }
  Json json = node.is_map() ? Json::object() : node.is_scalar() ? Json(node.scalar) : Json();
  for (const Node& child : node.children) {
    json[child.key] = to_json(child);
  }
  return json;
}

Json to_json(const RollingRules& rules) {
  const auto length = [](const Duration& duration) {
    return duration.in_hours ? Json(fmt::format("{}h", duration.amount))
                             : Json(static_cast<int64_t>(duration.amount));
  };
  return {{"window", length(rules.window)},
          {"stride", rules.stride ? length(*rules.stride) : Json()},
          {"retries", rules.retries}};
}

/// Itself a pipeline file, since JSON is YAML.
Json to_json(const Pipeline& pipeline) {
  const StopRules& stop = pipeline.stop;
  return {{"format", "gridbrace-pipeline/1"},
          {"name", pipeline.name},
          {"case", pipeline.case_path},
          {"seed", pipeline.seed},
          {"milp", to_json(pipeline.milp)},
          {"oracle", list_of(pipeline.oracles, [](const PluginChoice& c) { return to_json(c); })},
          {"cache", pipeline.cache_directory.empty() ? Json() : Json(pipeline.cache_directory)},
          {"learner", pipeline.learner ? to_json(*pipeline.learner) : Json()},
          {"sampler", pipeline.sampler ? to_json(*pipeline.sampler) : Json()},
          {"stop",
           {{"max_iterations", stop.max_iterations},
            {"stall_iterations", stop.stall_iterations},
            {"max_samples", stop.max_samples},
            {"max_seconds", stop.max_seconds},
            {"gap", stop.gap},
            {"first_feasible", stop.first_feasible},
            {"proved_gap", stop.proved_gap}}},
          {"rolling", pipeline.rolling ? to_json(*pipeline.rolling) : Json()},
          {"remedies", or_null(pipeline.remedies)},
          {"export",
           {{"samples", pipeline.exports.samples},
            {"constraints",
             sample_columns_names()[static_cast<size_t>(pipeline.exports.constraints)]}}},
          {"search",
           {{"strategy", pipeline.search.neighbourhoods ? "neighbourhoods" : "backend"},
            {"effort", pipeline.search.effort}}}};
}

Json versions_of(const Pipeline& pipeline) {
  Json plugins = Json::object();
  for (const PluginChoice* choice : plugins_of(pipeline)) {
    plugins[choice->library.name()] = choice->library.descriptor->version;
  }
  return {{"gridbrace", version()}, {"abi", GB_ABI_VERSION}, {"plugins", plugins}};
}

Json to_json(const Iteration& round) {
  return {{"milp_outcome", name_of(round.milp_outcome)},
          {"milp_cost", or_null(round.milp_cost)},
          {"milp_violation", or_null(round.milp_violation)},
          {"best_cost", or_null(round.best_cost)},
          {"samples", round.samples},
          {"step_evaluations", round.step_evaluations},
          {"seconds", round.seconds},
          {"window_first_step", or_null(round.window_first_step)}};
}

Json to_json(const Window& window) {
  return {{"first_step", window.first_step},
          {"steps", window.steps},
          {"kept_steps", window.kept_steps},
          {"status", name_of(window.status)},
          {"stop_reason", name_of(window.stop_reason)},
          {"attempts", window.attempts},
          {"cost", or_null(window.cost)},
          {"seconds", window.seconds}};
}

Json to_json(const Remedy& remedy) {
  return {{"text", remedy.text},
          {"cost", remedy.cost},
          {"cost_is_final", remedy.is_cost_final},
          {"set", remedy.set},
          {"kinds", remedy.kinds}};
}

Json to_json(const RemedySearch& search) {
  constexpr std::array outcomes{"not_needed", "skipped", "unfinished", "cut_short", "complete"};
  return {{"outcome", outcomes.at(static_cast<size_t>(search.outcome))},
          {"note", search.note.empty() ? Json() : Json(search.note)},
          {"runs", search.runs},
          {"step_runs", search.step_runs},
          {"seconds", search.seconds}};
}

Json to_json(const ProofRecord& record) {
  return {{"stop_reason", name_of(record.ending)},
          {"caveats", record.caveats},
          {"regions", record.regions},
          {"separations", record.separations},
          {"seconds", record.seconds}};
}

Json to_json(const RunProof& proof) {
  Json json = to_json(proof.record);
  json["linear_bound"] = or_null(proof.linear_bound);
  json["search_cost"] = or_null(proof.search_cost);
  return json;
}

Json to_json(const Improvement& sample) {
  return {{"samples", sample.samples},
          {"step_evaluations", sample.step_evaluations},
          {"seconds", sample.seconds},
          {"cost", sample.cost},
          {"violation", sample.violation}};
}

}  // namespace

std::vector<const PluginChoice*> plugins_of(const Pipeline& pipeline) {
  std::vector<const PluginChoice*> plugins{&pipeline.milp};
  for (const PluginChoice& oracle : pipeline.oracles) {
    plugins.push_back(&oracle);
  }
  for (const auto* choice : {&pipeline.learner, &pipeline.sampler}) {
    if (*choice) {
      plugins.push_back(&**choice);
    }
  }
  return plugins;
}

std::string audit_json(const Audit& audit, const RiskChecks& risks) {
  Json json = to_json(audit);
  if (risks.monte_carlo) {
    json["monte_carlo"] = to_json(*risks.monte_carlo);
  }
  if (risks.target) {
    json["feasible"] = audit.feasible() && risks.target->is_met;
    json["survival"] = target_json(risks.target->target, risks.target);
  }
  return text_of(json);
}

std::string proof_json(const Audit& given, const ProofOutcome& outcome, const Case& grid_case,
                       const std::string& cheaper_path) {
  const auto gap_of = [&](const Audit& audit) {
    return audit.feasible() ? or_null(relative_gap(audit.cost, outcome.lower_bound)) : Json();
  };
  Json json{{"case", grid_case.name},
            {"currency", grid_case.currency},
            {"feasible", given.feasible()},
            {"cost", given.cost},
            {"lower_bound", or_null(outcome.lower_bound)},
            {"gap", gap_of(given)},
            {"cheaper", Json()}};
  if (outcome.cheaper) {
    json["cheaper"] = {{"cost", outcome.cheaper->cost},
                       {"gap", gap_of(*outcome.cheaper)},
                       {"file", cheaper_path.empty() ? Json() : Json(cheaper_path)}};
  }
  json.update(to_json(outcome.record));
  json["diagnosis"] = outcome.diagnosis;
  json["failure"] = outcome.failure.empty() ? Json() : Json(outcome.failure);
  json["audit"] = to_json(given);
  return text_of(json);
}

std::string result_json(const RunResult& result, const Pipeline& pipeline, const Case& grid_case,
                        const InputFiles& files) {
  const bool feasible = result.status == Status::feasible;
  const Seconds& seconds = result.seconds;
  const std::string notice = cut_short_notice(result);
  Json case_overrides = Json::object();
  for (const Override& change : pipeline.case_overrides) {
    case_overrides["case." + change.path] = to_json(change.value);
  }
  return text_of(
      {{"format", stored_format::result},
       {"cut_short", notice.empty() ? Json() : Json(notice)},
       {"case", grid_case.name},
       {"currency", grid_case.currency},
       {"status", name_of(result.status)},
       {"stop_reason", name_of(result.stop_reason)},
       {"cost", feasible ? Json(result.audit->cost) : Json()},
       {"cost_parts", feasible ? to_json(result.audit->cost_parts) : Json()},
       {"survival", result.survival ? to_json(*result.survival) : Json()},
       {"lower_bound", or_null(result.lower_bound)},
       {"proved_gap", or_null(proved_gap(result))},
       {"proof", result.proof ? to_json(*result.proof) : Json()},
       {"learned_bound", or_null(result.learned_bound)},
       {"learned_bound_assumption", result.learned_bound ? Json(result.assumption) : Json()},
       {"economic_cost", or_null(result.economic_cost)},
       {"diagnosis", result.diagnosis},
       {"remedies",
        list_of(result.remedy_search.remedies, [](const Remedy& r) { return to_json(r); })},
       {"remedy_search", to_json(result.remedy_search)},
       {"warnings", result.audit ? to_json(result.audit->warnings) : Json::array()},
       {"failure", result.failure.empty() ? Json() : Json(result.failure)},
       {"failed_solves", result.failed_solves},
       {"samples",
        {{"schedules", result.samples.schedules},
         {"single_steps", result.samples.single_steps},
         {"step_evaluations", result.samples.step_evaluations},
         {"to_first_feasible", or_null(result.samples.to_first_feasible)}}},
       {"seconds",
        {{"setup", seconds.setup},
         {"oracle", seconds.oracle},
         {"milp", seconds.milp},
         {"learner", seconds.learner},
         {"sampler", seconds.sampler},
         {"proof", seconds.proof},
         {"total", seconds.total}}},
       {"seed", pipeline.seed},
       {"threads", thread_count()},
       {"pipeline", to_json(pipeline)},
       {"case_overrides", case_overrides},
       {"versions", versions_of(pipeline)},
       {"inputs", list_of(files.records(),
                          [](const InputFiles::Record& file) -> Json {
                            return {{"path", file.path}, {"xxh128", file.hash}};
                          })},
       {"windows", list_of(result.windows, [](const Window& w) { return to_json(w); })},
       {"iterations", list_of(result.iterations, [](const Iteration& i) { return to_json(i); })},
       {"improvements",
        list_of(result.improvements, [](const Improvement& i) { return to_json(i); })},
       {"rules", split(result.rules, '\n')},
       {"audit", result.audit ? to_json(*result.audit) : Json()}});
}

}  // namespace gridbrace
