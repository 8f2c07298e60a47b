/* The few MPI calls that experiments need. It is a library of its own, opened only under mpirun or
 * srun, so that the program neither needs libmpi nor waits for it. Only one thread may call it.
 * Once it has started, any failure of MPI ends the whole job. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gridbrace_mpi {
  /* Returns NULL, or why MPI cannot be used. Then nothing else may be called. */
  const char* (*start)(int* rank, int* size);
  /* Copies the bytes and returns at once. Messages to one rank arrive in order. */
  void (*send)(int to, const char* bytes, int size);
  /* The size of a message that has come, or -1. Never waits. It also moves sent messages on. */
  int (*peek)(int* from);
  /* Takes the message that `peek` found. */
  void (*receive)(int from, char* bytes, int size);
  /* For all ranks, once nothing more will be sent. */
  void (*finish)(void);
  /* Ends all ranks, for one that cannot go on: the others would wait for it for ever. */
  void (*abort_all)(void);
} gridbrace_mpi;

#define GRIDBRACE_MPI_SYMBOL "gridbrace_mpi_1"

#ifdef __cplusplus
}
#endif
