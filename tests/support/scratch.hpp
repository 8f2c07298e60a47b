/// A temporary folder for one test, and commands run in it.
#pragma once

#include <string>
#include <vector>

namespace gridbrace::test {

struct Outcome {
  int status = 0;  ///< the exit status, or 128 plus the signal that ended the command
  std::string out;
  std::string err;
};

class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::string path(const std::string& name = "") const;
  /// Writes a file, with the folders it needs, and returns its path.
  std::string write(const std::string& name, const std::string& bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const;

  /// Runs a program with this folder as its working directory.
  [[nodiscard]] Outcome run(const std::vector<std::string>& command) const;
  /// Runs the gridbrace program that was built with these tests.
  [[nodiscard]] Outcome gridbrace(std::vector<std::string> arguments) const;

 private:
  std::string folder_;
};

[[nodiscard]] std::string read_file(const std::string& path);

/// The cells of each line, for a CSV text without quotes.
[[nodiscard]] std::vector<std::vector<std::string>> csv_rows(const std::string& text);

[[nodiscard]] inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace gridbrace::test
