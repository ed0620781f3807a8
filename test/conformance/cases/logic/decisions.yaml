The first row that holds gives the value, and it follows the facts:
  rules: &tiers |
    decide discount:
      if total > 1000 then 0.2
      if total > 100 then 0.1
      else 0
  steps:
    - { set: { total: 2000 }, added: discount = 0.2 }
    - { set: { total: 500 }, added: discount = 0.1, removed: discount = 0.2 }
    - { set: { total: 5 }, added: discount = 0, removed: discount = 0.1 }
    - { set: { total: 1001 }, added: discount = 0.2, removed: discount = 0 }
    - { set: { total: null }, facts: discount = 0 }

A goal gets the first row that holds:
  rules: *tiers
  steps:
    - { ask: "discount = ?d", suppose: { total: 2000 }, answers: [{ d: 0.2 }] }
    - { ask: "discount = ?d", suppose: { total: 200 }, answers: [{ d: 0.1 }] }
    - { ask: "discount = 0.1", suppose: { total: 2000 }, status: refuted }
    - { ask: "discount = ?d", suppose: { total: 1 }, answers: [{ d: 0 }] }

Without else, there is no value while no row holds:
  rules: |
    fact coupon(percent)
    decide discount:
      if coupon(percent = ?p) then ?p / 100
      if member then 0.05
    rule pay: then pay = price * (1 - coalesce(discount, 0))
  steps:
    - { set: { price: 100 }, added: pay = 100 }
    - { set: { member: true }, added: discount = 0.05 and pay = 95 }
    - { assert: coupon(50), added: discount = 0.5 and pay = 50, removed: discount = 0.05 and pay = 95 }

A row may read another decision:
  rules: |
    decide fee:
      if tier = "gold" then 0
      else 5
    decide tier:
      if spent > 100 then "gold"
      else "basic"
  steps:
    - { set: { spent: 1 }, added: fee = 5 and tier = "basic" }
    - { set: { spent: 101 }, added: fee = 0 and tier = "gold" }

Nothing else gives a value to a decided attribute:
  rules: |
    decide discount: if total > 1 then 1
    rule other: if vip then discount = 2
  errors: [discount]

A default is there whenever there is no other value:
  rules: |
    input limit: number default 80 expires 1m
    input celsius
    rule hot: if celsius > limit then hot
  steps:
    - { set: { celsius: 90 }, added: hot }
    - { set: { limit: 95 }, removed: hot }
    - { set: { limit: null }, added: hot }
    - { set: { limit: 95 }, removed: hot }
    - { at: 5m, added: hot, times: [1m] }
    - { ask: "limit = ?l", answers: [{ l: 80 }] }
    - { ask: "limit = ?l", suppose: { limit: 3 }, answers: [{ l: 3 }] }

A counter counts from its default:
  rules: |
    input failures: number default 0
    event fail(code)
    rule count: if new fail() then set failures = failures + 1
    rule many: if failures >= 2 then many
  steps:
    - { assert: fail(1), facts: failures = 1 }
    - { assert: fail(1), facts: failures = 2 and many }

An attribute's values are tested and counted as a whole:
  rules: |
    rule vip: if "vip" in tags then vip
    rule plain: if not "vip" in tags then plain
    rule size: then size = count(tags)
  steps:
    - { set: { tags: [non-vip, blocked] }, added: plain and size = 2 }
    - { set: { tags: [vip] }, added: vip and size = 1, removed: plain and size = 2 }
    - { ask: "count(tags) = ?n", suppose: { tags: [a, b, c] }, answers: [{ n: 3 }] }

A conclusion is reported although it equals the default:
  rules: |
    input level: number default 1
    input limit: number default 5
    input calm: boolean
    input wanted: number
    rule constant: if calm then level = 1
    rule calculated: then limit = wanted
  steps:
    - { set: { calm: false }, added: none }
    - { set: { calm: true, wanted: 5 }, added: level = 1 and limit = 5 }
    - { set: { wanted: 6 }, added: limit = 6, removed: limit = 5 }
