#!/bin/sh
# Proves one program, finds the race in another and validates its witness. Exits with 0 if all is well.
set -eu
racedigest=$(cd "$(dirname "$0")" && pwd)/racedigest
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# A program in which main writes a variable before ($1) or after ($2) it starts another writer.
program() {
  cat <<END
int pthread_create(unsigned long *, const void *, void *(*)(void *), void *);
int shared;
void *worker(void *unused) { shared = 1; return 0; }
int main(void) {
  unsigned long thread;
  $1
  pthread_create(&thread, 0, worker, 0);
  $2
  return 0;
}
END
}

expect() {
  verdict=$1
  shift
  said=$("$racedigest" --sv-comp --data-model ILP32 "$@" | tail -n 1)
  echo "racedigest $*: $said"
  [ "$said" = "verdict: $verdict" ]
}

"$racedigest" --version
program 'shared = 2;' '' >safe.i
program '' 'shared = 2;' >racy.i
expect true safe.i
expect 'false(no-data-race)' --witness witness.yml racy.i
expect 'false(no-data-race)' --validate witness.yml racy.i
echo "smoke test passed"
