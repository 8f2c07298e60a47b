/// An extension by which the host gives a backend the names of a model's columns and rows, for the
/// files that the backend writes. This header is no part of the SDK's promises.
#pragma once

#include <gridbrace/plugin.h>

namespace gridbrace::internal {

/// Any text is allowed, and names may repeat. Whatever has an empty name, or lies beyond the count,
/// has none.
struct RawModelNames {
  size_t column_count;
  const char* const* columns;
  size_t row_count;
  const char* const* rows;
};

inline constexpr const char* model_names_id = "gb.internal.model_names/1";

struct ModelNamesExtension {
  uint32_t struct_size;
  /// Non-zero if this instance has a use for names. Its solves must then not overlap.
  int32_t (*wants_names)(void* self);
  /// The names hold for the next solve only, and are borrowed for this call.
  gb_status (*name_next_model)(void* self, const RawModelNames* names, gb_error* error);
};

}  // namespace gridbrace::internal
