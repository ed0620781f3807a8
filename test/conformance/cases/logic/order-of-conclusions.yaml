The tiger and the cat, with R3 above R1 above R2, fire R1, R3 and then R2 twice:
  rules: |
    fact animal(name)
    fact large(name)
    fact eatsMeat(name)
    fact dangerous(name)
    fact breathesOxygen(name)
    rule R1 priority 2: if animal(?x) and large(?x) and eatsMeat(?x) then dangerous(?x)
    rule R2 priority 1: if animal(?x) then breathesOxygen(?x)
    rule R3 priority 3: if dangerous(?x) then runAwayNow
  steps:
    - assert: animal("tiger") and animal("cat") and large("tiger") and eatsMeat("tiger") and eatsMeat("cat")
      fires: [R1, R3, R2, R2]
      added: dangerous("tiger") and runAwayNow and breathesOxygen("tiger") and breathesOxygen("cat")

A lower stratum goes before a higher priority:
  rules: |
    rule high priority 9: if a and not b then c
    rule low: if a and off then b
    rule other: if a then d
  steps:
    - set: { a: true }
      fires: [other, high]
