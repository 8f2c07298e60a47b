/* The gridbrace plugin interface: plain C, one exported symbol, four kinds of plugin.
 *
 * Rules that hold for every call:
 *  - No exception and no longjmp may cross this interface.
 *  - Arguments are borrowed for the call only, unless a comment says longer. A pointer is NULL
 *    only where a comment allows it, or for an array without elements. Neither side frees the
 *    other's memory. A struct to be filled in comes with defaults, and counts only with GB_OK.
 *  - Indices start at 0. Units are MW, Mvar, MWh, Hz and per unit, as the names say.
 *  - Calls on one instance may come from any thread, but never overlap unless
 *    GB_ORACLE_THREAD_SAFE allows it. Calls on different instances may overlap.
 *
 * How it grows:
 *  - Whoever allocates a struct that starts with struct_size sets that to its sizeof. Such a struct
 *    grows only at its end. Any other struct never changes, and nor does an extension's table.
 *  - Enums and flags only gain values, and a gb_table entries. Ignore those that you do not know.
 *  - A new field or value raises GB_ABI_VERSION, unless it comes with an extension. A host loads
 *    plugins of its own and earlier versions only, so its structs have all that a plugin knows. */
#ifndef GRIDBRACE_PLUGIN_H
#define GRIDBRACE_PLUGIN_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GB_ABI_VERSION 1

#define GB_TOLERANCE 1e-6 /* a constraint value g holds when g <= GB_TOLERANCE */
#define GB_NO_STEP (-1)   /* in place of a step, for whatever belongs to no single step */

/* ---- Status and errors ---- */

/* An instance must stay usable after any status. The final audit calls it even after GB_STOP. */
typedef int32_t gb_status;
enum {
  GB_OK = 0,        /* the call worked, whatever its verdict */
  GB_BAD_INPUT = 1, /* the user can mend it: an option or the case */
  GB_FAILED = 2,    /* anything else; an unknown status counts as this */
  GB_STOP = 3       /* the run ends: return it once the host has, or once gb_host.cancelled */
};

/* Filled with the cause and a remedy when a call returns GB_BAD_INPUT or GB_FAILED. */
typedef struct gb_error {
  char message[1024];
} gb_error;

/* ---- Tables: named flat arrays, which carry options, the case and grid states ---- */

typedef struct gb_entry {
  const char* name;
  size_t count;
  const double* numbers;    /* count values, or NULL for texts. Booleans are 0 and 1. */
  const char* const* texts; /* count UTF-8 strings, or NULL for numbers */
  /* For a list per record (a series per generator, say), record i owns the values from
     row_starts[i] up to row_starts[i + 1]. Otherwise 0 and NULL. */
  size_t row_count;
  const size_t* row_starts;
} gb_entry;

typedef struct gb_table {
  size_t count;
  const gb_entry* entries;
} gb_table;

/* The entry of that name, or NULL. */
static inline const gb_entry* gb_find(const gb_table* table, const char* name) {
  for (size_t i = 0; table && i < table->count; ++i) {
    if (strcmp(table->entries[i].name, name) == 0) {
      return &table->entries[i];
    }
  }
  return NULL;
}

/* ---- Options: declared once; the host validates, fills in defaults and documents them ---- */

enum {
  GB_OPTION_BOOL = 0,
  GB_OPTION_INTEGER = 1,
  GB_OPTION_NUMBER = 2,
  GB_OPTION_TEXT = 3,
  GB_OPTION_PATH = 4, /* arrives absolute, resolved against the file that wrote it; "" stays "" */
  GB_OPTION_NUMBER_LIST = 5,
  GB_OPTION_TEXT_LIST = 6,
  GB_OPTION_MAP = 7 /* any YAML map; arrives as one text of JSON */
};

typedef struct gb_option {
  const char* name;
  int32_t type;
  const char* default_yaml; /* as a user would type it; NULL makes the option required */
  double minimum;           /* the range of numbers, ends included */
  double maximum;
  const char* choices; /* allowed texts as "a|b|c", or NULL for any */
  const char* help;
} gb_option;

