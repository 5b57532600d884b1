- entry_type: violation_sequence
  metadata:
    format_version: '2.2'
    uuid: 029fee18-bdc5-4eb2-a9e3-a1519115bc65
    creation_time: '2026-12-20T06:27:37Z'
    producer:
      name: racedigest
      version: 0.1.0
    task:
      input_files:
      - /tmp/rel/suite/t/late.c
      input_file_hashes:
        /tmp/rel/suite/t/late.c: a2426d5526ea8cfeb1bedc94c33c41e8c3632872159e665dfa243e576146184f
      specification: G ! data-race
      data_model: LP64
      language: C
  content:
  - segment:
    - waypoint:
        type: function_enter
        action: follow
        thread_id: 0
        location:
          file_name: /tmp/rel/suite/t/late.c
          line: 6
          function: main
  - segment:
    - waypoint:
        type: target
        action: follow
        thread_id: 0
        location:
          file_name: /tmp/rel/suite/t/late.c
          line: 7
          column: 3
          function: main
    - waypoint:
        type: target
        action: follow
        thread_id: 1
        location:
          file_name: /tmp/rel/suite/t/late.c
          line: 3
          column: 30
          function: worker
