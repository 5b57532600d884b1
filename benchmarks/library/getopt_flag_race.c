// `getopt_long` sets the flag that an option points to.
// Unconfirmed: the explorer does not run `getopt_long` beside other threads
#include <getopt.h>
#include <pthread.h>
#include <stdio.h>

int verbose;
struct option options[] = {{"verbose", no_argument, &verbose, 1}, {0}};

void *worker(void *arg) {
  if (verbose) // RACE
    puts("started");
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  getopt_long(argc, argv, "", options, NULL); // RACE
  pthread_join(thread, NULL);
  return 0;
}
