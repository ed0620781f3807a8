Not means that something cannot be derived:
  rules: |
    rule flies: if bird and not grounded then flies
    rule grounded: if penguin then grounded
  steps:
    - set: { bird: true }
      added: flies
    - set: { penguin: true }
      added: grounded
      removed: flies
    - set: { penguin: false }
      added: flies

Not takes the whole comparison after it, and no more:
  rules: "rule r: if not n > 5 and go then low"
  steps:
    - set: { n: [1, 9], go: true }
      added: none
    - set: { n: 1 }
      added: low

A variable inside a not is its own unless the rule binds it outside:
  rules: |
    fact node(n)
    fact edge(from, to)
    rule leaf: if not edge(?n, ?other) and node(?n) then leaf = ?n
    rule closed: if not (edge(_, ?n) and not node(?n)) then closed
  steps:
    - assert: node(1) and node(2) and edge(1, 2)
      added: leaf = 2 and closed
    - assert: edge(2, 3)
      removed: leaf = 2 and closed

Negation is stratified value by value:
  rules: |
    rule a: if ready then state = "a"
    rule b: if not state = "a" then state = "b"
  steps:
    - set: {}
      added: state = "b"
    - set: { ready: true }
      added: state = "a"
      removed: state = "b"

A cycle through a negation is refused, with the cycle shown:
  rules: |
    rule one: if not q then p
    rule two: if p then q
  errors: ['rule "one" needs "two" needs "one"']

A rule that emits on not x never fires when the same event goes on to conclude x:
  rules: |
    rule alarm priority 100: if door_open and not authorised then emit alarm()
    rule authorised priority -1: if cleared then authorised
    rule cleared priority -2: if badge = "staff" then cleared
  steps:
    - set: { door_open: true, badge: staff }
      emitted: none
    - set: { badge: visitor }
      emitted: alarm()

Nor does it fire while x passes from one support to another:
  rules: |
    rule alarm priority 100: if not powered then emit alarm()
    rule mains: if source = "mains" then powered
    rule battery: if charged then powered
    rule charged: if source = "battery" then charged
    rule fall_back: if failing then set source = "battery"
  steps:
    - set: { source: mains }
      emitted: none
    - set: { failing: true }
      emitted: none
    - set: { source: none }
      emitted: alarm()
