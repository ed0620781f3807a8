The tiger and the cat fire in the same order as action rules:
  rules: |
    fact animal(name)
    fact large(name)
    fact eatsMeat(name)
    fact dangerous(name)
    fact breathesOxygen(name)
    rule R1 priority 2: if animal(?x) and large(?x) and eatsMeat(?x) then make dangerous(?x)
    rule R2 priority 1: if animal(?x) then make breathesOxygen(?x)
    rule R3 priority 3: if dangerous(?x) then set runAwayNow = true
  steps:
    - assert: animal("tiger") and animal("cat") and large("tiger") and eatsMeat("tiger") and eatsMeat("cat")
      fires: [R1, R3, R2, R2]

Priority goes before the strategy, and the default is 0:
  rules: |
    rule low priority -1: if go then emit fired()
    rule plain: if go then emit fired()
    rule also_plain: if go then emit fired()
    rule high priority 1: if go then emit fired()
  steps:
    - set: { go: true }
      fires: [high, plain, also_plain, low]

Within a rule the newest facts go first, and a fact that is given again is no newer:
  rules: |
    fact p(x)
    rule r: if go and p(?x) then emit saw(x = ?x)
  steps:
    - assert: p(2) and p(3) and p(1)
    - assert: p(2)
      set: { go: true }
      emitted: saw(x = 1) and saw(x = 3) and saw(x = 2)

Facts concluded together are equally new, so the least values go first:
  rules: |
    fact p(x)
    rule some: if go then p(3) and p(1) and p(2)
    rule r: if p(?x) then emit saw(x = ?x)
  steps:
    - set: { go: true }
      emitted: saw(x = 1) and saw(x = 2) and saw(x = 3)

Instances with the same facts go by their variables, in order of name:
  rules: "rule r: if ?b in [2, 1] and ?a in [4, 3] then emit saw(v = ?a * 10 + ?b)"
  steps:
    - set: {}
      emitted: saw(v = 31) and saw(v = 32) and saw(v = 41) and saw(v = 42)

Under mea the first pattern decides within a rule too:
  rules: |
    fact goal(n)
    fact tool(n)
    ruleset plan strategy mea
    rule r: if goal(?n) and tool(?n) then emit saw(n = ?n)
  steps:
    - assert: goal(1) and goal(2) and tool(2) and tool(1)
      emitted: saw(n = 2) and saw(n = 1)

Time tags follow the keys of set, then what from feeds, then assert:
  rules: |
    fact fed(n from "raw")
    fact asserted(n)
    ruleset newest strategy lex
    rule a: if a then emit fired()
    rule b: if b then emit fired()
    rule fed: if fed() then emit fired()
    rule asserted: if asserted() then emit fired()
  steps:
    - set: { raw: 1, a: true, b: true }
      assert: asserted(1)
      fires: [asserted, fed, b, a]

Under lex, of two equally recent rules the one with more tests goes first:
  rules: |
    fact p(x)
    ruleset specific strategy lex
    rule general: if p() then emit fired()
    rule special: if p(x > 0) then emit fired()
  steps:
    - assert: p(1)
      fires: [special, general]

Rulesets take turns, one firing each, on the same facts:
  rules: |
    fact job(n)
    fact done(n)
    ruleset workers
    rule work priority 9: if job(?n) then make done(?n)
    ruleset clerks
    rule file: if done(?n) then emit filed(n = ?n)
  steps:
    - assert: job(1) and job(2)
      fires: [work, file, work, file]
      emitted: filed(n = 2) and filed(n = 1)

Each ruleset has a strategy of its own:
  rules: |
    ruleset forwards strategy first
    rule a: if go then emit fired()
    rule b: if go then emit fired()
    ruleset backwards strategy last
    rule c: if go then emit fired()
    rule d: if go then emit fired()
  steps:
    - set: { go: true }
      fires: [a, d, b, c]

An attribute in any branch of an or counts towards a rule's recency:
  rules: |
    fact p(x)
    ruleset newest strategy lex
    rule plain: if old then emit fired()
    rule either: if p(1) or (new = 1 and p(2)) then emit fired()
  steps:
    - assert: p(1) and old and new = 0
      fires: [either, plain]

Each branch of an or gives instances of its own, ordered by their variables:
  rules: |
    fact e(x, y)
    rule r: if (e(?a, ?b) or e(?b, ?a)) and ?a != ?b then emit saw(a = ?a)
  steps:
    - { assert: "e(2, 1)", emitted: saw(a = 1) and saw(a = 2) }
