# Runs each program under Valgrind, so use it only on programs that you trust, such as benchmarks/.
# It needs gcc and valgrind. A run without a race proves nothing, and is `unknown`.
name: Helgrind
command: [sh, "{config_dir}/run.sh", helgrind, "{bits}", "{inputs}"]
racy: '^==\d+== Possible data race'
private_directory: true
env:
  ROUNDS: 3
  SECONDS_EACH: 4
columns:
  rounds: '^round (\d+)'
directory: .
depends_on: [verifier.c]
version_command: [valgrind, --version]
