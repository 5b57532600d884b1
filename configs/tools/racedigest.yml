# The racedigest on PATH as an outside command, to hold a release against the built-in analysis.
name: racedigest on PATH
command: [racedigest, --sv-comp, --data-model, "{data_model}", --witness, "{witness}", "{inputs}"]
race_free: '^verdict: true$'
racy: '^verdict: false\(no-data-race\)$'
unknown: '^verdict: unknown$'
version_command: [racedigest, --version]
