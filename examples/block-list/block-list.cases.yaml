A card on the list is refused, and no other:
  - tables: { blocked: blocked.csv }
    assert: payment("0041", 20, "DE")
    emits: refused(card = "0041", reason = "stolen")
  - assert: payment("41", 20, "DE")
    emits: []

A card is refused from the moment that it is put on the list:
  - assert: payment("5222", 20, "DE")
    emits: []
  - tables:
      blocked: [{ card: 5222, reason: lost }]
    emits: []
  - assert: payment("5222", 20, "DE")
    emits: refused(reason = "lost")

A country's own limit comes before the usual one:
  - tables: { country_limit: limits.csv }
    assert: payment("5222", 1500, "DE")
    emits: []
  - assert: payment("5222", 1500, "FR")
    emits: review(amount = 1500)

The usual limit can be raised:
  - parameters: { usual_limit: 1000 }
    assert: payment("5222", 600, "FR")
    emits: []
