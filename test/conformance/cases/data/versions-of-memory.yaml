A machine keeps its state, and the time that it has spent there, under an edit:
  rules: &alarm |
    machine alarm starts normal:
      from normal to active if bar > 8
      from active to late after 10m then emit page()
  steps:
    - { set: { bar: 9 }, added: alarm = "active" }
    - at: 4m
      rules: |
        machine alarm starts quiet:
          from quiet, normal to active if bar > 7
          from active to late after 6m then emit page()
      added: none
      removed: none
    - { at: 1h, emitted: page(), times: [6m] }

A machine whose state has gone starts again:
  rules: *alarm
  steps:
    - set: { bar: 9 }
    - at: 1m
      rules: |
        machine alarm starts normal:
          from normal to raised if bar > 20
      added: alarm = "normal"
      removed: alarm = "active"
      facts: bar = 9 and alarm = "normal"
    - { at: 2m, set: { bar: 1 }, added: none }
    - { at: 3m, rules: *alarm, facts: bar = 1 and alarm = "normal" }

A machine that is removed and brought back has its state:
  rules: *alarm
  steps:
    - set: { bar: 9 }
    - { at: 1m, rules: "rule r: if bar > 100 then burst", removed: alarm = "active" }
    - { at: 2m, set: { bar: 1 } }
    - { at: 3m, rules: *alarm, added: alarm = "active" }
    - { at: 1h, emitted: page(), times: [10m] }

A new machine starts at the deploy, and may move at once:
  rules: "rule r: if bar > 100 then burst"
  steps:
    - set: { bar: 9 }
    - { at: 1h, rules: *alarm, added: alarm = "active" }
    - { at: 2h, emitted: page(), times: [70m] }

An attribute that rules set becomes a machine in that state:
  rules: |
    rule raise: if bar > 8 then set alarm = "active"
  steps:
    - set: { bar: 9 }
    - { at: 1m, set: { bar: 1 } }
    - { at: 2m, rules: *alarm, added: none, removed: none }
    - { at: 1h, emitted: page(), times: [10m] }

An attribute with several values becomes a machine with one state:
  rules: |
    rule r: if alarm = "x" and bar > 1 then y
  steps:
    - set: { alarm: [normal, late] }
    - { at: 1m, rules: *alarm }
    - { ask: count(alarm) = 1, status: proved }

Until goes on holding when its thresholds are edited:
  rules: &low "rule low: if free < 10 until free >= 15 then low"
  steps:
    - set: { free: 8 }
    - set: { free: 12 }
    - { rules: "rule low: if free < 9 until free >= 20 then low", removed: none }
    - { set: { free: 17 }, removed: none }
    - { rules: *low, removed: low }

Until goes on holding in a renamed rule, and after a rollback with no event between:
  rules: *low
  steps:
    - set: { free: 8 }
    - set: { free: 12 }
    - { rules: "rule scarce: if free < 10 until free >= 15 then low", removed: none }
    - { rules: "rule other: if free > 99 then plenty", removed: low }
    - { rules: *low, added: low }

Until does not come back with a rollback if an event may have ended it:
  rules: *low
  steps:
    - set: { free: 8 }
    - { rules: "rule other: if free > 99 then plenty", removed: low }
    - set: { free: 50 }
    - set: { free: 12 }
    - { rules: *low, added: none }

The timer of each key runs on under an edit, and a new one starts at the deploy:
  rules: |
    fact job(id, size)
    rule stuck: if job(id = ?i, size > 5) for 1h then emit stuck(id = ?i)
  steps:
    - assert: job(1, 9) and job(2, 3)
    - at: 10m
      rules: |
        fact job(id, size)
        rule stuck: if job(id = ?n, size > 1) for 30m then emit stuck(id = ?n)
    - { at: 2h, emitted: stuck(id = 1) and stuck(id = 2), times: [30m, 40m] }

A timer of a key that has fired does not fire again under an edit:
  rules: |
    fact job(id, size)
    rule stuck: if job(id = ?i, size > 5) for 1m then emit stuck(id = ?i)
  steps:
    - assert: job(1, 9)
    - { at: 5m, emitted: stuck(id = 1) }
    - rules: |
        fact job(id, size)
        rule stuck: if job(id = ?i, size > 6) for 2m then emit stuck(id = ?i)
      emitted: none
    - { at: 1h, emitted: none }

