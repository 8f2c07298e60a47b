/// gridbrace._native: the host as a module of the interpreter.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <filesystem>
#include <mutex>
#include <utility>

#include "cli/commands.hpp"
#include "commands.hpp"
#include "conversions.hpp"
#include "host/host.hpp"
#include "instances.hpp"
#include "object_loader.hpp"
#include "services.hpp"
#include "support/installation.hpp"
#include "support/log.hpp"
#include "support/threads.hpp"

namespace gridbrace::python {
namespace {

/// The host's messages wait here for Python to fetch them. Were they handed over at once, any
/// thread or forked process that logs would need the interpreter lock.
class MessageQueue {
 public:
  void post(LogLevel level, std::string_view message) {
    const std::lock_guard lock(mutex_);
    messages_.emplace_back(level, message);
  }

  nb::list fetch() {
    std::unique_lock lock(mutex_);
    const auto messages = std::exchange(messages_, {});
    lock.unlock();
    nb::list fetched;
    for (const auto& [level, message] : messages) {
      fetched.append(nb::make_tuple(static_cast<int>(level), text_of(message)));
    }
    return fetched;
  }

 private:
  std::mutex mutex_;
  std::vector<std::pair<LogLevel, std::string>> messages_;
};

MessageQueue message_queue;

void prepare(int threads, bool is_verbose) {
  set_log_writer(
      [](LogLevel level, std::string_view message) { message_queue.post(level, message); });
  set_log_level(is_verbose ? LogLevel::debug : LogLevel::info);
  set_thread_count(threads);
  set_interrupted(false);
}

int run_command(const std::vector<nb::bytes>& given) {
  std::vector<std::string> words{"gridbrace"};
  for (const nb::bytes& word : given) {
    words.emplace_back(word.c_str());
  }
  std::vector<char*> pointers;
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  const nb::gil_scoped_release unlocked;
  return cli::run_command_line(static_cast<int>(pointers.size()), pointers.data());
}

void translate_failure(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](nb::handle type, const char* message) {
    PyErr_SetObject(type.ptr(), text_of(message).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& failure) {
    raise(PyExc_ValueError, failure.what());
  } catch (const PluginError& failure) {
    raise(nb::module_::import_("gridbrace._failures").attr("PluginError"), failure.what());
  } catch (const std::filesystem::filesystem_error& failure) {
    raise(PyExc_OSError, failure.what());
  } catch (const Stop&) {
    PyErr_SetNone(stop_type().ptr());
  }
}

void bind_host(nb::module_& module) {
  nb::set_leak_warnings(false);  // a result that a notebook holds at its end is no leak
  nb::register_exception_translator(&translate_failure);
  install_object_loader();
  module.attr("version") = version();
  module.def("set_installation", &set_installation);
  module.def("run_command", &run_command);
  module.def("prepare", &prepare);
  module.def("fetch_messages", [] { return message_queue.fetch(); });
  module.def("interrupt", [] {
    set_interrupted(true);
    stop_running_plugin();
  });
}

}  // namespace
}  // namespace gridbrace::python

NB_MODULE(_native, module) {
  gridbrace::python::bind_services(module);
  gridbrace::python::bind_commands(module);
  gridbrace::python::bind_host(module);
}
