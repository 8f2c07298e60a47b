#include "report/experiment_result.hpp"

#include <nlohmann/json.hpp>

#include "report/stored_formats.hpp"
#include "report/stored_json.hpp"

namespace gridbrace::report::study {
namespace {

/// By the hash of the file, since a study may have moved between two starts.
std::string case_identity_of(const nlohmann::json& result) {
  std::string identity = result.at("case").dump();
  for (const nlohmann::json& input : result.at("inputs")) {
    if (input.at("path") == result.at("pipeline").at("case")) {
      identity = input.at("xxh128").dump();
    }
  }
  return identity + result.at("case_overrides").dump();
}

}  // namespace

std::optional<StoredResult> read_stored_result(const std::string& path) {
  try {
    const nlohmann::json result = read_stored_json(path, stored_format::result);
    StoredResult stored{.currency = result.at("currency"),
                        .case_identity = case_identity_of(result),
                        .oracle_identity = result.at("pipeline").at("oracle").dump()};
    for (const nlohmann::json& step : result.at("improvements")) {
      if (step.at("violation") == 0) {
        stored.improvements.push_back({step.at("samples"), step.at("seconds"), step.at("cost")});
      }
    }
    for (const nlohmann::json& round : result.at("iterations")) {
      stored.samples = Range{1, stored.samples}.add(round.at("samples").get<double>()).high;
    }
    return stored;
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace gridbrace::report::study
