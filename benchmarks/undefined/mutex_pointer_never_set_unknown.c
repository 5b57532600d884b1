// Nothing sets `account->lock`, so nothing can be said of what follows its use.
// Mode: default
// Gap: a pointer that is null, uninitialized or outside its object
#include <pthread.h>
#include <stdlib.h>

struct account {
  pthread_mutex_t *lock;
  int balance;
};

void *deposit(void *arg) {
  struct account *account = arg;
  pthread_mutex_lock(account->lock);
  account->balance++;
  pthread_mutex_unlock(account->lock);
  return NULL;
}

int main(void) {
  pthread_t t;
  struct account *account = malloc(sizeof *account);
  if (!account || pthread_create(&t, NULL, deposit, account))
    return 1;
  pthread_join(t, NULL);
  return 0;
}
