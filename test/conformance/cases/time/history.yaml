A late reading changes neither a value nor its previous one, so usage is never negative:
  rules: |
    input meter: number
    rule usage: then usage = meter - previous(meter)
  steps:
    - { set: { meter: 100 }, added: none }
    - { at: 2h, set: { meter: 120 }, added: usage = 20 }
    - { at: 1h, set: { meter: 110 }, added: none, removed: none }
    - { at: 3h, set: { meter: 125 }, added: usage = 5 }
    - { at: 4h, set: { meter: 125 }, added: usage = 0 }
    - { ask: "previous(meter) = ?p", answers: [{ p: 125 }] }

Changed holds only in the run of an event that gives another value:
  rules: |
    input mode: string
    rule tell: if changed(mode) then emit mode(from = previous(mode), to = mode)
  steps:
    - { set: { mode: eco }, emitted: mode(to = "eco") }
    - { set: { mode: eco }, emitted: none }
    - { set: { mode: boost }, emitted: 'mode(from = "eco", to = "boost")' }
    - { set: { mode: off }, emitted: 'mode(from = "boost", to = "off")' }
    - { set: { other: 1 }, emitted: none }
    - { ask: changed(mode), status: refuted }

Readings that a window keeps are not new, so they do not clear an alarm:
  rules: |
    input good: number default 0
    input alarm: boolean
    event reading(bar: number from "bar")
    rule raise: if new reading(bar > 8) then set alarm = true and set good = 0
    rule count: if alarm and new reading(bar <= 8) then set good = good + 1
    rule clear: if alarm and good >= 3 then unset alarm
    rule busy: if count(reading() within 1h) > 100 then busy
  steps:
    - { at: 1s, set: { bar: 5 } }
    - { at: 2s, set: { bar: 5 } }
    - { at: 3s, set: { bar: 5 } }
    - { at: 4s, set: { bar: 9 }, fires: [raise] }
    - { at: 5s, set: { bar: 5 }, fires: [count] }
    - { at: 6s, set: { bar: 5 }, fires: [count] }
    - { at: 7s, set: { bar: 5 }, fires: [count, clear] }

An event is new however late it is:
  rules: |
    event pay(amount)
    rule big: if new pay(amount > 500) then emit big()
    rule busy: if count(pay() within 10m) > 1 then busy
  steps:
    - { at: 30m, assert: pay(1) }
    - { at: 5m, assert: pay(900), emitted: big(), added: none, notices: [] }
    - { at: 31m, assert: pay(2), emitted: none, added: busy }

A rule fires at most once for each new event:
  rules: |
    event scan(door)
    fact guard(name)
    rule tell: if new scan(door = ?d) and guard(_) then emit scanned(door = ?d)
  steps:
    - assert: guard("a") and guard("b")
    - { assert: scan(1) and scan(2), emitted: scanned(door = 2) and scanned(door = 1) }

Until holds from when the left holds until the right does:
  rules: "rule low: if free < 10 until free >= 15 then low"
  steps:
    - { set: { free: 12 }, added: none }
    - { set: { free: 8 }, added: low }
    - { set: { free: 12 }, removed: none }
    - { ask: low, status: proved }
    - { ask: low, suppose: { free: 20 }, status: refuted }
    - { set: { free: null }, removed: none }
    - { set: { free: 15 }, removed: low }
    - { set: { free: 12 }, added: none }

Where both sides of until hold, the right wins:
  rules: "rule on: if start until stop then running"
  steps:
    - { set: { start: true, stop: true }, added: none }
    - { set: { stop: false }, added: running }

Until remembers events:
  rules: |
    event open()
    event close()
    rule ajar: if open() until close() then ajar
  steps:
    - { assert: open(), added: ajar }
    - { at: 1h, facts: ajar }
    - { assert: close(), removed: ajar }

Until has no variables:
  rules: |
    fact p(x)
    rule r: if p(?x) until stop then a
  errors: [variables]

For with variables has a timer for each binding:
  rules: |
    fact order(id)
    fact shipped(id)
    fact stuck(id)
    rule stuck: if (order(id = ?i) and not shipped(id = ?i)) for 1d then stuck(?i)
  steps:
    - assert: order(1) and order(2)
    - { at: 6h, assert: order(3) }
    - { at: 12h, assert: shipped(2) }
    - { at: 13h, retract: shipped(2) }
    - { at: 1d, added: stuck(1) }
    - { ask: stuck(?i), answers: [{ i: 1 }] }
    - { at: 3d, added: stuck(2) and stuck(3), times: [1d6h, 1d13h] }
    - { assert: shipped(1), removed: stuck(1) }

A binding's timer goes on while another fact keeps it holding:
  rules: |
    fact load(host, value) key host
    rule busy: if load(host = ?h, value > 5) for 1m then emit busy(host = ?h)
  steps:
    - assert: load("a", 6)
    - { at: 30s, assert: 'load("a", 7)' }
    - { at: 5m, emitted: busy(host = "a"), times: [1m] }
    - { assert: 'load("a", 8)', emitted: none }

An event that is not kept matches both with new and without:
  rules: |
    event press()
    rule first: if new press() then emit first()
    rule second: if press() then emit second()
  steps:
    - { assert: press(), emitted: first() and second() }

An event is as recent with new as without:
  rules: |
    event press() expires 1m
    ruleset all strategy lex
    rule first: if press() then emit first()
    rule second: if new press() then emit second()
  steps:
    - { assert: press(), fires: [first, second] }

A rule fires once for a new event that it removes and then modifies:
  rules: |
    event kept(n) expires 1m
    event passing(n)
    rule a: if new kept(n = ?n) as ?e then remove ?e and modify ?e (n = ?n + 1)
    rule b: if new passing(n = ?n) as ?e then remove ?e and modify ?e (n = ?n + 1)
  steps:
    - { assert: kept(1) and passing(1), fires: [a, b] }

Of several previous values, an action reads the one that was newest:
  rules: |
    input n: number
    rule tell: if n = 0 then emit was(n = previous(n))
  steps:
    - set: { n: 2 }
    - { set: { n: 3 }, assert: n = 2 }
    - { set: { n: 0 }, emitted: was(n = 2) }

A value that has expired by the time it arrives, and replaces none, leaves the previous value:
  rules: |
    input n: number expires 1m
    rule before: then before = previous(n)
  steps:
    - { at: 1m, set: { n: 1 } }
    - { at: 2m, set: { n: 2 } }
    - { at: 2m30s, set: { n: 3 }, added: before = 2 }
    - { at: 1h }
    - { at: 0s, set: { n: 9 }, facts: before = 2 }

A calculated duration of 0 holds at once, with no state in between:
  rules: |
    rule delayed: if hot for delay then alarm
    rule missed: if (hot and not alarm) until reset then missed
    rule long: if (alarm or manual) for delay + 5m then long
  steps:
    - { set: { manual: true, delay: 0 } }
    - { at: 3m, set: { manual: false, hot: true }, added: alarm }
    - { at: 6m, added: long, times: [5m] }
    - { ask: alarm, status: proved }
