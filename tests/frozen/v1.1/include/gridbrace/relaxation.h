/* An optional extension of an oracle whose steps are independent: linear inequalities that are
 * proved to keep every point which the oracle accepts. The host proves bounds on the cost from
 * them, so an inequality that is only likely to hold makes a false proof. */
#ifndef GRIDBRACE_RELAXATION_H
#define GRIDBRACE_RELAXATION_H

#include <gridbrace/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A set of points of one step: those within `lower` and `upper` that meet the rows. These bounds
   lie within the features' own. In each point of the set, an "on" column is 0 or 1, and a generator
   that is off has 0 MW. */
typedef struct gb_region {
  uint32_t struct_size;
  int32_t step;
  const double* lower; /* point_width values */
  const double* upper;
  size_t row_count;
  const double* rows; /* point_width coefficients each; row i times a point <= row_upper[i] */
  const double* row_upper;
} gb_region;

/* The point that the host asks the oracle to separate from the points that it accepts. */
typedef struct gb_trial {
  uint32_t struct_size;
  const double* point; /* within the region's bounds and rows, but "on" columns may be fractions */
  double tolerance_mw; /* the host has no use yet for a cut that is nearer to the point */
  double effort;       /* a factor on the plugin's own limits of work; 1 or more */
} gb_trial;

/* Takes the answers. Its functions copy their arguments, and must be called on the thread that
   called the plugin. `scenario` names the scenario that an answer comes from, as in gb_constraint.
   Each array has point_width values. */
typedef struct gb_cut_sink {
  uint32_t struct_size;
  void* context;
  /* Every point of the region that the oracle accepts, within GB_TOLERANCE, has
     coefficients . point <= upper. Zeros and a negative `upper` say that there is none. */
  void (*add_cut)(void* context, const double* coefficients, double upper, const char* scenario);
  /* Says that the oracle rejects the trial point but cannot cut it off, because it cannot exclude
     points near `obstacle`. The host may then split the region between the two, and ask again. */
  void (*advise_split)(void* context, const double* obstacle, const char* scenario);
} gb_cut_sink;

#define GB_EXTENSION_RELAXATION "gb.relaxation/1"
typedef struct gb_relaxation_extension {
  uint32_t struct_size;
  /* Passes any number of cuts to the sink. It is always valid to give no cut. Calls may overlap if
     the oracle has GB_ORACLE_THREAD_SAFE. */
  gb_status (*separate)(void* self, const gb_region* region, const gb_trial* trial,
                        const gb_cut_sink* sink, gb_error* error);
  /* Says which parts of this case the cuts ignore or model only loosely, a sentence to a line, or
     "". The plugin keeps the text valid until the next call of caveats. May be NULL. */
  gb_status (*caveats)(void* self, const char** lines, gb_error* error);
} gb_relaxation_extension;

#ifdef __cplusplus
}
#endif

#endif
