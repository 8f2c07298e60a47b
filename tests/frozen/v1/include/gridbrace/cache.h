/* An optional extension, by which an oracle helps the host to store its answers on disk.
 *
 * Without it, stored answers are keyed by the case, the plugin's library, its options and the
 * content of the files that they name. The seed is no part of the key, so an oracle whose values
 * depend on it must give it under "version". */
#ifndef GRIDBRACE_CACHE_H
#define GRIDBRACE_CACHE_H

#include <gridbrace/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Told that the values of one point of a batch are written and final. */
typedef void (*gb_point_done)(void* context, size_t point);

#define GB_EXTENSION_CACHE "gb.cache/1"
typedef struct gb_cache_extension {
  uint32_t struct_size;
  /* What else the answers depend on, as a table of texts that the plugin owns until its next
     call. Each entry is optional:
       "version"          anything that changes when the answers do
       "files"            absolute paths of files and folders. The host asks again before it
                          stores an answer, so the list may grow.
       "neutral_options"  the names of options that cannot change an answer
     Calls never overlap each other, but may overlap evaluate if that is thread-safe.
     May be NULL. */
  gb_status (*dependencies)(void* self, const gb_table** table, gb_error* error);
  /* As evaluate, but calls `done` on the calling thread as each point is finished, so that a kill
     loses no finished point. `done` may call dependencies. May be NULL. */
  gb_status (*evaluate_reporting)(void* self, const gb_points* points, double* values,
                                  gb_point_done done, void* context, gb_error* error);
} gb_cache_extension;

#ifdef __cplusplus
}
#endif

#endif
