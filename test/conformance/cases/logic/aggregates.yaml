Aggregates follow the facts as they come and go:
  rules: &all |
    fact item(id, price)
    rule r: then n = count(item()) and total = sum(?p over item(price = ?p)) and mean = avg(?p over item(price = ?p))
      and least = min(?p over item(price = ?p)) and most = max(?p over item(price = ?p))
  steps:
    - assert: item(1, 2) and item(2, 2) and item(3, 8)
      added: n = 3 and total = 12 and mean = 4 and least = 2 and most = 8
    - retract: item(id = 3)
      added: n = 2 and total = 4 and mean = 2 and most = 2
      removed: n = 3 and total = 12 and mean = 4 and most = 8

An empty aggregate has a value only for count and sum, which give 0:
  rules: *all
  steps:
    - set: {}
      facts: n = 0 and total = 0

An aggregate is grouped by the variables that are bound outside it:
  rules: |
    fact shop(name)
    fact sale(shop, amount)
    fact takings(shop, amount)
    rule r: if ?t = sum(?a over sale(?s, ?a)) and shop(?s) then takings(?s, ?t)
  steps:
    - assert: shop("a") and shop("b") and sale("a", 1) and sale("a", 2) and sale("c", 4)
      added: takings("a", 3) and takings("b", 0)

An aggregate waits for all that is concluded of its facts:
  rules: |
    fact n(value)
    rule size priority 9: if ?c = count(n()) then size = ?c
    rule down: if n(?v) and ?v > 0 then n(?v - 1)
  steps:
    - assert: n(3)
      added: n(2) and n(1) and n(0) and size = 4

A sum is exactly rounded, whatever has come and gone:
  rules: |
    fact p(x)
    rule r: then total = sum(?x over p(?x))
  steps:
    - assert: p(0.1) and p(0.2) and p(0.3)
      added: total = 0.6
    - assert: p(1e20)
    - retract: p(1e20)
      added: total = 0.6

A cycle through an aggregate is refused:
  rules: |
    fact p(x)
    rule r: if ?n = count(p()) then p(?n)
  errors: [depends on itself through an aggregate]

The average of equal values is that value:
  rules: *all
  steps:
    - assert: item(1, 0.1) and item(2, 0.1) and item(3, 0.1)
      added: n = 3 and total = 0.30000000000000004 and mean = 0.1 and least = 0.1 and most = 0.1

A window's sum and average keep nothing of the readings that have left it:
  rules: |
    event reading(v: number)
    rule r: then total = sum(?v over reading(?v) within 10s) and mean = avg(?v over reading(?v) within 10s)
  steps:
    - assert: reading(v = 1e17) and reading(v = 0.3)
    - at: 5s
      assert: reading(v = 0.7) and reading(v = 0.7) and reading(v = 0.7)
    - { at: 10s, added: total = 2.0999999999999996 and mean = 0.7 }

An aggregate follows an attribute that its pattern reads through coalesce:
  rules: |
    input limit: number
    fact item(price: number)
    rule r: then costly = count(item(price > coalesce(limit, 0)))
  steps:
    - { assert: item(5) and item(20), added: costly = 2 }
    - { set: { limit: 10 }, added: costly = 1 }
    - { set: { limit: null }, added: costly = 2 }