/* ---- Features and points ----
 *
 * A feature is a variable of the scheduling MILP that plugins may name. Feature k of step t has
 * index t * features_per_step + k; those of the whole horizon follow the last step's.
 *
 * A step's point is its first point_width features. With G generators and B storages they are:
 * G times on, G times MW, B times storage MW, B times storage MWh, grid MW, the curtailed MW of
 * each curtailable renewable, and then whatever later versions add: see additions.h. A schedule is
 * the points of all steps, one after the other. */

enum {
  GB_GENERATOR_ON = 0,   /* 0 or 1 */
  GB_GENERATOR_MW = 1,   /* 0 when off */
  GB_STORAGE_MW = 2,     /* discharge positive */
  GB_STORAGE_MWH = 3,    /* level after the step */
  GB_GRID_MW = 4,        /* import positive; follows from the power balance */
  GB_CHARGE_MW = 5,      /* not negative */
  GB_DISCHARGE_MW = 6,   /* not negative */
  GB_CAPACITY_MW = 7,    /* the sum of max_mw over the running generators */
  GB_RESERVE_MW = 8,     /* upward spinning reserve: see balance.hpp */
  GB_MIN_RESERVE_MW = 9, /* the lowest reserve of the horizon */
  GB_CURTAILED_MW = 10   /* of a renewable's forecast */
};

typedef struct gb_feature {
  const char* name; /* "DG1.mw[7]" */
  int32_t role;     /* one of the values above */
  int32_t asset;    /* index among the generators, storages or renewables, or -1 */
  int32_t step;     /* or GB_NO_STEP */
  double lower;     /* finite bounds, which every schedule of the MILP keeps */
  double upper;
} gb_feature;

/* A batch of single steps or of whole schedules. */
typedef struct gb_points {
  uint32_t struct_size;
  size_t count;
  size_t width;         /* point_width for single steps, steps * point_width for schedules */
  const int32_t* steps; /* the step of each point; NULL means whole schedules */
  const double* values; /* count rows of width values */
} gb_points;

/* Which gradients are wanted: point i asks for constraints[starts[i]] up to starts[i + 1]. */
typedef struct gb_selection {
  const size_t* starts;
  const int32_t* constraints;
} gb_selection;

/* The value only says yes or no ("the flow did not converge"), so it has no slope. */
enum { GB_CONSTRAINT_INDICATOR = 1 };

typedef struct gb_constraint {
  const char* kind;     /* "undervoltage" */
  const char* element;  /* "bus 18" */
  const char* scenario; /* "shortage/main_grid", or "" */
  int32_t step;         /* the step that it mostly depends on, or GB_NO_STEP. It is ignored
                           when steps are independent, where each step has every constraint. */
  uint32_t flags;
} gb_constraint;

/* ---- Mixed-integer linear models ---- */

/* Minimise cost_offset + costs . x within the bounds on x and on the rows. A missing bound is
   +-INFINITY. Rows are compressed, and none names a column twice. */
typedef struct gb_model {
  uint32_t struct_size;
  int32_t column_count;
  int32_t row_count;
  double cost_offset;
  const double* costs;
  const double* column_lower;
  const double* column_upper;
  const uint8_t* column_is_integer;
  const int32_t* column_steps; /* each column's step or GB_NO_STEP; NULL if none has a step */
  const double* row_lower;
  const double* row_upper;
  const int32_t* row_starts; /* row_count + 1 offsets into the next two, from 0 */
  const int32_t* row_columns;
  const double* row_coefficients;
} gb_model;

/* What one solve may spend. A backend applies the stricter of these and its own options. */
typedef struct gb_limits {
  uint32_t struct_size;
  double relative_gap; /* stop at this gap; negative leaves it to the backend's option */
  int64_t max_nodes;   /* negative for no limit. Work limits keep runs repeatable. */
  double max_seconds;  /* INFINITY for no limit */
  const double* start; /* a value per column, or NULL. An infeasible start is ignored. */
} gb_limits;

