/// Running a pipeline into a folder of results.
#pragma once

#include "case/case_reader.hpp"
#include "loop/loop.hpp"

namespace gridbrace {

/// A pipeline and its case, read and validated.
struct RunInputs {
  InputFiles files;
  Pipeline pipeline;
  LoadedCase loaded;
  double read_seconds = 0;
  // As they were given, for the commands that the report suggests.
  std::string pipeline_path;
  std::vector<Override> overrides;
};

/// `pipeline` is a path or a shipped name. A `case_path` that is not empty replaces the
/// pipeline's case. Throws InputError or PluginError.
[[nodiscard]] RunInputs read_run_inputs(const std::string& pipeline, const std::string& case_path,
                                        const std::vector<Override>& overrides = {});

/// Runs, then replaces the folder's results all at once. Until then only incumbent.csv and
/// progress.log are written, which survive a crash or a kill. Without a feasible schedule, the
/// search for remedies follows. The report comes last; a failure to draw it is a warning.
RunResult run_into_folder(const RunInputs& inputs, const std::string& directory);

}  // namespace gridbrace