A previous value stays under an edit, and a version that is the first to ask has none until the next value:
  rules: "rule r: if meter > 999 then full"
  steps:
    - set: { meter: 1 }
    - set: { meter: 5 }
    - { rules: "rule usage: then usage = meter - previous(meter)", added: none }
    - { set: { meter: 7 }, added: usage = 2 }
    - { rules: "rule twice: then usage = 2 * (meter - previous(meter))", added: usage = 4 }

A previous value that is out of date does not come back with a rollback:
  rules: &usage "rule usage: then usage = meter - previous(meter)"
  steps:
    - set: { meter: 1 }
    - set: { meter: 5 }
    - rules: "rule r: if meter > 999 then full"
    - set: { meter: 50 }
    - { rules: *usage, added: none }

A deploy makes no event new and no value changed:
  rules: |
    input mode
    event pay(amount) expires 1h
    rule r: if mode = "x" then x
  steps:
    - { set: { mode: eco }, assert: pay(900) }
    - rules: |
        input mode
        event pay(amount) expires 1h
        rule big: if new pay(amount > 500) then emit big()
        rule tell: if changed(mode) then emit switched()
      emitted: none

The pause of each value follows a renamed rule, and takes its new length:
  rules: |
    event fail(host)
    rule page cooldown 30m per ?h: if new fail(host = ?h) then emit page(host = ?h)
  steps:
    - assert: fail("a")
    - at: 1m
      rules: |
        event fail(host)
        rule call cooldown 10m per ?h: if new fail(host = ?h) then emit page(host = ?h)
    - { at: 9m, assert: fail("a") and fail("b"), emitted: page(host = "b") }
    - { at: 10m, assert: fail("a"), emitted: page(host = "a") }

A cooldown that gains per pages again for no value that still holds:
  rules: |
    fact down(host)
    rule page cooldown 30m: if down(?h) then emit page(host = ?h)
  steps:
    - { assert: down("a"), emitted: page(host = "a") }
    - { at: 1m, assert: down("b"), emitted: none }
    - at: 2m
      rules: |
        fact down(host)
        rule page cooldown 30m per ?h: if down(?h) then emit page(host = ?h)
      emitted: page(host = "b")
    - { at: 2h, emitted: none }

A period keeps its next turn under an edit, unless the new period ends sooner:
  rules: "rule remind every 30m: if level > 5 then emit remind()"
  steps:
    - set: { level: 9 }
    - { at: 10m, rules: "rule remind every 1h: if level > 6 then emit remind()", emitted: none }
    - { at: 40m, emitted: remind(), times: [30m] }
    - { rules: "rule remind every 5m: if level > 6 then emit remind()", emitted: none }
    - { at: 46m, emitted: remind(), times: [45m] }
    - { rules: "rule remind: if level > 6 then emit remind()", emitted: none }
    - { at: 5h, emitted: none }

A rule that gains a period repeats one period after the deploy:
  rules: "rule remind: if level > 5 then emit remind()"
  steps:
    - set: { level: 9 }
    - { at: 1h, rules: "rule remind every 10m: if level > 5 then emit remind()", emitted: none }
    - { at: 75m, emitted: remind(), times: [70m] }

A rule with once does not fire on its own work after an edit or a renaming:
  rules: |
    fact item(price)
    rule cut once: if item(?p) as ?i and ?p > 50 then modify ?i (price = ?p / 2)
  steps:
    - { assert: item(400), facts: item(200) }
    - rules: |
        fact item(price)
        rule halve once: if item(?p) as ?i and ?p > 40 then modify ?i (price = ?p / 2)
      facts: item(200)
    - rules: |
        fact item(price)
        rule halve once: if item(?p) as ?i and ?p > 40 then modify ?i (price = ?p / 4)
      facts: item(200)

A new default takes the place of the old, and not of a value that was set:
  rules: |
    input a: number default 1
    input b: number default 1
    rule sum: then sum = a + b
  steps:
    - { set: { b: 1 }, added: sum = 2 }
    - rules: |
        input a: number default 10
        input b: number default 10
        rule sum: then sum = a + b
      added: sum = 11