enum {
  GB_MILP_OPTIMAL = 0,    /* values are optimal within the gap */
  GB_MILP_FEASIBLE = 1,   /* a limit ended the search; values hold the best found */
  GB_MILP_INFEASIBLE = 2, /* proved */
  GB_MILP_UNBOUNDED = 3,
  GB_MILP_UNDECIDED = 4 /* a limit ended the search before any solution */
};

typedef struct gb_solution {
  uint32_t struct_size;
  int32_t outcome;
  double objective;
  double bound;   /* no solution costs less; -INFINITY if unknown */
  int64_t nodes;  /* branch-and-bound nodes visited */
  double* values; /* the caller's array of column_count, filled if OPTIMAL or FEASIBLE */
  /* The caller's row_count zeros. For a model without integer columns that is solved to
     optimality: the objective's change per unit of each row's binding bound. May be left 0. */
  double* row_duals;
} gb_solution;

/* ---- What a plugin is given ---- */

enum { GB_LOG_DEBUG = 0, GB_LOG_INFO = 1, GB_LOG_WARNING = 2 };

typedef struct gb_host {
  uint32_t struct_size;
  void* context;
  void (*log)(void* context, int32_t level, const char* message); /* [any thread] */
  /* Non-zero once the user or the time limit ends the run. Poll it in long calls. [any thread] */
  int32_t (*cancelled)(void* context);
  /* Solves a model of the caller's own on the pipeline's backend. Here row_duals may be NULL.
     If the backend fails, also on the rescaled model, the outcome is GB_MILP_UNDECIDED.
     [learners and samplers, on the thread that called them] */
  gb_status (*solve)(void* context, const gb_model* model, const gb_limits* limits,
                     gb_solution* solution, gb_error* error);
} gb_host;

/* It and all it points to stay valid and unchanged until the instance is destroyed. */
typedef struct gb_setup {
  uint32_t struct_size;
  const gb_host* host;
  const gb_table* options;   /* every declared option */
  const char* directory;     /* of the file that named the plugin */
  uint64_t seed;             /* the only source of randomness a plugin may use */
  const gb_table* grid_case; /* the resolved case; case.hpp names the entries */
  size_t step_count;
  size_t point_width;
  size_t features_per_step;
  size_t feature_count;
  const gb_feature* features;
  /* For learners and samplers: the constraints of all oracles. Each step has every step
     constraint; horizon constraints come from oracles that couple steps. */
  size_t step_constraint_count;
  const gb_constraint* step_constraints;
  size_t horizon_constraint_count;
  const gb_constraint* horizon_constraints;
  int32_t gradients_are_cheap; /* 0 if a step's gradient costs an evaluation per column */
} gb_setup;

/* ---- MILP backends ---- */

typedef struct gb_milp_vtable {
  uint32_t struct_size;
  /* GB_OK means solution->outcome is set, infeasibility and limits included. */
  gb_status (*solve)(void* self, const gb_model* model, const gb_limits* limits,
                     gb_solution* solution, gb_error* error);
} gb_milp_vtable;

/* ---- Oracles ---- */

enum {
  /* A step's values depend on that step's point alone. The oracle then gets single steps. */
  GB_ORACLE_STEPS_INDEPENDENT = 1,
  /* evaluate and gradients may run on one instance from several threads at once. */
  GB_ORACLE_THREAD_SAFE = 2,
  /* This instance answers GB_EXTENSION_GRADIENTS. */
  GB_ORACLE_GRADIENTS = 4
};

/* Its pointers are the plugin's, valid until the instance is destroyed. */
typedef struct gb_oracle_info {
  uint32_t struct_size;
  uint32_t flags;
  size_t constraint_count;
  const gb_constraint* constraints;
  /* point_width flags, 0 for a column that never affects a value; NULL means all may. Fewer
     columns mean more cache hits and fewer finite differences. */
  const uint8_t* reads_column;
  /* A rough, fixed guess of one point's cost. Cheaper oracles are asked first. */
  double seconds_per_point;
} gb_oracle_info;

