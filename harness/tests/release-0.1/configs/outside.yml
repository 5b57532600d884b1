format_version: 1
name: reader
directory: .
command: [./reader.sh, "{inputs}", "{bits}"]
race_free: '^TRUE$'
racy: '^FALSE$'
unknown: '^UNKNOWN$'
version_command: [echo, "1.0"]
depends_on: [built-in.yml]
