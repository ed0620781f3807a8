A rule on the time of an attribute holds from the exact moment, with no event:
  rules: &overdue |
    input due: time
    input paid_at: time
    rule overdue: if not known(paid_at) and now() >= due + 30d then overdue
  steps:
    - { set: { due: "2026-01-02" }, added: none }
    - { at: 30d23h59m59s999ms, added: none }
    - { at: 60d, added: overdue, times: [31d] }
    - { set: { paid_at: "2026-03-02" }, removed: overdue }

A deadline moves with the value that it was calculated from:
  rules: *overdue
  steps:
    - set: { due: "2026-01-02" }
    - { at: 10d, set: { due: "2026-01-20" } }
    - { at: 48d, added: none }
    - { at: 50d, added: overdue, times: [49d] }
    - { set: { due: "2026-02-01" }, removed: overdue }
    - { at: 100d, added: overdue, times: [61d] }

A strict comparison with the clock holds a millisecond later:
  rules: |
    rule after: if now() > time("2026-01-02") then after
    rule at: if now() = time("2026-01-02") then exactly
  steps:
    - { set: { x: 1 }, added: none }
    - { at: 2d, added: after and exactly, removed: exactly, times: [1d, 1d1ms] }

A sale starts and ends at midnight in the base's zone:
  rules: |
    zone "Europe/Berlin"
    rule sale: if now() >= time("2026-11-27") and now() < time("2026-12-01") then discount = 0.2
  steps:
    - { set: { x: 1 }, added: none }
    - { at: 360d, added: discount = 0.2, removed: discount = 0.2, times: [329d23h, 333d23h] }

Each fact has its own deadline:
  rules: |
    fact invoice(id, due: time) key id
    rule late: if invoice(id = ?i, due = ?d) and now() >= ?d then emit late(id = ?i)
  steps:
    - assert: invoice(1, "2026-01-03") and invoice(2, "2026-01-02") and invoice(3, "2026-01-04")
    - { at: 12h, retract: 'invoice(3, "2026-01-04")' }
    - { at: 9d, emitted: late(id = 2) and late(id = 1), times: [1d, 2d] }

A schedule's start counts and its end does not:
  rules: |
    zone "Europe/Berlin"
    rule intruder: if door_open and not during("Mon-Fri 08:00-18:00") then intruder
  steps:
    - { set: { door_open: true }, added: intruder }
    - { at: 7h, removed: intruder, times: [7h] }
    - { at: 17h, added: intruder, times: [17h] }
    - { at: 4d8h, times: [1d7h, 1d17h, 4d7h] }

A schedule follows the clocks when they change:
  rules: |
    zone "Europe/Berlin"
    rule night: if during("22:00-06:00") then night
  steps:
    - { at: 86d12h, set: { x: 1 }, added: none }
    - { at: 87d21h, times: [86d21h, 87d4h, 87d20h], facts: night }

A schedule's zone may be an attribute:
  rules: 'rule open: if during("09:00-17:00", tz) then open'
  steps:
    - { set: { tz: Asia/Tokyo }, added: open }
    - { at: 1h, set: { tz: America/New_York }, removed: open }
    - { at: 15h, added: open, times: [14h] }

A part of the present time changes by itself:
  rules: |
    rule evening: if hour(now()) >= 22 then evening
    rule today: then today = day(now())
  steps:
    - { set: { x: 1 }, added: today = 1 }
    - { at: 1d1h, added: evening and today = 2, removed: evening and today = 1, times: [22h, 1d] }

An action rule fires each time that its schedule starts:
  rules: 'rule morning: if during("07:00-08:00") then emit wake()'
  steps:
    - set: { x: 1 }
    - { at: 3d, emitted: wake() and wake() and wake(), times: [7h, 1d7h, 2d7h] }

A duration may have several units, or be calculated:
  rules: |
    rule fixed: if hot for 1h30m then fixed
    rule chosen: if hot for delay then chosen
  steps:
    - set: { hot: true, delay: 60000 }
    - { at: 30s, set: { delay: 120000 } }
    - { at: 2h, added: fixed and chosen, times: [2m, 90m] }
    - { set: { hot: false }, removed: fixed and chosen }

The present time cannot be bound or concluded, since it never stands still:
  rules: |
    rule a: if ?t = now() and ?t > 0 then late
    rule b: then stamp = now()
  errors: [now(), now()]

A bad schedule, zone or date is refused where it stands:
  rules: |
    rule a: if during("Mon-Fry 08:00-18:00") and x + 1 > 0 and now() > time("2026-02-30") then a
    rule b: if during("08:00-18:00", "Europe/Berlim") then b
    zone "UTC"
  errors: ["1:19", "1:73", "2:34"]

A date with no quotes is a subtraction, and gets a warning:
  rules: |
    event order()
    rule sale: if new order(time >= 2026-11-27) then emit discount()
  warnings: ['2:33 2026-11-27 is read as a subtraction, not as a date; write time("2026-11-27")']
  steps:
    - { at: 70d, assert: order(), emitted: discount() }

The time of an event is compared with a date:
  rules: |
    event order()
    rule sale: if new order(time >= time("2026-11-27")) then emit discount()
  warnings: []
  steps:
    - { at: 70d, assert: order(), emitted: none }
    - { at: 329d23h59m59s999ms, assert: order(), emitted: none }
    - { at: 330d, assert: order(), emitted: discount() }