typedef struct gb_oracle_vtable {
  uint32_t struct_size;
  gb_status (*describe)(void* self, gb_oracle_info* info, gb_error* error);
  /* Writes constraint_count finite values g per point. They depend on the point alone, not on
     the batch or on earlier calls. A violation is a value, never an error. */
  gb_status (*evaluate)(void* self, const gb_points* points, double* values, gb_error* error);
} gb_oracle_vtable;

#define GB_EXTENSION_GRADIENTS "gb.gradients/1"
typedef struct gb_gradients_extension {
  uint32_t struct_size;
  /* `rows` comes as zeros, with points->width partial derivatives to fill in per selected
     constraint. Grid power is a column like any other. Leave 0 in the on columns and for generators
     that are off, and fill a row with NaN where there is no gradient. */
  gb_status (*gradients)(void* self, const gb_points* points, const gb_selection* selection,
                         double* rows, gb_error* error);
} gb_gradients_extension;

#define GB_EXTENSION_GRID_STATE "gb.grid_state/1"
typedef struct gb_grid_state_extension {
  uint32_t struct_size;
  /* The physical state behind one step's values, as a table that the plugin owns until its next
     call. Texts "deviation" and "outage" name the scenarios. Numbers hold a row per scenario, NaN
     if it does not threaten the step: "vm_pu" and "df_hz" by bus. Optional are "va_deg", "shed_mw"
     and "island" (0 on the main grid) by bus, and "loading" (1 is rated) by branch. */
  gb_status (*grid_state)(void* self, int32_t step, const double* point, const gb_table** state,
                          gb_error* error);
} gb_grid_state_extension;

#define GB_EXTENSION_OBSTACLES "gb.obstacles/1"
typedef struct gb_obstacles_extension {
  uint32_t struct_size;
  /* Reasons why no schedule at all can pass, a sentence to a line, or "". Each must be certain:
     the host reports the case as infeasible. The plugin owns the text until its next call. */
  gb_status (*obstacles)(void* self, const char** lines, gb_error* error);
} gb_obstacles_extension;

#define GB_EXTENSION_PLAIN_FLOW "gb.plain_flow/1"
typedef struct gb_plain_flow_extension {
  uint32_t struct_size;
  /* Solves a network with its own sources; needs no instance. Writes a value per bus, NaN for a
     bus that no reference bus supplies, and sets *converged to 0 or 1. */
  gb_status (*solve)(const gb_table* network, double* vm_pu, double* va_deg, int32_t* converged,
                     gb_error* error);
} gb_plain_flow_extension;

/* ---- Samples: what the host reports of an evaluated point ---- */

enum { GB_FROM_MILP = 0, GB_FROM_SAMPLER = 1 };

typedef struct gb_sample {
  uint32_t struct_size;
  int32_t origin;
  int32_t step;        /* of a single step; GB_NO_STEP for a whole schedule */
  int32_t feasible;    /* every oracle constraint holds, and for a schedule every linear one */
  double cost;         /* of the step or the schedule */
  const double* point; /* as evaluated, with the derived columns filled in */
  /* For each step of the sample (one, or all), its step_constraint_count values. NaN marks an
     oracle that was not asked, because a cheaper one had rejected the point. */
  const double* const* step_values;
  /* The sum of g over the violated constraints. A single step has one such sum. A schedule has one
     per step, and a last one for the constraints that belong to no step. */
  const double* oracle_violations;
  /* For schedules only, else NULL: */
  const double* linear_violations; /* laid out as oracle_violations */
  const double* horizon_values;
  const double* step_costs;
  const double* features;
  /* After differentiate: the constraints asked for, each with a row as wide as the point. */
  size_t gradient_count;
  const int32_t* gradient_constraints;
  const double* gradients;
} gb_sample;

/* The state of the loop, for the sampler and the learner. */
typedef struct gb_round {
  uint32_t struct_size;
  int32_t iteration;       /* from 0 */
  const gb_sample* answer; /* this round's MILP schedule; NULL if the MILP gave none */
  const gb_sample* best;   /* the cheapest feasible schedule, else the least violating one */
  /* Intertemporal duals of the MILP's relaxation: per feature, what one more unit (of stored
     energy, say) costs the other steps. NULL if the host solved no relaxation. */
  const double* coupling_prices;
} gb_round;

