Comparisons hold as written, at the boundary too:
  rules: |
    rule eq: if n = 2 then eq
    rule ne: if n != 2 then ne
    rule lt: if n < 2 then lt
    rule le: if n <= 2 then le
    rule gt: if n > 2 then gt
    rule ge: if n >= 2 then ge
    rule among: if n in [1, 3] then among
  steps:
    - set: { n: 2 }
      facts: n = 2 and eq and le and ge
    - set: { n: 1 }
      facts: n = 1 and ne and lt and le and among
    - set: { n: 4 }
      facts: n = 4 and ne and gt and ge

Arithmetic has the usual precedence:
  rules: "rule r: then a = 1 + n * 2 and b = (1 + n) * 2 and c = n - 2 - 1 and d = n / 2 and e = n % 4 and f = -n"
  steps:
    - set: { n: 7 }
      added: a = 15 and b = 16 and c = 4 and d = 3.5 and e = 3 and f = -7

A bare name means that the attribute is true:
  rules: "rule r: if open then draught"
  steps:
    - set: { open: false }
      added: none
    - set: { open: true }
      added: draught

With several values, some value must satisfy each comparison:
  rules: |
    rule apart: if n > 5 and n < 2 then both_ends
    rule other: if n != 1 then other
    rule same: if n != n then never
  steps:
    - set: { n: [1, 9] }
      added: both_ends and other

An attribute takes one value throughout a pattern or a conclusion:
  rules: |
    fact e(x, y)
    fact twin(x, y)
    rule match: if e(n, n) then diagonal
    rule conclude: then twin(n, n)
  steps:
    - set: { n: [1, 2] }
      assert: e(1, 2)
      added: twin(1, 1) and twin(2, 2)

A pattern goes by slot or by position, and an underscore matches anything:
  rules: |
    fact parent(of, child)
    rule by_position: if parent(?x, "bob") then father = ?x
    rule by_slot: if parent(child = ?c, of = "bob") then son = ?c
    rule any: if parent(_, ?c) then children = ?c
  steps:
    - assert: parent("al", "bob") and parent("bob", "cy")
      added: father = "al" and son = "cy" and children = "bob" and children = "cy"

A slot may be tested more than once:
  rules: |
    fact p(x)
    rule r: if p(x > 1, x = ?x, x < 4, x != 3) then picked = ?x
  steps:
    - assert: p(1) and p(2) and p(3) and p(4)
      added: picked = 2

A variable joins patterns, whatever the order in which they are written:
  rules: |
    fact guest(name, sex)
    fact pair(left, right)
    rule r: if ?a < ?b and guest(name = ?b, sex != ?s) and guest(name = ?a, sex = ?s) then pair(?a, ?b)
  steps:
    - assert: guest("ann", "f") and guest("bob", "m") and guest("cy", "m")
      added: pair("ann", "bob") and pair("ann", "cy")

An equation binds a variable that is still free, and tests one that is not:
  rules: |
    fact limit(watts)
    rule bind: if ?p = torque * rpm then power = ?p
    rule test: if limit(?p) and ?p = torque * rpm then at_limit = ?p
  steps:
    - set: { torque: 2, rpm: 3 }
      assert: limit(5) and limit(6)
      added: power = 6 and at_limit = 6

And binds tighter than or, and parentheses group:
  rules: |
    rule loose: if a or b and c then loose
    rule grouped: if (a or b) and c then grouped
  steps:
    - set: { a: true }
      added: loose
    - set: { a: false, b: true, c: true }
      added: grouped
      removed: none

Each branch of an or may bind the variable:
  rules: |
    fact cat(name)
    fact dog(name)
    rule r: if cat(?n) or dog(?n) then pet = ?n
  steps:
    - assert: cat("tom") and dog("rex") and dog("tom")
      added: pet = "tom" and pet = "rex"
    - retract: dog()
      removed: pet = "rex"

Known says whether an attribute has a value, even false:
  rules: |
    rule has: if known(open) then has
    rule lacks: if not known(open) then lacks
  steps:
    - set: {}
      added: lacks
    - set: { open: false }
      facts: open = false and has

No comparison with a missing value holds, not even an inequality:
  rules: |
    rule ne: if n != 1 then wrong = 1
    rule lt: if n + 1 < 1 or abs(n) >= 0 then wrong = 2
    rule among: if n in [1] then wrong = 3
    rule negated: if not n = 1 then right
  steps:
    - set: {}
      facts: right

A rule that divides by zero concludes nothing:
  rules: |
    rule ratio: then ratio = a / b and rest = a % b and total = a + b
    rule compared: if a / b != 1 then uneven
  steps:
    - set: { a: 1, b: 0 }
      added: total = 1

Built-in functions cover arithmetic, strings, pi and the subject's name:
  rules: |
    rule r: if starts_with(code, "ab")
      then loud = upper(code) and size = length(code) and round_pi = round(pi(), 2) and me = concat(subject(), "!")
  steps:
    - subject: press-7
      set: { code: abc }
      added: loud = "ABC" and size = 3 and round_pi = 3.14 and me = "press-7!"

A function may be defined in terms of others:
  rules: |
    function square(?x) = ?x * ?x
    function distance(?a, ?b) = sqrt(square(?a) + square(?b))
    rule r: if distance(x, y) > 4 then far = distance(x, y)
  steps:
    - set: { x: 3, y: 4 }
      added: far = 5

A function cannot call itself:
  rules: "function f(?x) = f(?x)"
  errors: [cannot be recursive]

An in whose list reads a missing attribute does not hold, wherever it stands:
  rules: |
    fact p(x)
    rule test: if n in [1, other] then tested
    rule bind: if ?v in [1, other] then bound = ?v
    rule slot: if p(x in [1, other]) then matched
  steps:
    - { set: { n: 1 }, assert: p(1), added: none }
    - { set: { other: 2 }, added: tested and bound = 1 and bound = 2 and matched }
    - { set: { other: null }, facts: n = 1 and p(1) }
