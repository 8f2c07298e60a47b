/// What the targets demand of every reader.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "replies.hpp"
#include "support/error.hpp"

namespace gridbrace::fuzz {

inline void demand(bool holds, const char* promise) {
  if (!holds) {
    throw std::logic_error(promise);
  }
}

inline void demand_finite(const std::vector<double>& values) {
  demand(std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }),
         "what is read is finite");
}

/// False if `read` throws one of the errors that users get.
bool accepts(auto&& read) {
  try {
    read();
    return true;
  } catch (const InputError&) {
  } catch (const process::Fault&) {
  } catch (const sdk::BadInput&) {
  }
  return false;
}

}  // namespace gridbrace::fuzz
