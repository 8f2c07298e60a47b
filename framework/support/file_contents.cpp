#include "support/file_contents.hpp"

#include <filesystem>
#include <fstream>
#include <set>

#include "support/hash.hpp"

namespace gridbrace {

std::string hash_of_file(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) {
    return "";  // opening a pipe would wait for its writer
  }
  std::ifstream file(path, std::ios::binary);
  return file ? content_hash(file) : "";
}

std::vector<std::string> files_below(const std::string& folder, const std::string& skipped_folder) {
  namespace fs = std::filesystem;
  std::set<fs::path> files;
  std::error_code failure;
  std::error_code ignored;
  for (fs::recursive_directory_iterator
           entry(folder, fs::directory_options::skip_permission_denied, failure),
       end;
       !failure && entry != end; entry.increment(failure)) {
    const std::string name = entry->path().filename();
    if (name.starts_with('.') || name == "__pycache__" ||
        fs::equivalent(entry->path(), skipped_folder, ignored)) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(ignored)) {
      files.insert(entry->path());
    }
  }
  return {files.begin(), files.end()};
}

}  // namespace gridbrace
