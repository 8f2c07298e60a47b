#include "module.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

enum { TAG = 1 };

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

static void start(int* rank, int* size) {
  int provided = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, size);
}

static void send_copy(int to, const char* bytes, int size) {
  Outgoing* message = malloc(sizeof *message + (size_t)size);
  if (message == NULL) {
    MPI_Abort(MPI_COMM_WORLD, 3);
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
  /* Open MPI looks at its queue before it makes progress, so only a second call sees news. */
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
const gridbrace_mpi gridbrace_mpi_1 = {start, send_copy, peek, receive, finish};
