/// The one place that reads users' files.
#pragma once

#include <string>
#include <vector>

#include "support/error.hpp"

namespace gridbrace {

/// Reads files as text and keeps a record of them, so that a result can name its inputs.
class InputFiles {
 public:
  struct Record {
    std::string path;  ///< absolute
    std::string hash;  ///< of the bytes on disk
  };

  /// The file's text as UTF-8 with "\n" line ends. `named_at` is blamed if it cannot be read.
  [[nodiscard]] std::string read(const std::string& path, const Location& named_at = {});

  /// Each file read so far, once, in order.
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }

 private:
  std::vector<Record> records_;
};

/// A path as messages show it: relative if it lies below the working directory.
[[nodiscard]] std::string display_path(const std::string& path);

}  // namespace gridbrace
