/// A generator's columns and rows: output, starts, minimum times and ramps.
#pragma once

#include "model/scheduling_model.hpp"

namespace gridbrace {

void add_generator_rows(SchedulingModel& model, Formulation formulation, size_t generator);

}  // namespace gridbrace
