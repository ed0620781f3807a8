Each message starts the five minutes again:
  - payload: { value: 1 }
  - wait: 4m
    payload: { value: 0 }
  - wait: 4m59s
    holds: device = "Normal"
  - wait: 1s
    holds: device = "Offline"
    emits: offline

A message brings a device back, and it can go offline again:
  - payload: { value: 1 }
  - wait: 1d
    payload: { value: 1 }
    holds: device = "Normal"
    emits: offline
  - wait: 5m
    emits: offline

A first value of 0 starts no timer:
  - payload: { value: 0 }
  - wait: 1d
    holds: device = "Normal"
