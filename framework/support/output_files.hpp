/// Writing results so that a failure or a kill leaves no half-written file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gridbrace {

/// Throws InputError unless files could be written there. Leaves no trace.
void demand_writable_directory(const std::string& directory);

/// Replaces a file in one step, and makes the folders it needs. Throws InputError.
void write_file(const std::string& path, std::string_view bytes);

/// A file that can be made again from others need not wait for the disk.
enum class Durability { on_disk, cached };

/// A file that is too large to hold in memory. Where the file system allows, it has no name until
/// a FileSet takes it, so that a kill leaves no part of it. All calls throw InputError.
class StreamedFile {
 public:
  StreamedFile(const std::string& directory, std::string name);
  ~StreamedFile();
  StreamedFile(const StreamedFile&) = delete;
  StreamedFile& operator=(const StreamedFile&) = delete;

  void append(std::string_view bytes);

 private:
  friend class FileSet;

  std::string name_;
  std::string target_;
  int descriptor_ = -1;
  bool has_temporary_name_ = false;
};

/// Files that change together. None is replaced until all new ones are safely on disk.
class FileSet {
 public:
  explicit FileSet(std::string directory) : directory_(std::move(directory)) {}
  ~FileSet();
  FileSet(const FileSet&) = delete;
  FileSet& operator=(const FileSet&) = delete;

  /// Writes under a temporary name. Throws InputError.
  void add(const std::string& name, std::string_view bytes,
           Durability durability = Durability::on_disk);
  /// Takes a finished file of the same directory, which must outlive the commit.
  void add(StreamedFile& file);
  void remove(const std::string& name) { removed_.push_back(name); }
  /// Removes, then moves the files into place in the order added.
  void commit();

 private:
  std::string directory_;
  std::vector<std::string> added_;
  std::vector<std::string> removed_;
};

/// A CSV cell that a spreadsheet shows as this text and never runs as a formula.
[[nodiscard]] std::string csv_text(std::string_view text);

}  // namespace gridbrace
