An alarm pages every quarter of an hour:
  - &raise
    payload: { pressure: 8.6 }
    holds: alarm = "active" and siren
    emits: page
  - wait: 14m
    payload: { pressure: 9 }
    emits: []
  - wait: 16m
    emits: [page, page]

An acknowledgement stops the pages, and only a low reading ends the alarm:
  - *raise
  - payload: { acknowledged_by: Ada }
    emits: taken(by = "Ada")
    holds: not siren
  - wait: 1d
    payload: { pressure: 7 }
    holds: alarm = "acknowledged"
    emits: []
  - payload: { pressure: 5.9 }
    holds: alarm = "normal"
    emits: all_clear

A second snooze counts from when it was pressed:
  - *raise
  - payload: { snooze_minutes: 30 }
  - wait: 20m
    payload: { snooze_minutes: 30 }
  - wait: 29m
    holds: alarm = "snoozed"
    emits: []
  - wait: 1m
    fires:
      - alarm: snoozed to active
    emits: page

There is nothing to acknowledge before an alarm:
  payload: { acknowledged_by: Ada }
  holds: alarm = "normal"
  emits: []
