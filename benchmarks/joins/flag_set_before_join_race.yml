format_version: '2.0'
input_files: flag_set_before_join_race.c
properties:
  - property_file: ../properties/no-data-race.prp
    expected_verdict: false
options:
  language: C
  data_model: LP64
