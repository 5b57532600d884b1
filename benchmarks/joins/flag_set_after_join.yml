format_version: '2.0'
input_files: flag_set_after_join.c
properties:
  - property_file: ../properties/no-data-race.prp
    expected_verdict: true
options:
  language: C
  data_model: LP64
