// The header of a library whose source the analyzer is not given.
#pragma GCC system_header
#include <pthread.h>
#include <setjmp.h>

extern void (*codec_on_warning)(void);
// The counter that was last given to `codec_count_in`.
extern int *codec_counter;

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
// Returns a new buffer.
void *codec_allocate(unsigned long size);
// Returns the part of `text` after its header.
char *codec_skip_header(const char *text);
// Decodes `text` in place.
void codec_decode(char *text);
// Returns a function that compares two frames, and counts how often it has.
int (*codec_order(void))(const void *, const void *);
// From now on `codec_tick` and `codec_log` add to `counter`.
void codec_count_in(int *counter);
void codec_tick(void);
void codec_log(const char *message);
// Files `counter` under `name`, where `codec_bump` adds to it.
void codec_register(const char *name, int *counter);
void codec_bump(const char *name);
// Returns a checksum of `text`.
int codec_hash(const char *text);
// Starts a thread of the library's own.
void codec_start(void);
// The same as `codec_count_in`, but returns the counter so far.
int *codec_swap_counter(int *counter);
void codec_get_counter(int **counter);
// From now on `codec_decode` puts its result between these two.
void codec_quote_with(const char *prefix, const char *suffix);
