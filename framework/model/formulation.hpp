/// Writes the columns and rows of eq. 3 to 18.
#pragma once

#include "model/scheduling_model.hpp"

namespace gridbrace {

/// Fills an empty model.
void formulate(SchedulingModel& model, Formulation formulation);

}  // namespace gridbrace
