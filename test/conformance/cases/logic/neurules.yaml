A true condition adds its weight and a false one takes it away:
  rules: &vote |
    neurule n bias -1: if a weight 3 and b weight 2 and c weight -1 then ill = true
  steps:
    - { set: { a: true, b: false, c: true }, added: none }
    - { set: { c: false }, added: ill }
    - { set: { a: false, b: true }, removed: ill }

A neurule concludes as soon as the open conditions cannot stop it:
  rules: *vote
  steps:
    - { set: { a: true }, added: none }
    - { set: { b: true }, added: ill }
    - { set: { b: null }, removed: ill }

A sum of exactly 0 is enough, whatever rounding does to it:
  rules: "neurule n bias 0.3: if a weight 0.1 and b weight 0.2 then even = true"
  steps:
    - { set: { a: false, b: false }, added: even }

A derived condition counts against a neurule when nothing can prove it:
  rules: |
    rule fever: if celsius > 38 then fever
    neurule n bias 0: if fever weight -1 then well = true
    rule go: if well then emit discharge()
  steps:
    - { set: { celsius: 39 }, added: fever, emitted: none }
    - { set: { celsius: 37 }, added: well, emitted: discharge() }

A neurule is blocked as soon as it cannot reach 0, and an unknown answer adds nothing:
  rules: *vote
  steps:
    - { ask: ill, status: unknown }
    - { ask: ill, suppose: { a: false }, status: refuted, questions: [] }
    - { ask: ill, suppose: { a: true }, unknown: [b], status: proved }

A cycle through a neurule is refused:
  rules: |
    neurule n bias 0: if b weight 1 then a = true
    rule r: if a then b
  errors: [depends on itself through a neurule]

A condition on a derived attribute is open while a missing input could prove it:
  rules: |
    rule fever: if celsius > 38 then fever
    neurule n bias 0: if fever weight -1 then well = true
  steps:
    - { set: {}, added: none }
    - { set: { celsius: 37 }, added: well }
    - { set: { celsius: null }, removed: well }
