#!/bin/sh
# Compiles a task and runs it under a dynamic race detector, a few times with other inputs.
# The program runs natively, with your rights: use this only on programs that you trust.
#
# usage: run.sh tsan|helgrind BITS FILE...
# $ROUNDS is the number of runs, and $SECONDS_EACH the wall time after which one is ended.
detector=$1 bits=$2
shift 2

# Nothing native makes a whole function atomic, so a race in one would be a false alarm.
if grep -h '__VERIFIER_atomic_' "$@" | grep -qv '__VERIFIER_atomic_\(begin\|end\)'; then
  echo "not run: the program has an atomic function"
  exit 0
fi

case $detector in
tsan) flags=-fsanitize=thread ;;
*) flags= ;;
esac
${CC:-gcc} "-m$bits" -g -O0 -w $flags -pthread "$@" "$(dirname "$0")/verifier.c" -lm -o program || exit

# ThreadSanitizer cannot start where the kernel scatters addresses widely.
plain="setarch $(uname -m) -R"
$plain true 2>/dev/null || plain=

for round in $(seq "${ROUNDS:-3}"); do
  case $detector in
  tsan) under=$plain ;;
  *) under="valgrind -q --tool=helgrind --fair-sched=yes --track-lockorders=no --history-level=none" ;;
  esac
  echo "round $round"
  # Many tasks never end, so running out of time is no failure.
  SEED=$round timeout -s KILL "${SECONDS_EACH:-2}" $under ./program >/dev/null 2>report
  cat report
  grep -q 'FATAL: ThreadSanitizer\|^valgrind: ' report && exit 1
  grep -q 'data race' report && break
done
exit 0
