/// The one place that reads users' files.
#pragma once

#include <string>
#include <string_view>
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

  /// The file's text as UTF-8 with "\n" line ends. If it cannot be read, the error points at
  /// `named_at`, the place that names the file.
  [[nodiscard]] std::string read(const std::string& path, const Location& named_at = {});
  /// Like `read`, but returns the bytes as they are on disk.
  [[nodiscard]] std::string read_binary(const std::string& path, const Location& named_at = {});

  /// Each file read so far, once, in order.
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }

 private:
  std::vector<Record> records_;
};

/// Converts UTF-8, UTF-16, UTF-32 or Windows-1252 to UTF-8 with "\n" line ends and no byte order
/// mark. Throws InputError at `where` for bytes that are not text.
[[nodiscard]] std::string decode_text(std::string bytes, const Location& where);

/// Absolute and normalised. A relative path starts at `directory`, or else the working directory.
[[nodiscard]] std::string absolute_path(const std::string& path, const std::string& directory = "");

/// The absolute path of the folder that holds a file.
[[nodiscard]] std::string folder_of(const std::string& path);

/// A path as messages show it: relative if it lies below the working directory.
[[nodiscard]] std::string display_path(const std::string& path);

}  // namespace gridbrace
