Each element of an array is a fact, so a costly line stops an approval:
  rules: |
    input id: number from "order.id"
    fact item(sku: string, price: number) from "order.line_items[*]"
    rule approve: if known(id) and not item(price > 100) then auto_approve
  steps:
    - payload: { order: { id: 1, line_items: [{ sku: a, price: "5.00" }, { sku: b, price: "199.00" }] } }
      added: none
    - subject: cheap
      payload: { order: { id: 2, line_items: [{ sku: a, price: "5.00" }] } }
      added: auto_approve

Each element of an array is an event, so the best of two gateways counts:
  rules: |
    event uplink(rssi: number, device: string from "$.ids.device") from "message.rx_metadata[*]" expires 1h
    rule weak: if max(?r over uplink(rssi = ?r, device = "d1")) < -110 then weak
  steps:
    - payload: { ids: { device: d1 }, message: { rx_metadata: [{ rssi: -118 }, { rssi: -60 }] } }
      added: none
    - subject: far
      payload: { ids: { device: d1 }, message: { rx_metadata: [{ rssi: -118 }, { rssi: -115 }] } }
      added: weak

A set feeds arrays as a payload does, and an index keeps equal elements apart:
  rules: |
    fact tag(name: string from "@") from "tags[*]"
    rule r: if tag() then tags_seen = count(tag())
    rule s: if tag(name = ?n, index = 2) then third = ?n
  steps:
    - set: { tags: [a, a, b] }
      added: tags_seen = 3 and third = "b"

An input whose path has a wildcard has several values:
  rules: 'input sku: string from "items[*].sku"'
  steps:
    - payload: { items: [{ sku: a }, { name: none }, { sku: b }] }
      facts: sku = "a" and sku = "b"
    - payload: { other: 1 }
      facts: sku = "a" and sku = "b"
    - payload: { items: [] }
      facts: none

An input's name counts only in a set that lacks the first step of its path:
  rules: 'input status: string from "order.status"'
  steps:
    - set: { status: paid, order: {} }
      facts: none
    - payload: { status: paid }
      facts: none
      notices: [unfed]
    - set: { status: paid }
      facts: status = "paid"

A payload cannot set what rules derive, and its keys may be anything:
  rules: |
    input set: number
    rule r: if `set` > 5 then approved
  steps:
    - payload: { approved: true, set: 1, assert: 2 }
      facts: "`set` = 1"

Text converts to a boolean or a number at any depth:
  rules: |
    input power: boolean from "detail.power"
    input open: boolean
    input total: number from "detail.total"
  steps:
    - payload: { open: "yes", detail: { power: "ON", total: "1,234.50" } }
      facts: power and open and total = 1234.5
    - set: { open: "off", detail: { power: "OFF", total: "N/A" } }
      facts: power = false and open = false and total = 1234.5

A step into null withdraws what the path fed:
  rules: |
    input weight: number from "after.weight"
    rule heavy: if weight > 5 then heavy
  steps:
    - payload: { before: null, after: { weight: 5.18 } }
      added: heavy
    - payload: { before: { weight: 5.18 }, after: null }
      removed: heavy
      facts: none

A step into a string that holds JSON goes on inside it:
  rules: 'input state: string from "Sns.Message.NewStateValue"'
  steps:
    - payload: { Sns: { Message: '{"NewStateValue": "ALARM"}' } }
      facts: state = "ALARM"

A record that lacks a required slot gives a notice and no event:
  rules: |
    event pay(amount: number from "amount", coupon: string from "coupon")
    rule big: if pay(amount > 500) then emit big()
  steps:
    - set: { amount: 900 }
      emitted: none
      notices: [partial-record]

A record that lacks an optional slot gives its event:
  rules: |
    event pay(amount: number from "amount", coupon: string optional from "coupon")
    rule big: if pay(amount > 500) then emit big()
  steps:
    - set: { amount: 900 }
      emitted: big()
      notices: []

An element that lacks a required slot gives a notice, and the others their facts:
  rules: |
    fact item(sku: string, price: number) from "items[*]"
    rule r: if item() then lines = count(item())
  steps:
    - payload: { items: [{ sku: a }, { sku: b, price: 1 }] }
      added: lines = 1
      notices: [partial-record]

Of two elements with one key the last gives the fact, with a notice, and sending them again fires nothing:
  rules: |
    fact item(sku: string, price: number) key sku from "items[*]"
    rule r: if item(price = ?price) then emit priced(?price)
  steps:
    - payload: { items: [{ sku: a, price: 1 }, { sku: a, price: 2 }] }
      emitted: priced(price = 2)
      notices: [duplicate-key]
    - payload: { items: [{ sku: a, price: 1 }, { sku: a, price: 2 }] }
      emitted: none
      notices: [duplicate-key]

Times compare as instants, whatever their offsets and units:
  rules: |
    input due: time
    input paid: time
    rule late: if paid > due then late
  steps:
    - payload: { due: "2026-03-01T12:00:00Z", paid: "2026-03-01T13:30:00+02:00" }
      added: none
    - payload: { paid: 1772366401 }
      added: late
    - payload: { due: "2026-03-02" }
      removed: late

A value that does not convert rejects its event and names its element:
  rules: 'fact item(price: number, due: time optional) from "order.items[*]"'
  steps:
    - payload: { order: { items: [{ price: 1 }, { price: free }] } }
      rejected: payload.order.items[1].price
      facts: none
    - payload: { order: { items: [{ price: 1, due: soon }] } }
      rejected: "payload.order.items[0].due: expected a time"

A rule takes the events of an array in the array's order:
  rules: |
    event reading(bar: number) from "readings[*]"
    rule each: if new reading(bar = ?b) then emit seen(bar = ?b) and set latest = ?b
    rule last: then newest = last(?b over reading(bar = ?b) within 1h)
  steps:
    - payload: { readings: [{ bar: 9 }, { bar: 5 }, { bar: 7 }] }
      emitted: seen(bar = 9) and seen(bar = 5) and seen(bar = 7)
      added: latest = 7 and newest = 7

An element may have a time of its own, and else has that of its record:
  rules: |
    event reading(time from "ts", litres: number) from "readings[*]"
    rule flow: then flow = rate(?l over reading(litres = ?l) within 1h)
    rule recent: then recent = count(reading() within 1m)
  steps:
    - at: 100s
      payload:
        { readings: [{ litres: 30 }, { ts: 1767225600, litres: 10 }, { ts: "2026-01-01T00:00:50Z", litres: 11 }] }
      added: flow = 0.2 and recent = 2
    - { at: 120s, added: recent = 1, times: [110s] }
    - { payload: { readings: [{ ts: soon, litres: 1 }] }, rejected: "readings[0].ts" }

An event from a record's own fields may have a time of its own:
  rules: |
    event pay(amount: number from "amount", time: time from "paid.at")
    rule tell: if new pay(time = ?t) then emit paid(at = iso(?t))
  steps:
    - {
        at: 1h,
        payload: { amount: 1, paid: { at: "2026-01-01T00:30" } },
        emitted: paid(at = "2026-01-01T00:30:00.000Z"),
      }
    - { payload: { amount: 1 }, emitted: paid(at = "2026-01-01T01:00:00.000Z") }
