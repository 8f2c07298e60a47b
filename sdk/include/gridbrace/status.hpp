/// Exceptions on the C++ side of the boundary, statuses on the C side.
#pragma once

#include <gridbrace/plugin.h>

#include <cstdio>
#include <stdexcept>

namespace gridbrace::sdk {

/// Throw it for a fault that the user can mend; give the cause and a remedy.
struct BadInput : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Unwinds a plugin when the run ends. Let it pass.
struct Stop {};

/// Runs `body` and turns what it throws into a status and a message.
gb_status guarded(gb_error* error, auto&& body) noexcept {
  const auto report = [error](gb_status status, const char* message) {
    std::snprintf(error->message, sizeof error->message, "%s", message);
    return status;
  };
  try {
    body();
    return GB_OK;
  } catch (const Stop&) {
    return GB_STOP;
  } catch (const BadInput& failure) {
    return report(GB_BAD_INPUT, failure.what());
  } catch (const std::exception& failure) {
    return report(GB_FAILED, failure.what());
  } catch (...) {
    return report(GB_FAILED, "an exception of unknown type");
  }
}

/// The reverse of guarded: runs `call(gb_error*)` and throws unless it returns GB_OK.
void checked(auto&& call) {
  gb_error error;
  error.message[0] = '\0';
  const gb_status status = call(&error);
  error.message[sizeof error.message - 1] = '\0';
  if (status == GB_STOP) {
    throw Stop{};
  }
  if (status == GB_BAD_INPUT) {
    throw BadInput(error.message);
  }
  if (status != GB_OK) {
    throw std::runtime_error(error.message);
  }
}

}  // namespace gridbrace::sdk
