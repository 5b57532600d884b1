# The racedigest on PATH as a validator. `--validator racedigest` is the same, built in.
name: racedigest on PATH
command: [racedigest, --sv-comp, --data-model, "{data_model}", --validate, "{witness}", "{inputs}"]
racy: '^verdict: false\(no-data-race\)$'
unknown: '^verdict: unknown$'
version_command: [racedigest, --version]
