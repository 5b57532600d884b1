# UNTESTED: the arguments and the output are those of BenchExec's tool-info module.
# Point `directory` at the unpacked competition archive.
name: Deagle
directory: ../../../deagle
command: [./deagle, "{property}", "{inputs}", "--{bits}"]
race_free: 'SUCCESSFUL'
racy: 'nodatarace\.assertion\..*FAILURE'
unknown_exit_codes: [1]
private_directory: true
