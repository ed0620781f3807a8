What an action does stays when its conditions go:
  rules: |
    fact visit(n)
    rule r: if open then make visit(1) and set seen = true
  steps:
    - set: { open: true }
    - set: { open: null }
      facts: visit(1) and seen

Set replaces the values that an attribute was given, and unset takes them away:
  rules: |
    rule reset: if command = "reset" then set level = 0
    rule clear: if command = "clear" then unset level
  steps:
    - set: { level: [1, 2], command: reset }
      facts: command = "reset" and level = 0
    - set: { command: clear }
      facts: command = "clear"

Modify changes the slots that it names and keeps the rest:
  rules: |
    fact order(id, state, total)
    rule r: if order(state = "new") as ?o then modify ?o (state = "seen")
  steps:
    - assert: order(1, "new", 30)
      facts: order(1, "seen", 30)

Make replaces the fact with the same key:
  rules: |
    fact level(tank, litres) key tank
    rule r: if drain then make level(1, 0)
  steps:
    - assert: level(1, 5) and level(2, 6)
    - set: { drain: true }
      added: level(1, 0)
      removed: level(1, 5)

Removing a fact that is only concluded does nothing, and modifying one only makes the new fact:
  rules: |
    fact p(x)
    rule both: if a then p(1) and p(2)
    rule take: if p(1) as ?p then remove ?p
    rule change: if p(2) as ?p then modify ?p (x = 3)
  steps:
    - set: { a: true }
      facts: a and p(1) and p(2) and p(3)

A second action on a modified handle applies to the new fact:
  rules: |
    fact e(x, y)
    rule twice: if e(1, 1) as ?e then modify ?e (x = 2) and modify ?e (y = 3)
    rule gone: if e(5, 5) as ?e then modify ?e (x = 6) and remove ?e
  steps:
    - assert: e(1, 1) and e(5, 5)
      facts: e(2, 3)

All of a rule's expressions are evaluated before any of its effects:
  rules: |
    fact p(x)
    rule swap: if go then set a = b and set b = a and make p(1) and emit before(a = a, size = count(p()))
  steps:
    - set: { a: 1, b: 2, go: true }
      emitted: before(a = 1, size = 0)
      facts: go and a = 2 and b = 1 and p(1)

An action with a missing value is skipped, and emit leaves the field out:
  rules: |
    fact p(x)
    rule r: if go then set kept = absent and make p(1 / 0) and emit note(a = absent, b = 2) and make p(2)
  steps:
    - set: { go: true, kept: 1 }
      emitted: note(b = 2)
      facts: go and kept = 1 and p(2)

An action takes the newest value of an attribute, then the greatest:
  rules: |
    rule levels: if high then level = 7 and level = 8
    rule tell: if ?t = turn then emit level(value = level)
  steps:
    - set: { level: [9, 3], turn: 1 }
      emitted: level(value = 3)
    - set: { high: true, turn: 2 }
      emitted: level(value = 8)

An action rule sees only settled conclusions:
  rules: |
    rule first: if go then set n = 2
    rule second: if go and not big then emit small()
    rule third: if go then emit double(value = double)
    rule big: if n > 1 then big
    rule double: then double = n * 2
  steps:
    - set: { go: true, n: 1 }
      emitted: double(value = 4)

Halt finishes its rule and the conclusions, and what has not fired waits for the next event:
  rules: |
    rule stop: if go then halt and set stopped = true
    rule follow: if stopped then quiet
    rule later: if go then emit later()
  steps:
    - set: { go: true }
      added: stopped and quiet
      emitted: none
    - set: {}
      emitted: later()

Now is the subject's clock:
  rules: "rule r: if ?n = n then emit seen(after = now() % 1d)"
  steps:
    - { at: 5s, set: { n: 1 }, emitted: seen(after = 5000) }
