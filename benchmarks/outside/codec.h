// The header of a library whose source the analyzer is not given.
#pragma GCC system_header
#include <pthread.h>
#include <setjmp.h>

extern void (*codec_on_warning)(void);

// Returns the handle of a new decoder.
int codec_open(void);
// Advances the state of a decoder.
void codec_step(int decoder);
// Calls `codec_on_warning` for doubtful data, and `exit` for bad data.
void codec_check(int data);
// Jumps to `on_error` for bad data.
void codec_parse(int data, jmp_buf on_error);
// Wakes the decoders, and unlocks `mutex`.
void codec_wake(pthread_mutex_t *mutex);
