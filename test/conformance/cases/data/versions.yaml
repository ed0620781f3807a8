A new version reports the conclusions gained and lost:
  rules: |
    rule warm: if celsius > 20 then warm
    rule hot: if celsius > 80 then level = "hot"
  steps:
    - { set: { celsius: 70 }, added: warm }
    - rules: |
        rule warm: if celsius > 20 then warm
        rule hot: if celsius > 60 then level = "hot"
      added: level = "hot"
      removed: none
    - rules: 'rule hot: if celsius > 60 then level = "hot"'
      added: none
      removed: warm

A subject loses no fact that an event or an action gave:
  rules: |
    fact p(x)
    rule r: if p(1) then make p(2)
  steps:
    - assert: p(1)
    - rules: |
        fact p(x)
        rule size: then size = count(p())
      facts: p(1) and p(2) and size = 2

An action rule that keeps its name repeats no firing:
  rules: |
    fact job(n)
    rule old: if job(?n) and ?n < 2 then emit run(n = ?n)
  steps:
    - { assert: job(1) and job(2), emitted: run(n = 1) }
    - rules: |
        fact job(n)
        rule new: if job(1) then emit renamed()
        rule old: if job(?n) and ?n < 3 then emit run(n = ?n)
      emitted: renamed() and run(n = 2)

A running for and a cooldown carry over:
  rules: |
    rule racing: if fast for 10s then racing
    rule page cooldown 20s: if ?n = n then emit page()
  steps:
    - set: { fast: true, n: 1 }
    - at: 5s
      set: { n: 2 }
      rules: |
        rule page cooldown 20s: if ?n = n then emit page()
        rule racing_long: if fast for 10s then racing
      emitted: none
    - { at: 1m, added: racing, emitted: page(), times: [10s, 20s] }

A pattern that is added to an action rule, or taken from it, repeats no firing:
  rules: &ship |
    fact order(id: number, total: number) key id
    fact customer(tier: string)
    rule ship: if order(id = ?id) then emit ship(?id)
  steps:
    - { assert: 'order(1, 500) and customer("gold")', emitted: ship(id = 1) }
    - rules: |
        fact order(id: number, total: number) key id
        fact customer(tier: string)
        rule ship: if order(id = ?id) and customer(tier = "gold") then emit ship(?id)
      emitted: none
    - { rules: *ship, emitted: none }

A rollback fires only for the facts that the other version shut out:
  rules: *ship
  steps:
    - { assert: "order(1, 500)", emitted: ship(id = 1) }
    - rules: |
        fact order(id: number, total: number) key id
        rule ship: if order(id = ?id, total > 5000) then emit ship(?id)
      assert: order(2, 700) and order(3, 9000)
      emitted: ship(id = 3)
    - { rules: *ship, emitted: ship(id = 2) }

A renamed action rule repeats no firing:
  rules: *ship
  steps:
    - assert: order(1, 500)
    - rules: |
        fact order(id: number, total: number) key id
        rule dispatch: if order(id = ?id) then emit ship(?id)
      emitted: none

A slot that a version lacks is back after a rollback, and a fact that was retracted meanwhile is not:
  rules: *ship
  steps:
    - assert: order(1, 500) and order(2, 700)
    - rules: |
        fact order(id: number) key id
        rule ship: if order(id = ?id) then emit ship(?id)
      retract: order(2)
      facts: order(1)
    - { rules: *ship, facts: "order(1, 500)", emitted: none }

Support that is withdrawn under another name stays away after a rollback:
  rules: &warm |
    fact warm(id: string)
    rule report: if c > 80 then warm(subject()) at "site"
    rule alarm: if count(warm()) >= 1 then alarm
  steps:
    - { subject: device, set: { c: 90 } }
    - { subject: site, facts: warm("device") and alarm }
    - subject: device
      rules: |
        fact hot(id: string)
        rule report: if c > 80 then hot(subject()) at "site"
        rule alarm: if count(hot()) >= 1 then alarm
    - set: { c: 20 }
    - { subject: site, rules: *warm, facts: none }

The timer of an edited for runs on where the condition held and still holds:
  rules: |
    rule hot: if t > 80 for 10m then alarm
    rule page: if alarm then emit page()
  steps:
    - set: { t: 99 }
    - { at: 20m, emitted: page() }
    - rules: |
        rule hot: if t > 85 for 10m then alarm
        rule page: if alarm then emit page()
      removed: none
    - { at: 40m, emitted: none, facts: t = 99 and alarm }

A timer that a new version brings starts at the deploy:
  rules: |
    rule warm: if t > 10 then warm
    rule page: if warm for 5s then emit page()
  steps:
    - set: { t: 5 }
    - at: 10s
      rules: |
        rule warm: if t > 1 then warm
        rule page: if warm for 5s then emit page()
      added: warm
      emitted: none
    - { at: 1m, emitted: page(), times: [15s] }
