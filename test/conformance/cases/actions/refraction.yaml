A rule fires when the line is crossed, not for each reading:
  rules: "rule r: if rpm > 9000 then emit fast(rpm = rpm)"
  steps:
    - { set: { rpm: 9100 }, emitted: fast(rpm = 9100) }
    - { set: { rpm: 9200 }, emitted: none }
    - { set: { rpm: 100 }, emitted: none }
    - { set: { rpm: 9300 }, emitted: fast(rpm = 9300) }

A new value of a variable is a new instance:
  rules: "rule r: if ?r = rpm then emit speed(rpm = ?r)"
  steps:
    - { set: { rpm: 1 }, emitted: speed(rpm = 1) }
    - { set: { rpm: 1 }, emitted: none }
    - { set: { rpm: 2 }, emitted: speed(rpm = 2) }

Each matched fact is an instance, and giving it again keeps it the same:
  rules: &each |
    fact p(x)
    rule r: if p() then emit seen()
  steps:
    - { assert: p(1) and p(2), emitted: seen() and seen() }
    - { assert: p(1), emitted: none }

A fact that is retracted and asserted in one event is a new fact:
  rules: *each
  steps:
    - assert: p(1)
    - { retract: p(1), assert: p(1), emitted: seen() }

Modify makes a new fact, even with the same values:
  rules: |
    fact p(x)
    rule seen: if p(1) then emit seen()
    rule touch: if not known(touched) and p(1) as ?p then modify ?p (x = 1) and set touched = true
  steps:
    - assert: p(1)
      fires: [seen, touch, seen]

An instance fires again after a negation has interrupted it:
  rules: |
    fact job(n)
    fact hold(n)
    rule r: if job(?n) and not hold(?n) then emit run(n = ?n)
  steps:
    - { assert: job(1) and job(2), emitted: run(n = 2) and run(n = 1) }
    - { assert: hold(1), emitted: none }
    - { retract: hold(1), emitted: run(n = 1) }

An interruption between two firings of one event counts:
  rules: |
    rule tell: if on then emit on()
    rule off: if on and step = 1 then set on = false and set step = 2
    rule back: if step = 2 then set on = true
  steps:
    - set: { on: true, step: 1 }
      fires: [tell, off, back, tell]

A concluded fact that changes its support is still the same fact:
  rules: |
    fact p(x)
    rule one: if a then p(1)
    rule two: if b then p(1)
    rule tell: if p(?x) then emit seen()
  steps:
    - { set: { a: true }, emitted: seen() }
    - { set: { a: false, b: true }, emitted: none }

An instance that passes from one branch of an or to the other has not stopped holding:
  rules: |
    fact p(x)
    rule r: if p(?x) and (?x = a or ?x = b) then emit seen()
  steps:
    - { assert: p(1), set: { a: 1, b: 1 }, emitted: seen() }
    - { set: { a: 2 }, emitted: none }
    - { set: { a: 1, b: 2 }, emitted: none }