/* ---- Samplers ---- */

/* Ask every oracle, even about a point that a cheaper one rejects. */
enum { GB_ASK_ALL_ORACLES = 1 };

/* Both calls set *samples to points->count samples, valid until the next call of either or the end
   of sample. The learner observes them too. The host fills in the grid power and, in a schedule,
   the storage levels. GB_STOP means that the run is ending. [on the thread that called sample] */
typedef struct gb_evaluator {
  uint32_t struct_size;
  void* context;
  const uint8_t* reads_column; /* point_width flags: whether any oracle reads the column */
  gb_status (*evaluate)(void* context, const gb_points* points, uint32_t flags,
                        const gb_sample* const** samples, gb_error* error);
  /* Evaluates and adds gradients, from the oracle or by finite differences: of step constraints
     for single steps, of horizon constraints for schedules. Grid power counts as a function of
     the other columns, so its own entry is 0. */
  gb_status (*differentiate)(void* context, const gb_points* points, const gb_selection* selection,
                             const gb_sample* const** samples, gb_error* error);
} gb_evaluator;

typedef struct gb_sampler_vtable {
  uint32_t struct_size;
  /* Has the evaluator judge as many batches as this round needs. */
  gb_status (*sample)(void* self, const gb_round* round, const gb_evaluator* evaluator,
                      gb_error* error);
} gb_sampler_vtable;

/* ---- Learners, whose lessons are cuts: rows and columns to add to the MILP ---- */

enum {
  GB_LESSON_ADDS = 0,     /* joins the earlier lessons, so a MILP without solution ends the run */
  GB_LESSON_REPLACES = 1, /* revokes the earlier lessons */
  GB_LESSON_UNCHANGED = 2 /* nothing new: the run ends once the MILP can give no better answer */
};

/* Its pointers are the plugin's, valid until its next call. */
typedef struct gb_lesson {
  uint32_t struct_size;
  int32_t effect;
  /* New columns and rows, or NULL. In a row, an index below feature_count is that feature, and
     feature_count + j is new column j. Costs on new columns are penalties, not money. */
  const gb_model* model;
  const char* assumption; /* under which the rows exclude no better feasible schedule, or NULL */
  const char* rules;      /* the rows in words, a rule to a line, or NULL */
} gb_lesson;

typedef struct gb_learner_vtable {
  uint32_t struct_size;
  /* Gets every sample as it is evaluated, each round's MILP answer first. */
  gb_status (*observe)(void* self, const gb_sample* const* samples, size_t count, gb_error* error);
  gb_status (*learn)(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error);
} gb_learner_vtable;

/* ---- The plugin ---- */

enum { GB_KIND_MILP = 0, GB_KIND_ORACLE = 1, GB_KIND_LEARNER = 2, GB_KIND_SAMPLER = 3 };

typedef struct gb_plugin {
  uint32_t struct_size;
  uint32_t abi_version; /* GB_ABI_VERSION */
  int32_t kind;
  const char* name;
  const char* version; /* change it when results change: stored answers are keyed by it */
  const char* summary;
  size_t option_count;
  const gb_option* options;
  gb_status (*create)(const gb_setup* setup, void** self, gb_error* error);
  void (*destroy)(void* self); /* once for each create that returned GB_OK */
  const void* vtable;          /* the gb_*_vtable of its kind */
  /* The table for a GB_EXTENSION_* id, or NULL if not offered. May itself be NULL. [any thread] */
  const void* (*find_extension)(const char* id);
} gb_plugin;

/* The one symbol a plugin exports. Each call gives the same result, which lives, with all its
   tables, as long as the library. The host never unloads one. */
__attribute__((visibility("default"))) const gb_plugin* gridbrace_plugin(void);

#ifdef __cplusplus
}
#endif

#endif
