#include "module.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

enum { TAG = 1, EXIT_STATUS_OF_ABORT = 3 };

/* MPI reads a message's bytes until its request is complete. */
typedef struct Outgoing {
  struct Outgoing* next;
  MPI_Request request;
  char bytes[];
} Outgoing;

static Outgoing* outgoing = NULL;

static void release_sent(void) {
  for (Outgoing** link = &outgoing; *link != NULL;) {
    Outgoing* message = *link;
    int is_sent = 0;
    MPI_Test(&message->request, &is_sent, MPI_STATUS_IGNORE);
    if (is_sent) {
      *link = message->next;
      free(message);
    } else {
      link = &message->next;
    }
  }
}

static const char* start(int* rank, int* size) {
  int provided = MPI_THREAD_SINGLE;
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS) {
    return "MPI_Init_thread failed";
  }
  /* No other status is checked, and since MPI 4 a launcher may have chosen another handler. */
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_ARE_FATAL);
  if (provided < MPI_THREAD_FUNNELED) {
    MPI_Finalize();
    return "it does not grant MPI_THREAD_FUNNELED";
  }
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, size);
  return NULL;
}

static void abort_all(void) { MPI_Abort(MPI_COMM_WORLD, EXIT_STATUS_OF_ABORT); }

static void send_copy(int to, const char* bytes, int size) {
  Outgoing* message = malloc(sizeof *message + (size_t)size);
  if (message == NULL) {
    abort_all();
    return;
  }
  memcpy(message->bytes, bytes, (size_t)size);
  message->next = outgoing;
  outgoing = message;
  MPI_Isend(message->bytes, size, MPI_BYTE, to, TAG, MPI_COMM_WORLD, &message->request);
}

static int peek(int* from) {
  release_sent();
  int has_come = 0;
  MPI_Status status;
  /* Open MPI looks at its queue before it makes progress, so only a second call sees a new message.
   */
  for (int call = 0; call < 2 && !has_come; ++call) {
    MPI_Iprobe(MPI_ANY_SOURCE, TAG, MPI_COMM_WORLD, &has_come, &status);
  }
  int size = -1;
  if (has_come) {
    *from = status.MPI_SOURCE;
    MPI_Get_count(&status, MPI_BYTE, &size);
  }
  return size;
}

static void receive(int from, char* bytes, int size) {
  MPI_Recv(bytes, size, MPI_BYTE, from, TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void finish(void) {
  for (Outgoing* message = outgoing; message != NULL; message = message->next) {
    MPI_Wait(&message->request, MPI_STATUS_IGNORE);
  }
  release_sent();
  MPI_Finalize();
}

__attribute__((visibility("default")))
const gridbrace_mpi gridbrace_mpi_1 = {start, send_copy, peek, receive, finish, abort_all};
