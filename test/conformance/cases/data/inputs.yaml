An input reads the field or the nested path in its from:
  rules: |
    input rpm: number from "Rotational speed [rpm]"
    input celsius: number from "sensor.readings.t"
  steps:
    - set: { "Rotational speed [rpm]": 1300, sensor: { readings: { t: 71 } } }
      facts: rpm = 1300 and celsius = 71

A field of exactly that name wins over a path:
  rules: 'input celsius: number from "sensor.t"'
  steps:
    - set: { sensor.t: 1, sensor: { t: 2 } }
      facts: celsius = 1
    - set: { sensor: { t: 4 }, sensor.t: 3 }
      facts: celsius = 3

A set asserts a fact if it has the from of every slot:
  rules: 'fact level(tank: string from "id", litres: number from "gauge.l")'
  steps:
    - set: { id: a }
      facts: none
    - set: { id: a, gauge: { l: 5 } }
      facts: level("a", 5)

An event whose slots all have a from occurs with each set:
  rules: |
    event reading(celsius: number from "temperature") expires 1m
    rule r: then seen = count(reading())
  steps:
    - set: { temperature: 20 }
    - set: { temperature: 20 }
      added: seen = 2

A value of another type is taken if it converts exactly:
  rules: |
    input rpm: number
    input code: string
    input open: boolean
    fact part(id: string, weight: number)
  steps:
    - set: { rpm: "42", code: 42, open: "true" }
      facts: rpm = 42 and code = "42" and open

A value that cannot be converted rejects the whole event, naming the field:
  rules: |
    input rpm: number
    input line: string
  steps:
    - set: { rpm: 1 }
    - set: { line: A, rpm: fast }
      rejected: set.rpm
      facts: rpm = 1
    - set: { rpm: "9007199254740993" }
      rejected: set.rpm
    - set: { rpm: 2 }
      facts: rpm = 2

A value outside the declared list is rejected:
  rules: 'input kind: string in ["L", "M"]'
  steps:
    - set: { kind: H }
      rejected: set.kind
    - set: { kind: M }
      facts: kind = "M"

An undeclared type is inferred from use:
  rules: "rule r: if rpm > 1000 then fast"
  steps:
    - set: { rpm: "1300" }
      facts: rpm = 1300 and fast
    - set: { rpm: idle }
      rejected: set.rpm

Extra fields in an event have no effect:
  rules: "rule r: if a then b"
  steps:
    - set: { a: true, firmware: { major: 1 }, note: text }
      facts: a and b

Names that objects have of their own are names like any other:
  rules: |
    fact thing(constructor, toString)
    rule r: if thing(?c, ?t) and valueOf = 1 then hasOwnProperty = ?c + ?t
  steps:
    - assert: thing(1, 2)
      added: none
    - set: { valueOf: 1 }
      added: hasOwnProperty = 3
