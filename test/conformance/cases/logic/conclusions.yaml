When the support goes, every consequence goes:
  rules: |
    rule three: if c then d
    rule two: if b then c
    rule one: if a then b
  steps:
    - set: { a: true }
      added: b and c and d
    - set: { a: false }
      removed: b and c and d

A conclusion stays while any rule supports it:
  rules: |
    rule one: if a then c
    rule two: if b then c
  steps:
    - set: { a: true, b: true }
    - set: { a: false }
      removed: none
    - set: { b: false }
      removed: c

Facts that only support one another go too:
  rules: |
    rule start: if a then p
    rule there: if p then q
    rule back: if q then p
  steps:
    - set: { a: true }
      added: p and q
    - set: { a: null }
      facts: none

A recursive conclusion follows its graph through a cycle and a cut:
  rules: |
    fact edge(from, to)
    fact reach(node)
    rule root: then reach(1)
    rule step: if reach(?a) and edge(?a, ?b) then reach(?b)
  steps:
    - assert: edge(1, 2) and edge(2, 3) and edge(3, 2) and edge(1, 3)
      added: reach(1) and reach(2) and reach(3)
    - retract: edge(1, 2)
      removed: none
    - retract: edge(1, 3)
      removed: reach(2) and reach(3)

A conclusion follows the attribute that it reads:
  rules: "rule r: if running then power = torque * 2"
  steps:
    - set: { running: true, torque: 1 }
      added: power = 2
    - set: { torque: 2 }
      added: power = 4
      removed: power = 2

An event may set an attribute that rules conclude:
  rules: |
    input celsius: number
    rule hot: if celsius > 80 then hot
    rule stop: if hot then stop
  steps:
    - set: { hot: true }
      added: stop

A conclusion cannot take the place of its own premise when an aggregate moves:
  rules: |
    fact p(x)
    rule r: if count(p()) <= level then level = 5
  steps:
    - { set: { level: 1 }, added: level = 5 }
    - { assert: p(1) and p(2), removed: level = 5 }

Nor when the absence that it rested on ends:
  rules: "rule r: if not stopped or running then running"
  steps:
    - { set: {}, added: running }
    - { set: { stopped: true }, removed: running }
