/// A program that runs under a guard, so that neither it nor its descendants outlive the host.
///
/// The guard is a forked process in a session of its own, which adopts orphans. It kills all below
/// it when the program ends, when it is told to, or when the host is gone.
#pragma once

#include <sys/types.h>

#include <gridbrace/internal/child_process.hpp>
#include <optional>
#include <string>
#include <vector>

namespace gridbrace::process {

using internal::Descriptor;

struct Command {
  std::vector<std::string> words;  ///< the first is the program's absolute path
  std::string directory;
  std::string variable;  ///< "NAME=VALUE", added to the host's environment
};

/// Finds the program as a shell in `directory` would. Throws sdk::BadInput.
[[nodiscard]] Command find_command(std::vector<std::string> words, const std::string& directory);

class Child {
 public:
  /// Throws std::system_error.
  explicit Child(const Command& command);
  /// Returns once the program and its descendants are gone.
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// Becomes readable when the program has ended.
  [[nodiscard]] int guard_channel() const { return channel_.get(); }
  /// How the program ended, such as "exited with status 1", once it has. Throws sdk::BadInput if
  /// it could not be run at all.
  [[nodiscard]] std::optional<std::string> ending();

  // The program's standard streams. None blocks, and writing never raises SIGPIPE.
  Descriptor input;
  Descriptor output;
  Descriptor errors;

 private:
  Descriptor input_reader_;  ///< a pipe that keeps a reader is never broken
  Descriptor channel_;
  pid_t guard_ = -1;
  std::string program_;
};

}  // namespace gridbrace::process
