A value is gone at the moment that it is as old as its expires:
  rules: &heartbeat |
    input heartbeat expires 2m
    rule offline: if not known(heartbeat) then offline
  steps:
    - set: { heartbeat: true }
    - { at: 119999ms, facts: heartbeat }
    - { at: 2m, facts: offline }

Setting a value again starts its time anew:
  rules: *heartbeat
  steps:
    - set: { heartbeat: true }
    - { at: 1m, set: { heartbeat: true } }
    - { at: 10m, added: offline, times: [3m] }

A deadline at an event's own time passes first, as a change of its own:
  rules: *heartbeat
  steps:
    - set: { heartbeat: true }
    - { at: 2m, set: { heartbeat: true }, added: offline, removed: offline, times: [2m, 2m] }

Asserting a fact again starts its time anew, and each fact has its own:
  rules: "fact pass(n) expires 10s"
  steps:
    - assert: pass(1) and pass(2)
    - { at: 5s, assert: pass(1) }
    - { at: 10s, facts: pass(1) }
    - { at: 15s, facts: none }

A deadline that changes no output makes no change:
  rules: "input note expires 1s"
  steps:
    - set: { note: 1 }
    - { at: 5s, times: [], facts: none }

What an action gives expires by the clock:
  rules: |
    input beat expires 10s
    fact mark(n) expires 5s
    rule r: if not known(beat) then make mark(1)
  steps:
    - set: { beat: 1 }
    - { at: 1m, added: mark(1), removed: mark(1), times: [10s, 15s] }

Every occurrence of an event is apart, and has a time:
  rules: |
    event ping(n) expires 1m
    rule size: then size = count(ping())
    rule tell: if ping(time = ?t) then emit ping(after = ?t % 1d)
  steps:
    - { at: 1s, assert: ping(1) and ping(1), added: size = 2, emitted: ping(after = 1000) and ping(after = 1000) }

An event that nothing keeps lasts until its own run is quiet:
  rules: |
    event click(n)
    rule pressed: if click() then pressed
    rule down: if pressed then emit down()
    rule up: if known(armed) and not pressed then emit up()
  steps:
    - { set: { armed: true }, assert: click(1), emitted: down() and up(), added: none, facts: armed }
    - { assert: click(1), emitted: down() and up() }

An event is kept for the longest window on it, and each window ends on time:
  rules: |
    event ping(n)
    rule short: if ping() within 2s then short
    rule long: if ping() within 5s then long
    rule kept: if ping() then kept
  steps:
    - { assert: ping(1), added: short and long and kept }
    - { at: 1999ms, removed: none }
    - { at: 2s, removed: short }
    - { at: 1m, removed: long and kept, times: [5s], facts: none }

A window's average moves as readings leave it:
  rules: |
    event reading(celsius: number from "temperature")
    rule r: if avg(?c over reading(celsius = ?c) within 10m) > 80 then overheating
  steps:
    - set: { temperature: 60 }
    - { at: 5m, set: { temperature: 90 }, added: none }
    - { at: 12m, added: overheating, times: [10m] }
    - { at: 20m, removed: overheating, times: [15m] }

A condition with for must have held without a break:
  rules: "rule r: if rpm > 10 for 5s then racing"
  steps:
    - set: { rpm: 11 }
    - { at: 4s, set: { rpm: 1 } }
    - { at: 4s, set: { rpm: 12 } }
    - { at: 6s, set: { rpm: 13 } }
    - { at: 8999ms, added: none }
    - { at: 9s, added: racing }
    - { at: 10s, set: { rpm: 1 }, removed: racing }

For binds tighter than and:
  rules: "rule r: if armed and open for 5s then alarm"
  steps:
    - set: { open: true }
    - { at: 5s, set: { armed: true }, added: alarm }

A conclusion cannot keep itself alive through for:
  rules: |
    rule start: if a then b
    rule stay: if b for 1s then b
  steps:
    - set: { a: true }
    - { at: 5s, set: { a: null }, facts: none }

A window needs an event:
  rules: |
    fact p(x)
    rule s: if p() within 1s then b
  errors: [needs an event]

A cooldown holds a rule back, and an instance that still holds fires when it ends:
  rules: &page "rule page cooldown 30m: if hot then emit page()"
  steps:
    - { set: { hot: true }, emitted: page() }
    - { at: 1m, set: { hot: false } }
    - { at: 2m, set: { hot: true }, emitted: none }
    - { at: 3h, emitted: page(), times: [30m] }

An instance that has fired, or has stopped holding, does not fire when the cooldown ends:
  rules: *page
  steps:
    - set: { hot: true }
    - { at: 1h, emitted: none }
    - set: { hot: false }
    - { set: { hot: true }, emitted: page() }
    - { at: 61m, set: { hot: false } }
    - { at: 62m, set: { hot: true } }
    - { at: 63m, set: { hot: false } }
    - { at: 3h, emitted: none }

A cooldown is the rule's, not the instance's:
  rules: |
    fact job(n)
    rule r cooldown 1s: if job(?n) then emit run(n = ?n)
  steps:
    - { assert: job(1) and job(2) and job(3), emitted: run(n = 3) }
    - { at: 1m, emitted: run(n = 2) and run(n = 1), times: [1s, 2s] }
