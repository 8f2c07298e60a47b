/* Optional extensions of a MILP backend, which make series of similar solves quicker. */
#ifndef GRIDBRACE_WARM_START_H
#define GRIDBRACE_WARM_START_H

#include <gridbrace/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Where a column, or the activity of a row, stands in a simplex basis. */
enum { GB_AT_LOWER = 0, GB_BASIC = 1, GB_AT_UPPER = 2 };

/* The caller's arrays, with one such value for each column and each row of a model. */
typedef struct gb_basis {
  uint8_t* columns;
  uint8_t* rows;
} gb_basis;

#define GB_EXTENSION_WARM_START "gb.warm_start/1"
typedef struct gb_warm_start_extension {
  uint32_t struct_size;
  /* As the backend's solve. `basis` is a suggested start for the linear relaxation. It may be
     singular, or have too many or too few basic variables. The backend may overwrite it with the
     relaxation's optimal basis. */
  gb_status (*solve)(void* self, const gb_model* model, const gb_limits* limits,
                     const gb_basis* basis, gb_solution* solution, gb_error* error);
} gb_warm_start_extension;

#define GB_EXTENSION_CONCURRENT_SOLVES "gb.concurrent_solves/1"
typedef struct gb_concurrent_solves_extension {
  uint32_t struct_size;
  /* Non-zero if several threads may solve on this instance at once, with the same results as if
     they took turns. */
  int32_t (*is_thread_safe)(void* self);
} gb_concurrent_solves_extension;

#ifdef __cplusplus
}
#endif

#endif
