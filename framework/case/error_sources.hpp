/// The uncertain forecasts of a case, and the case under one realisation of their errors.
#pragma once

#include <gridbrace/case.hpp>

namespace gridbrace {

/// A load group, a named individual load or a renewable.
struct ErrorSource {
  std::string name;
  bool is_load = false;
  Series forecast_mw;
};

/// The loads, then the renewables. Buses in no group are one source, and so are the nominal loads
/// that follow one group's profile.
[[nodiscard]] std::vector<ErrorSource> error_sources(const Case& grid_case);

/// The name of the only deviation of a drawn case, which changes nothing.
inline constexpr const char* drawn_deviation = "drawn";

/// One outcome of all uncertain forecasts over the horizon.
struct Realisation {
  /// By source and step: for a load the factor on its P and Q, and for a renewable its MW, since
  /// that may be above 0 where the forecast is not.
  std::vector<Series> values;
  std::string name = drawn_deviation;
};

/// The realisation without any error.
[[nodiscard]] Realisation as_forecast(const std::vector<ErrorSource>& sources);

/// The most that a plant can give: what its rating leaves beside the reactive power that it holds,
/// or its forecast if that is higher.
[[nodiscard]] double max_output_mw(const Renewable& unit, size_t step);

/// The case with the realisation's series, and one deviation of its name. The realisation may have
/// more steps than the case.
[[nodiscard]] Case with_realisation(Case grid_case, const Realisation& realisation);

}  // namespace gridbrace
