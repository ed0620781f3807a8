Space is low from under 10 until 15:
  - { set: { free_percent: 12 }, holds: not low_space }
  - { set: { free_percent: 8 }, holds: low_space }
  - { set: { free_percent: 12 }, holds: low_space }
  - { set: { free_percent: 15 }, holds: not low_space }

The reminder comes every four hours, with the latest figure:
  - set: { free_percent: 8 }
    emits: clean_up(free_percent = 8)
  - wait: 1h
    set: { free_percent: 11 }
    emits: []
  - wait: 3h
    emits: clean_up(free_percent = 11)

Each service has its own pause:
  - set: { crashed: search }
    emits: page(service = "search")
  - wait: 5m
    set: { crashed: search }
    emits: []
  - set: { crashed: mail }
    emits: page(service = "mail")
  - wait: 25m
    set: { crashed: search }
    emits: page(service = "search")
