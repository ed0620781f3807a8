Without an output statement, all that rules derive is reported:
  rules: |
    fact made(n)
    rule one: if a then b
    rule two: if b then make made(1) and set c = 2
  steps:
    - set: { a: true }
      added: b and made(1) and c = 2

An output statement picks what is reported:
  rules: |
    output c
    rule one: if a then b
    rule two: if b then c
  steps:
    - set: { a: true }
      added: c
    - set: { a: false }
      removed: c

What an event gives is not reported, nor is its going:
  rules: |
    output a, b
    rule r: if a then b
  steps:
    - set: { a: true }
      added: b
    - set: { a: null }
      removed: b

A given fact that an action takes is reported as removed:
  rules: |
    fact job(n)
    rule r: if go and job(?n) as ?j then remove ?j
  steps:
    - assert: job(1)
    - set: { go: true }
      removed: job(1)

A change is net over the whole event:
  rules: |
    fact step(n)
    rule start: if go then make step(1)
    rule next: if step(n = ?n, n < 3) as ?s then modify ?s (n = ?n + 1)
    rule halfway: if step(2) then passing
  steps:
    - set: { go: true }
      added: step(3)
      removed: none

A conclusion that changes its support is neither removed nor added:
  rules: |
    rule one: if a then c
    rule two: if b then c
  steps:
    - set: { a: true }
    - set: { a: false, b: true }
      added: none
      removed: none

A fact that is made again with the same values is no change:
  rules: |
    fact p(x)
    rule start: if n = 1 then make p(1)
    rule again: if n = 2 and not known(done) and p(1) as ?p then remove ?p and make p(1) and set done = true
  steps:
    - set: { n: 1 }
    - set: { n: 2 }
      added: done
      removed: none
