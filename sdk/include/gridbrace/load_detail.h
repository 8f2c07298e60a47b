/* An optional extension, by which an oracle says that it knows the entries "individual_loads",
 * "voltage_dependent_loads", "q_mvar" and "mvar_per_mw": it reads them, or has no need to.
 *
 * Any other oracle is taken to read the buses' nominal loads and the load groups. The host warns
 * of what those leave out of a case, and does not ask it for a plain flow that they cannot state.
 */
#ifndef GRIDBRACE_LOAD_DETAIL_H
#define GRIDBRACE_LOAD_DETAIL_H

#include <gridbrace/plugin.h>

#define GB_EXTENSION_LOAD_DETAIL "gb.load_detail/1"
typedef struct gb_load_detail_extension {
  uint32_t struct_size;
} gb_load_detail_extension;

#endif
