# UNTESTED with the real tool. BenchExec's module gives the command line, the version and the verdict.
# Point `directory` at the unpacked competition archive.
name: CPAchecker
tool: cpachecker
directory: ../../../cpachecker
options: [--svcomp25, --heap, 10000M, --benchmark]
witness: output/witness.*
