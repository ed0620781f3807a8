A pressure of 80 raises the alarm, and the third 60 clears it:
  - payload: &high { sensorData: { pressure: 80 } }
    holds: motor = "Dangerous"
    emits: pressure_high
  - &good
    payload: { sensorData: { pressure: 60 } }
    holds: motor = "Dangerous"
    emits: []
  - *good
  - &cleared
    payload: { sensorData: { pressure: 60 } }
    holds: motor = "Normal"
    emits: pressure_cleared

A high reading starts the count again, with no second alarm:
  - payload: *high
  - *good
  - *good
  - payload: *high
    emits: []
  - *good
  - *good
  - *cleared

A pressure of 70 is normal:
  payload: { sensorData: { pressure: 70 } }
  holds: motor = "Normal"
