An attribute holds what was last set, several values for an array and none for null:
  rules: "input tag: string"
  steps:
    - set: { tag: a }
    - set: { tag: [b, c] }
      facts: tag = "b" and tag = "c"
    - set: { tag: d }
      facts: tag = "d"
    - set: { tag: null }
      facts: none

An attribute holds what was set together with every value that rules conclude:
  rules: |
    rule heat: if hot then failure = "heat"
    rule power: if weak then failure = "power"
  steps:
    - set: { hot: true, weak: true, failure: wear }
      facts: hot and weak and failure = "heat" and failure = "power" and failure = "wear"
    - set: { failure: null, weak: null }
      facts: hot and failure = "heat"

Facts are a set of tuples:
  rules: "fact p(x)"
  steps:
    - assert: p(1) and p(2) and p(1)
      facts: p(1) and p(2)
    - retract: p(1)
      facts: p(2)

Only the latest tuple for a key is kept:
  rules: "fact stock(shop, item, count) key shop, item"
  steps:
    - assert: stock(1, "nut", 5) and stock(1, "bolt", 6) and stock(2, "nut", 7)
    - assert: stock(1, "nut", 4)
      facts: stock(1, "nut", 4) and stock(1, "bolt", 6) and stock(2, "nut", 7)

A retraction is applied first, and the slots that it leaves out match anything:
  rules: "fact e(x, y)"
  steps:
    - assert: e(1, 1) and e(1, 2) and e(2, 1)
    - assert: e(1, 3)
      retract: e(x = 1)
      facts: e(1, 3) and e(2, 1)

A fact that is only concluded cannot be retracted:
  rules: |
    fact p(x)
    rule r: if a then p(1)
  steps:
    - set: { a: true }
    - retract: p(1)
      removed: none
      facts: a and p(1)

A fact that is given and concluded stays until both have gone:
  rules: |
    fact p(x)
    rule r: if a then p(1)
  steps:
    - set: { a: true }
      added: p(1)
    - assert: p(1)
      added: none
    - set: { a: null }
      removed: none
      facts: p(1)
    - retract: p(1)
      removed: p(1)
