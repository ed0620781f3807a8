Line breaks carry no meaning, and a comment runs to the end of its line:
  rules: |
    rule one: if a # and never
      > 1 then
      b rule two: if b then c = "# kept"
  steps:
    - set: { a: 2 }
      added: b and c = "# kept"

Names are case-sensitive:
  rules: "rule r: if Hot and not hot then only_capital"
  steps:
    - set: { Hot: true }
      added: only_capital

Any text in backticks is a name, and a keyword needs none as a slot:
  rules: |
    fact trip(from: string, to: string)
    rule r: if `tear-prod-rate` = "low" and trip(from = ?f, to = "Oslo") then `not` = ?f
  steps:
    - set: { tear-prod-rate: low }
      assert: trip("Bern", "Oslo")
      added: '`not` = "Bern"'

A duration is a number of milliseconds:
  rules: "rule r: then a = 500ms and b = 30s and c = 10m and d = 2h and e = 7d"
  steps:
    - set: {}
      added: a = 500 and b = 30000 and c = 600000 and d = 7200000 and e = 604800000

A rule may have a priority, a cooldown and a description:
  rules: 'rule page priority 2 cooldown 30m "Wake somebody": if hot then emit page()'
  steps:
    - set: { hot: true }
      emitted: page()

A base that declares inputs refuses a misspelt one, and offers the right name:
  rules: |
    input rpm: number
    rule r: if rmp > 1 then fast
  errors: ['2:12 unknown attribute "rmp"; did you mean "rpm"?']

A rule has conclusions or actions, not both:
  rules: "rule r: if a then b and emit c()"
  errors: [not both]

A variable must get a value:
  rules: |
    fact p(x)
    rule r: if not p(?x) then a = ?x
  errors: ['"?x" has no value here']

Events and keyed facts cannot be concluded:
  rules: |
    event ping(n)
    fact level(tank, litres) key tank
    rule r: if a then ping(1)
    rule s: if a then level(1, 2)
  errors: [is an event, has a key]

A conclusion may carry the count of its support:
  rules: "rule r: if a = 1 then b = 2 support 14"
  steps:
    - set: { a: 1 }
      added: b = 2
