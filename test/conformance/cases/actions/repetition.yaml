A cooldown with per pauses each value by itself:
  rules: |
    event fail(host)
    rule page cooldown 30m per ?h: if new fail(host = ?h) then emit page(host = ?h)
  steps:
    - { assert: fail("a"), emitted: page(host = "a") }
    - { at: 1m, assert: fail("b"), emitted: page(host = "b") }
    - { at: 2m, assert: fail("a"), emitted: none }
    - { at: 30m, assert: fail("a") and fail("b"), emitted: page(host = "a") }
    - { at: 31m, assert: fail("b"), emitted: page(host = "b") }

An instance that still holds fires when the pause of its value ends:
  rules: |
    fact down(host, port)
    rule page cooldown 1m per ?h: if down(?h, ?p) then emit page(port = ?p)
  steps:
    - { assert: 'down("a", 1) and down("a", 2) and down("b", 3)', emitted: page(port = 3) and page(port = 2) }
    - { at: 1h, emitted: page(port = 1), times: [1m] }

A cooldown may be calculated:
  rules: |
    event fail()
    rule page cooldown quiet * 1m: if new fail() then emit page()
  steps:
    - { set: { quiet: 5 }, assert: fail(), emitted: page() }
    - { at: 4m, assert: fail(), emitted: none }
    - { at: 5m, assert: fail(), emitted: page() }

Every fires when the instance appears, and again while it holds:
  rules: "rule remind every 30m: if alarm then emit remind()"
  steps:
    - { set: { alarm: true }, emitted: remind() }
    - { at: 70m, emitted: remind() and remind(), times: [30m, 1h] }
    - { set: { alarm: false } }
    - { at: 75m, set: { alarm: true }, emitted: remind() }
    - { at: 110m, emitted: remind(), times: [105m] }
    - { set: { alarm: false } }
    - { at: 9h, emitted: none }

Each instance has its own period:
  rules: |
    fact task(n, minutes)
    rule remind every ?m * 1m: if task(?n, ?m) then emit remind(n = ?n)
  steps:
    - { assert: "task(1, 2) and task(2, 3)" }
    - { at: 5m, emitted: remind(n = 1) and remind(n = 2) and remind(n = 1), times: [2m, 3m, 4m] }

A rule with once does not fire on what it has modified:
  rules: |
    fact item(price)
    rule discount once: if item(price = ?p) as ?i and ?p > 50 then modify ?i (price = ?p * 0.9)
  steps:
    - { assert: item(100), facts: item(90) }
    - { assert: item(200), facts: item(90) and item(180) }

Two rules with once each change a fact one time:
  rules: |
    fact item(price)
    rule half once: if item(price = ?p) as ?i then modify ?i (price = ?p / 2)
    rule fee once: if item(price = ?p) as ?i then modify ?i (price = ?p + 1)
  steps:
    - { assert: item(100), facts: item(51) }
    - { set: { x: 1 }, fires: [] }

A rule with once does not fire on what it has made:
  rules: |
    fact n(v)
    rule next once: if n(?v) then make n(?v + 1)
  steps:
    - { assert: n(1), facts: n(1) and n(2) }

A rule with once leaves alone what it has made for as long as that holds:
  rules: |
    fact seed(v)
    fact n(v)
    rule hold: if seed(?v) then n(?v)
    rule next once: if n(?v) then make n(2) and emit saw(v = ?v)
  steps:
    - { assert: n(1), emitted: saw(v = 1) }
    - { assert: seed(2), emitted: none }
    - { retract: n(2), emitted: none }
    - { set: { x: 1 }, emitted: none }
    - { retract: seed(2), facts: n(1) }
    - { assert: seed(2), emitted: saw(v = 2) }
