/* An optional extension by which an oracle, a learner or a sampler lists the additions it knows.
 *
 * An addition is something that a case may hold since release 1.1, and that an older plugin would
 * overlook without any error. The host refuses to run a plugin on a case with an addition that
 * concerns it, unless the plugin lists the addition here. List one if your plugin takes it into
 * account, or if it cannot affect your plugin's answers. */
#ifndef GRIDBRACE_ADDITIONS_H
#define GRIDBRACE_ADDITIONS_H

#include <gridbrace/plugin.h>

#define GB_EXTENSION_ADDITIONS "gb.additions/1"
typedef struct gb_additions_extension {
  uint32_t struct_size;
  const char* names; /* separated by blanks */
} gb_additions_extension;

/* Units such as flexible loads: see Injection in units.hpp. Each has one column of a point, in the
   case's order, right after the columns of curtailment. */
#define GB_ADDITION_INJECTIONS "injections"
/* A storage whose level before the first step is a decision: see Storage::cyclic. */
#define GB_ADDITION_CYCLIC_LEVELS "cyclic_levels"
/* A storage that may end anywhere from final_mwh to max_final_mwh. Oracles need not list it. */
#define GB_ADDITION_FINAL_RANGES "final_ranges"
/* A generator with a piecewise linear cost: see Generator::bend_mw. Oracles need not list it. */
#define GB_ADDITION_COST_CURVES "cost_curves"

/* The gb_feature.role of an injection's column. Its asset is an index among the injections. */
enum { GB_INJECTION = 11 };

#endif
