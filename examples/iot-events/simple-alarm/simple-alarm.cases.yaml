The first message only gives the threshold:
  - &configure
    payload: { threshold: 10, value: 50 }
    holds: alarm = "Normal"
  - &raise
    payload: { threshold: 99, value: 11 }
    holds: alarm = "Alarming"
    emits: notification

An alarm that nobody acknowledges is escalated once:
  - *configure
  - *raise
  - { wait: 4m59s, emits: [] }
  - { wait: 1s, emits: escalation }
  - { wait: 1d, emits: [] }

An acknowledgement snoozes it for two minutes:
  - *configure
  - *raise
  - payload: { command: acknowledge }
    holds: alarm = "Snooze"
  - wait: 2m
    holds: alarm = "Alarming"
    emits: notification

Do not disturb stops the next notification, but not the timer that is running:
  - *configure
  - *raise
  - payload: { command: acknowledge }
  - payload: { command: dnd }
  - { wait: 2m, holds: alarm = "Alarming", emits: [] }
  - { wait: 3m, emits: escalation }
  - payload: { command: reset }
    holds: alarm = "Normal"
  - *raise
