One event moves a machine once:
  rules: |
    event press()
    machine lamp starts off:
      from off to on if new press()
      from on to off if new press()
  steps:
    - { set: { x: 1 }, added: lamp = "off" }
    - { assert: press(), added: lamp = "on", removed: lamp = "off" }
    - { assert: press(), added: lamp = "off" }
    - { assert: press() and press(), added: lamp = "on" }

An alarm pages again until it is acknowledged:
  rules: |
    event reading(bar: number from "pressure")
    event ack(by: string from "acknowledged_by")
    machine alarm starts normal:
      from normal to active if new reading(bar > 8) then emit page(subject = subject())
      from active to acknowledged if new ack()
      from active to active after 15m then emit page(subject = subject())
      from active, acknowledged to normal if new reading(bar < 6)
    rule siren: if alarm = "active" then siren
  steps:
    - { set: { pressure: 9 }, emitted: page(subject = "main"), added: alarm = "active" and siren }
    - { at: 10m, set: { pressure: 10 }, emitted: none }
    - { at: 40m, times: [15m, 30m], emitted: page(subject = "main") and page(subject = "main") }
    - { ask: 'alarm = "active"', status: proved }
    - { set: { acknowledged_by: kim }, added: alarm = "acknowledged", removed: alarm = "active" and siren }
    - { at: 5h, emitted: none }
    - { set: { pressure: 5 }, added: alarm = "normal" }

A transition to the same state enters it again, so a snooze starts anew:
  rules: |
    event snooze()
    machine alarm starts ringing:
      from any to snoozed if new snooze()
      from snoozed to ringing after 10m then emit ring()
  steps:
    - assert: snooze()
    - { at: 8m, assert: snooze() }
    - { at: 1h, emitted: ring(), times: [18m] }

The first transition that holds is taken, once the conclusions have settled:
  rules: |
    machine m starts idle:
      from idle to danger if critical
      from idle to warm if celsius > 30
    rule a: if celsius > 90 then hot
    rule b: if hot then critical
  steps:
    - { set: { celsius: 95 }, facts: celsius = 95 and hot and critical and m = "danger" }

A machine whose next transition holds already waits for the next event:
  rules: |
    machine m starts a:
      from a to b if go
      from b to c if go
    rule long: if go for 1m then long
  steps:
    - { set: { go: true }, added: m = "b" }
    - { at: 1h, set: { go: true }, added: long and m = "c", times: [1m, 1h] }

A deadline moves a machine:
  rules: |
    input beat expires 1m
    input patience
    machine link starts up:
      from up to down if not known(beat)
      from down to up if known(beat)
      from down to lost after patience
  steps:
    - set: { beat: 1, patience: 120000 }
    - { at: 1h, added: link = "down" and link = "lost", times: [1m, 3m] }

Only its transitions move a machine:
  rules: |
    machine m starts a:
      from a to b if go
    rule r: if reset then set m = "a"
  errors: [machine]

An event may put a machine in one of its states, and in no more than one:
  rules: |
    machine m starts a:
      from a to b if go
  steps:
    - { set: { m: b }, facts: m = "b" }
    - { set: { m: c }, rejected: expected one of }
    - { set: { m: [a, b] }, rejected: one state }
    - { assert: m = "a", rejected: one state }
    - { payload: { m: a }, facts: m = "b" }
    - { set: { m: null }, facts: m = "a" }

A machine that has not moved may move after an action of the same run:
  rules: |
    input presses: number default 0
    event press(by: string from "by")
    machine m starts a:
      from a to b if presses >= 2
    rule count: if new press() then set presses = presses + 1
    output m
  steps:
    - { set: { by: x }, facts: m = "a" and presses = 1 }
    - { set: { by: x }, added: m = "b" }

A transition to the same state is taken each time that its schedule starts:
  rules: |
    machine m starts idle:
      from idle to idle if during("07:00-08:00") then emit wake()
  steps:
    - set: { x: 1 }
    - { at: 3d, times: [7h, 1d7h, 2d7h] }

A field that a declaration reads does not set the machine of its name:
  rules: |
    input reported: string from "status"
    event turn(to: string from "lock")
    machine status starts ok:
      from ok to bad if reported = "fault"
    machine lock starts shut:
      from shut to open if new turn(to = "left")
  steps:
    - { set: { status: fault, lock: left }, added: status = "bad" and lock = "open" }
