/* A verifier that misbehaves. usage: hog MODE MEGABYTES */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static size_t bytes;
static char *volatile memory;

static void *hold(void *forever) {
  memory = malloc(bytes);
  memset(memory, 1, bytes);
  while (forever) pause();
  return NULL;
}

static void spin(double seconds) {
  while ((double)clock() / CLOCKS_PER_SEC < seconds) {
  }
}

int main(int argc, char **argv) {
  const char *mode = argv[1];
  pthread_t thread;
  bytes = argc > 2 ? (size_t)atoi(argv[2]) * 1000000 : 0;
  if (!strcmp(mode, "touch")) hold(NULL);
  if (!strcmp(mode, "hold")) hold(&thread);
  if (!strcmp(mode, "spin")) spin(0.3);
  if (!strcmp(mode, "reserve")) {
    memory = malloc(bytes);
    usleep(200000);
  }
  if (!strcmp(mode, "share")) { /* four processes, one copy of the memory */
    hold(NULL);
    int first = fork() != 0;
    first &= fork() != 0;
    usleep(500000);
    if (!first) return 0;
  }
  if (!strcmp(mode, "headless")) { /* the main thread is gone */
    pthread_create(&thread, NULL, hold, &thread);
    pthread_exit(NULL);
  }
  if (!strcmp(mode, "unwaited")) { /* the kernel adds these children's time to nobody's */
    signal(SIGCHLD, SIG_IGN);
    for (;;) {
      int ends[2];
      char byte;
      if (pipe(ends)) return 1;
      if (fork() == 0) {
        spin(0.2);
        return 0;
      }
      close(ends[1]);
      if (read(ends[0], &byte, 1)) return 1;
      close(ends[0]);
    }
  }
  if (!strcmp(mode, "detach")) { /* an orphan in its own session, deaf to polite signals */
    if (fork()) return 0;
    setsid();
    signal(SIGTERM, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    printf("%d\n", getpid());
    fclose(stdout);
    if (bytes) hold(&thread);
    spin(600);
  }
  return 0;
}
