A conclusion at another subject holds there until its last supporter withdraws it:
  rules: |
    rule tell: if hot then line_hot at line
    rule stop: if line_hot then slow_down
  steps:
    - { subject: m1, set: { hot: true, line: L }, facts: hot and line = "L" }
    - { subject: m2, set: { hot: true, line: L } }
    - { subject: L, facts: line_hot and slow_down }
    - { subject: m1, set: { hot: false } }
    - { subject: L, facts: line_hot and slow_down }
    - { subject: m2, set: { hot: false } }
    - { subject: L, facts: none }

A conclusion moves with the subject that its expression names:
  rules: &tell |
    fact member(name: string) expires 1m
    rule tell: then member(subject()) at line
  steps:
    - { subject: m1, set: { line: A } }
    - { subject: m1, set: { line: B } }
    - { subject: A, facts: none }
    - { subject: B, facts: member("m1") }

What another subject supports cannot be retracted and does not expire:
  rules: *tell
  steps:
    - { subject: m1, set: { line: A } }
    - { subject: A, at: 1h, retract: member(), facts: member("m1") }

Withdrawing a cause withdraws its consequences across three subjects:
  rules: |
    fact hot_machine(name: string)
    fact troubled_line(name: string)
    rule tell_line: if hot then hot_machine(subject()) at line
    rule tell_plant: if count(hot_machine()) >= 2 then troubled_line(subject()) at "plant"
  steps:
    - { subject: m1, set: { hot: true, line: L } }
    - { subject: m2, set: { hot: true, line: L } }
    - { subject: plant, facts: troubled_line("L") }
    - { subject: m1, set: { hot: false } }
    - { subject: plant, facts: none }

What is sent stays when its cause has gone:
  rules: |
    fact report(by: string)
    rule r: if hot then send report(subject()) to "desk"
  steps:
    - { subject: m1, set: { hot: true } }
    - { subject: m1, set: { hot: false } }
    - { subject: desk, facts: report("m1") }

Recursion through at is refused:
  rules: "rule spread: if ill then ill at neighbour"
  errors: ['depends on itself through "at"']
