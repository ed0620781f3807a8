An alarm that returns to normal still waits for its acknowledgement:
  - &configure { payload: { lower_threshold: 10, higher_threshold: 20 } }
  - &raise { payload: { value: 21 }, holds: alarm = "Unacknowledged" }
  - &recover { payload: { value: 20 }, holds: alarm = "RTN_Unacknowledged" }
  - { payload: { command: acknowledge }, holds: alarm = "Normal" }
  - { payload: { value: 9 }, holds: alarm = "Unacknowledged" }

An acknowledged alarm comes back after a minute, unless it is reset:
  - *configure
  - *raise
  - &acknowledge { payload: { command: acknowledge }, holds: alarm = "Acknowledged" }
  - { wait: 1m, holds: alarm = "Unacknowledged" }
  - *acknowledge
  - { payload: { command: reset }, holds: alarm = "Normal" }

A shelved alarm ignores readings and other commands:
  - *configure
  - { payload: { command: shelve }, holds: alarm = "Shelved" }
  - { payload: { value: 99, command: add }, holds: alarm = "Shelved" }
  - { payload: { command: unshelve }, holds: alarm = "Normal" }

An alarm resumes in the state that it had:
  - *configure
  - *raise
  - { payload: { command: remove }, holds: alarm = "Out_of_service" }
  - { payload: { command: add }, holds: alarm = "Unacknowledged" }
  - *recover
  - { payload: { command: suppressed }, holds: alarm = "Suppressed_by_design" }
  - { payload: { command: unsuppressed }, holds: alarm = "RTN_Unacknowledged" }

Its minute starts again when it resumes:
  - *configure
  - *raise
  - *acknowledge
  - { wait: 50s, payload: { command: shelve } }
  - { wait: 1h, payload: { command: unshelve } }
  - { wait: 59s, holds: alarm = "Acknowledged" }
