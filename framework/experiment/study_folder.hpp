/// An experiment's folder: its lock, its finished runs and its tables.
#pragma once

#include <gridbrace/internal/child_process.hpp>

#include "experiment/tables.hpp"

namespace gridbrace::experiment {

class StudyFolder {
 public:
  /// Makes and locks the folder. Throws InputError if it is in use, or holds other results.
  explicit StudyFolder(const std::string& directory);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] int lock_descriptor() const { return lock_.get(); }

  /// The rows of the plan's finished runs. Finished runs that the plan does not have, or has with
  /// other inputs, are moved to archive/N if `may_archive`, and else are an InputError.
  /// Those of another version of gridbrace or of a plugin are kept, with a warning.
  [[nodiscard]] Rows resume(const Plan& plan, bool may_archive) const;

  void write_tables(const Plan& plan, const Rows& rows) const;

 private:
  void archive(const std::vector<std::string>& run_folders) const;

  std::string path_;
  internal::Descriptor lock_;
};

}  // namespace gridbrace::experiment