Rules become a decision, which leaves one value:
  rules: |
    rule high: if total > 1000 then discount = 0.2
    rule some: if total > 100 then discount = 0.1
  steps:
    - { set: { total: 2000 }, added: discount = 0.2 and discount = 0.1 }
    - rules: |
        decide discount:
          if total > 1000 then 0.2
          if total > 100 then 0.1
      added: none
      removed: discount = 0.1

A value that an action set gives way to a decision, and is back after a rollback:
  rules: &sets "rule high: if total > 1000 then set discount = 0.2"
  steps:
    - set: { total: 2000 }
    - set: { total: 5 }
    - rules: |
        decide discount:
          if total > 1000 then 0.2
          else 0
      facts: total = 5 and discount = 0
    - { rules: *sets, facts: total = 5 and discount = 0.2 }

A new zone moves a schedule's deadline:
  rules: 'rule open: if during("09:00-17:00") then emit open()'
  steps:
    - set: { x: 1 }
    - at: 1h
      rules: |
        zone "Europe/Berlin"
        rule open: if during("09:00-17:00") then emit open()
    - { at: 12h, emitted: open(), times: [8h] }
    - { rules: 'rule open: if during("09:00-18:00") then emit open()', emitted: none }
    - { at: 34h, emitted: open(), times: [33h] }

Text becomes a time, and is text again after a rollback:
  rules: &text |
    input due: string
    rule r: if known(due) then dated
  steps:
    - set: { due: "2026-01-03" }
    - rules: |
        input due: time
        rule late: if now() >= due then late
    - { at: 5d, added: late, times: [2d] }
    - { rules: *text, facts: due = "2026-01-03" and dated }

Decimal arithmetic corrects a value at the deploy:
  rules: "rule sum: then sum = a + b"
  steps:
    - { set: { a: 0.1, b: 0.2 }, added: sum = 0.30000000000000004 }
    - { rules: "arithmetic decimal rule sum: then sum = a + b", added: sum = 0.3 }

A fact stays when an optional slot is added:
  rules: |
    fact item(sku)
    rule ship: if item(sku = ?s) then emit ship(sku = ?s)
  steps:
    - assert: item("a")
    - rules: |
        fact item(sku, note optional)
        rule ship: if item(sku = ?s) then emit ship(sku = ?s)
        rule n: then n = count(item())
      emitted: none
      added: n = 1

The next turn of every follows a renamed rule:
  rules: "rule remind every 30m: if alarm then emit remind()"
  steps:
    - { set: { alarm: true }, emitted: remind() }
    - { at: 20m, set: { other: 1 } }
    - { rules: "rule nag every 30m: if alarm then emit remind()", emitted: none }
    - { at: 45m, emitted: remind(), times: [30m] }

An asserted fact stays apart from an array across a version that cannot hold it:
  rules: &stock 'fact stock(sku: string, count: number) key sku from "stock[*]"'
  steps:
    - assert: stock("a", 1)
    - { rules: 'fact stock(sku: string, site: string) key sku from "stock[*]"', facts: none }
    - { payload: { stock: [] } }
    - { rules: *stock, facts: 'stock("a", 1)' }
    - { payload: { stock: [] }, facts: 'stock("a", 1)' }

A fact that is asserted under a version with fewer slots stays apart from the array:
  rules: *stock
  steps:
    - payload: { stock: [] }
    - { rules: 'fact stock(sku: string, count: number optional) key sku from "stock[*]"', assert: 'stock("a", 1)' }
    - { payload: { stock: [] } }
    - { rules: *stock, facts: 'stock("a", 1)' }

A time that is set under a version without the input is a time after a rollback:
  rules: &due "input due: time input other"
  steps:
    - set: { due: "2026-01-02" }
    - { rules: "input other", set: { due: 1767400000 } }
    - { rules: *due, facts: due = 1767400000000 }

An element that two former versions read is one fact after a rollback:
  rules: &lines 'fact line(n: number, note: string optional) from "lines[*]"'
  steps:
    - payload: { lines: [] }
    - { rules: 'fact line(n: number, tag: string optional) from "lines[*]"' }
    - { rules: "input other", payload: { lines: [{ n: 1, note: a }] } }
    - { rules: *lines, facts: 'line(n = 1, note = "a", index = 0)' }
