# UNTESTED with the real tool. BenchExec's module passes the witness on, and reads the answer.
# Point `directory` at the unpacked competition archive.
name: CPAchecker
tool: cpachecker
directory: ../../../cpachecker
options: [--violation-witness-validation, --heap, 5000M, --benchmark]
