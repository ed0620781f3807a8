A late event does not overwrite a newer value, and does not turn the clock back:
  rules: |
    input a
    input b
  steps:
    - { at: 10s, set: { a: 1 } }
    - { at: 5s, set: { a: 2, b: 2 }, facts: a = 1 and b = 2, times: [10s] }
    - { at: 7s, set: { b: 3 }, facts: a = 1 and b = 3 }
    - { at: 7s, set: { b: 4 }, facts: a = 1 and b = 4 }

A late event does not bring back an attribute that was unset later:
  rules: "input a"
  steps:
    - { at: 1s, set: { a: 1 } }
    - { at: 10s, set: { a: null } }
    - { at: 5s, set: { a: 2 }, facts: none }

A late event does not replace or bring back a keyed fact:
  rules: "fact level(tank, litres) key tank"
  steps:
    - { at: 10s, assert: "level(1, 10) and level(2, 10)" }
    - { at: 20s, retract: level(tank = 2) }
    - { at: 5s, assert: "level(1, 5) and level(2, 5) and level(3, 5)", facts: "level(1, 10) and level(3, 5)" }

A late event joins each window that reaches back to its time:
  rules: |
    event ping(n)
    rule short: then short = count(ping() within 5s)
    rule long: then long = count(ping() within 20s)
  steps:
    - { at: 30s, set: {}, added: short = 0 and long = 0 }
    - { at: 25s, assert: ping(1), added: long = 1 }
    - { at: 10s, assert: ping(2), added: none }
    - { at: 26s, assert: ping(3), added: short = 1 and long = 2 }
    - { at: 40s, added: short = 0, times: [31s] }

Expiry counts from the event's own time:
  rules: &fresh "input a expires 10s"
  steps:
    - { at: 8s, set: {} }
    - { at: 2s, set: { a: 1 } }
    - { at: 11s, facts: a = 1 }
    - { at: 12s, facts: none }

A value that arrives already expired is dropped:
  rules: *fresh
  steps:
    - { at: 20s, set: {} }
    - { at: 10s, set: { a: 1 }, facts: none }

A late copy of a fact does not shorten its life:
  rules: "fact pass(n) expires 10s"
  steps:
    - { at: 8s, assert: pass(1) }
    - { at: 2s, assert: pass(1) }
    - { at: 17s, facts: pass(1) }

A late event does not bring back a keyed fact that a rule removed or moved to another key:
  rules: |
    fact order(id, state) key id
    rule close: if order(state = "done") as ?o then remove ?o
    rule merge: if order(2, "merged") as ?o then modify ?o (id = 3)
  steps:
    - { at: 10s, assert: 'order(1, "done") and order(2, "merged")' }
    - { at: 5s, assert: 'order(1, "new") and order(2, "new")', facts: 'order(3, "merged")' }
    - { at: 10s, assert: 'order(1, "new")', facts: 'order(1, "new") and order(3, "merged")' }

A retraction by key keeps out the older fact that it has overtaken:
  rules: "fact order(id, state) key id"
  steps:
    - { at: 10s, retract: order(id = 1) }
    - { at: 5s, assert: 'order(1, "new")', facts: none }

A late retraction spares what was given after it:
  rules: "fact p(x)"
  steps:
    - { at: 1s, assert: p(1) }
    - { at: 10s, assert: p(2) }
    - { at: 5s, retract: p(), facts: p(2) }

A late fact does not bring back a key that a later array left out:
  rules: 'fact stock(sku: string, count: number) key sku from "stock[*]"'
  steps:
    - { at: 1m, payload: { stock: [{ sku: a, count: 3 }] } }
    - { at: 3m, payload: { stock: [] } }
    - { at: 2m, assert: 'stock("a", 1)', facts: none, notices: [late-event] }
