/// What a result or a cached answer depends on: the files in a folder, and their hashes.
#pragma once

#include <string>
#include <vector>

namespace gridbrace {

/// The `content_hash` of a file of any size; "" if it is no file or cannot be read.
[[nodiscard]] std::string hash_of_file(const std::string& path);

/// All files in a folder and its subfolders, sorted. Hidden files, Python's caches and
/// `skipped_folder` are left out, and links to folders are not followed.
[[nodiscard]] std::vector<std::string> files_below(const std::string& folder,
                                                   const std::string& skipped_folder = "");

}  // namespace gridbrace
