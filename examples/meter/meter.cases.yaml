Usage is the difference between two readings:
  - set: { litres: 100 }
    emits: []
  - wait: 1h
    set: { litres: 130 }
    emits: usage(litres = 30)
  - wait: 1h
    set: { litres: 130 }
    emits: []

A late reading is left out:
  - { at: 2026-03-01 08:00, set: { litres: 100 } }
  - { at: 2026-03-01 10:00, set: { litres: 120 } }
  - at: 2026-03-01 09:00
    set: { litres: 110 }
    emits: []
  - at: 2026-03-01 11:00
    set: { litres: 125 }
    emits: usage(litres = 5)

A total that falls means a new meter:
  - set: { litres: 52000 }
  - wait: 1h
    set: { litres: 2 }
    emits: replaced(last_total = 52000)

Six hours of flow are a leak, until the water stands still:
  - set: { litres: 100 }
  - { wait: 3h, set: { litres: 101 } }
  - { wait: 3h, set: { litres: 102 }, holds: not leak }
  - { wait: 3h, set: { litres: 103 }, holds: leak }
  - { wait: 3h, set: { litres: 103 }, holds: not leak }
