format_version: '2.0'
input_files: relock_one_of_two_race.c
properties:
  - property_file: ../properties/no-data-race.prp
    expected_verdict: false
options:
  language: C
  data_model: LP64
