/// The targets whose readers take paths. Each writes its input to a temporary folder, and reads
/// nothing of the user's beside it. A form feed separates the files of one input.
#pragma once

#include <string>

namespace gridbrace::fuzz {

/// A case of three steps and, optionally, its network.
bool case_files(const std::string& bytes);
/// The keys `horizon` and `series`, and the file of that series.
bool series_files(const std::string& bytes);
/// A pipeline without its format, the file "base" that it may extend, and lines for --set.
bool pipeline_files(const std::string& bytes);
/// An experiment without its format. It may name the files "a" and "b".
bool experiment_file(const std::string& bytes);
/// result.json and report.json, whose report is drawn.
bool run_folder(const std::string& bytes);
/// experiment.json and runs.csv, and the result.json, row.json and job.json of the run "r".
bool experiment_folder(const std::string& bytes);
/// A file of the cache of answers. It is accepted if it answers the key {1, 2}.
bool cache_file(const std::string& bytes);

}  // namespace gridbrace::fuzz
