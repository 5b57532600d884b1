# UNTESTED: the options and the output are those of SV-COMP 2025's result files and of BenchExec's
# tool-info module. Point `directory` at the unpacked competition archive.
name: Goblint
directory: ../../../goblint
command:
  - ./goblint
  - --conf
  - conf/svcomp25.json
  - --sets
  - ana.specification
  - "{property}"
  - --sets
  - exp.architecture
  - "{bits}bit"
  - "{inputs}"
race_free: '^SV-COMP result: true'
racy: '^SV-COMP result: false'
depends_on: [conf/svcomp25.json]
version_command: [./goblint, --version]
# Each run clears `.goblint/` in the folder that it starts in.
private_directory: true
