/// samples.csv: every step that a run evaluates, with its features and constraint values.
#pragma once

#include "loop/constraint_columns.hpp"
#include "loop/sample.hpp"
#include "oracle/oracle_set.hpp"
#include "support/output_files.hpp"

namespace gridbrace {

/// Streams the rows to a file that has no name until the run's results are committed. A failure
/// to write gives up the export with a warning, and leaves the run as it would be without it.
class SampleExport {
 public:
  SampleExport(std::string directory, const ExportRules& rules);

  /// Before the samples of a loop, whose case starts at `first_step` of the whole one. `whole` has
  /// the oracles of the whole case, and `own` those that get the loop's schedules. `features` must
  /// live as long as samples are added.
  void start_loop(const Features& features, int first_step, const OracleSet& whole,
                  const OracleSet& own);
  void start_round() { ++iteration_; }
  void add(std::span<const Sample> samples);

  /// Adds the file to `files`. If there is none, it removes that of an earlier run.
  void finish(FileSet& files);

 private:
  void write_header();
  /// `at` counts the sample's steps, and `step` those of the loop's case.
  void add_row(const Sample& sample, size_t at, size_t step);
  void add_features(const Sample& sample, size_t step);
  void add_cell(double value);
  void attempt(const std::function<void()>& write);

  std::string directory_;
  ExportRules rules_;
  std::optional<StreamedFile> file_;  ///< absent before the first loop and after a failure
  std::optional<ConstraintColumns> columns_;
  const Features* features_ = nullptr;
  int first_step_ = 0;
  int64_t iteration_ = -1;
  int64_t sample_number_ = 0;
  std::string unwritten_;
};

}  // namespace gridbrace
