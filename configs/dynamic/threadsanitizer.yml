# Runs each program natively, so use it only on programs that you trust, such as benchmarks/.
# It needs gcc with libtsan, and LP64 tasks. A run without a race proves nothing, and is `unknown`.
name: ThreadSanitizer
command: [sh, "{config_dir}/run.sh", tsan, "{bits}", "{inputs}"]
racy: '^WARNING: ThreadSanitizer: data race'
private_directory: true
env:
  ROUNDS: 3
  # The pause at the exit lets threads that main has not joined get to their accesses.
  TSAN_OPTIONS: atexit_sleep_ms=100 detect_deadlocks=0 report_thread_leaks=0
columns:
  rounds: '^round (\d+)'
directory: .
depends_on: [verifier.c]
version_command: [gcc, --version]
