/// Running and auditing, for gridbrace.run and gridbrace.check.
#pragma once

#include <nanobind/nanobind.h>

namespace gridbrace::python {

void bind_commands(nanobind::module_& module);

}  // namespace gridbrace::python
