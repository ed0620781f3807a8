A door that is left open is unattended from closing time:
  - at: 2026-03-02 17:59
    set: { door_open: true }
    holds: not unattended
  - wait: 1m
    holds: unattended

The guard is called each half hour, until the door is shut:
  - at: 2026-03-02 22:00
    set: { door_open: true }
  - wait: 5m
    emits: call_guard(local_time = 2026-03-02 22:05)
  - wait: 1h
    emits: [call_guard, call_guard]
  - set: { door_open: false }
  - wait: 1h30m
    emits: []

The office opens at eight, also after the clocks have gone forward:
  - at: 2026-03-27T06:30:00Z
    set: { door_open: true }
    holds: unattended
  - at: 2026-03-30T06:30:00Z
    holds: not unattended

Saturday is a half day:
  - { at: 2026-03-07 12:59, holds: staffed }
  - { at: 2026-03-07 13:00, holds: not staffed }

A permit covers the night until it ends:
  - at: 2026-03-02 20:00
    set: { door_open: true, permit_ends: 2026-03-02 23:30 }
  - at: 2026-03-02 23:29
    holds: not unattended
    emits: []
  - wait: 1m
    holds: unattended
