A goal is any list of conditions, with an answer for each way to bind it:
  rules: &failures |
    input celsius: number
    input watts: number
    input shift: string
    rule heat: if celsius > 80 then failure = "heat"
    rule power: if watts > 9000 then failure = "power"
    rule page: if known(failure) then emit page() and set paged = true
  steps:
    - set: { celsius: 90, watts: 9500 }
      ask: failure = ?kind
      status: proved
      answers: [{ kind: heat }, { kind: power }]
    - ask: failure = ?kind and ?kind != "heat" and celsius < 100
      answers: [{ kind: power }]

A goal is unknown while a missing input could prove it, and refuted once none could:
  rules: *failures
  steps:
    - { set: { celsius: 20 }, ask: failure = ?kind, status: unknown, questions: [watts] }
    - { set: { watts: 100 }, ask: failure = ?kind, status: refuted, questions: [] }

A proved goal still lists the inputs that could add an answer:
  rules: *failures
  steps:
    - { set: { celsius: 90 }, ask: failure = ?kind, status: proved, questions: [watts] }
    - { ask: failure = "heat", status: proved, questions: [] }

Asking runs no action and stores nothing:
  rules: *failures
  steps:
    - { ask: failure = "heat", suppose: { celsius: 90 }, status: proved, facts: none }
    - { ask: paged, suppose: { celsius: 90 }, status: refuted, facts: none }

The most useful question comes first:
  rules: |
    rule one: if a and shared then goal
    rule two: if b and shared then goal
  steps:
    - { ask: goal, status: unknown, questions: [shared, a, b] }

A goal that rests only on itself ends, refuted:
  rules: |
    input other
    rule loop: if q then q
  steps:
    - { ask: q, status: refuted }

An aggregate that a goal equates with a bound value is compared with it:
  rules: |
    fact order(id, lines)
    fact line(order, item)
    rule complete: if order(?o, ?n) and count(line(order = ?o)) = ?n then complete = ?o
  steps:
    - assert: order(1, 1) and order(2, 2) and line(1, "nut") and line(2, "nut")
      added: complete = 1
      ask: complete = ?o
      answers: [{ o: 1 }]
    - ask: order(?o, _) and count(line(order = ?o)) in [2, 3]
      status: refuted
