// The program starts no thread, but the signal may go to one of the library's.
// Mode: default
#include "codec.h"
#include <signal.h>

int alarms;

void on_alarm(int number) {
  alarms++; // RACE
}

int main(void) {
  signal(SIGALRM, on_alarm);
  codec_start();
  return alarms; // RACE
}
