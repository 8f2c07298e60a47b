/// Makes the host's plugins of Python classes and objects.
#pragma once

namespace gridbrace::python {

/// From now on `{plugin: python, object: "module:Class"}` works.
void install_object_loader();

}  // namespace gridbrace::python
