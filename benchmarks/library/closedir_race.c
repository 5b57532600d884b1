// `closedir` releases a folder that another thread still reads.
// Mode: default
#include <dirent.h>
#include <pthread.h>

void *worker(void *arg) {
  readdir(arg); // RACE
  return NULL;
}

int main(void) {
  DIR *folder = opendir(".");
  if (!folder)
    return 1;
  pthread_t thread;
  pthread_create(&thread, NULL, worker, folder);
  closedir(folder); // RACE
  pthread_join(thread, NULL);
  return 0;
}
