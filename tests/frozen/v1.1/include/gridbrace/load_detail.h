/* An optional extension by which an oracle declares that it knows the entries "individual_loads"
 * and "voltage_dependent_loads", and the units' "q_mvar" and "mvar_per_mw". Offer it if your oracle
 * reads them, or if they cannot affect its answers.
 *
 * The host assumes that any other oracle reads only the buses' nominal loads and the load groups.
 * It warns if those leave out something that the case states, and it does not ask such an oracle
 * for the plain flow of a network with voltage-dependent loads. */
#ifndef GRIDBRACE_LOAD_DETAIL_H
#define GRIDBRACE_LOAD_DETAIL_H

#include <gridbrace/plugin.h>

#define GB_EXTENSION_LOAD_DETAIL "gb.load_detail/1"
typedef struct gb_load_detail_extension {
  uint32_t struct_size;
} gb_load_detail_extension;

#endif
