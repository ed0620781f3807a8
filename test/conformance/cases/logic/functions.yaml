Half past ten in Berlin is night, in winter and in summer:
  rules: |
    zone "Europe/Berlin"
    input seen: time
    rule night: if hour(seen) >= 22 or hour(seen) < 6 then night
  steps:
    - set: { seen: "2026-01-15T21:30:00Z" }
      added: night
    - set: { seen: "2026-01-15T20:30:00Z" }
      removed: night
    - set: { seen: "2026-07-15T20:30:00Z" }
      added: night

The parts of a time are those of the base's zone, also inside a function:
  rules: |
    zone "Asia/Kathmandu"
    input seen: number
    function date(?t) = concat(year(?t), "/", month(?t), "/", day(?t))
    rule r: then local = date(seen) and clock = hour(seen) * 100 + minute(seen) and wd = weekday(seen)
      and text = iso(seen) and utc = iso(seen, "UTC")
  steps:
    - set: { seen: 1798747200000 }
      added: >-
        local = "2027/1/1" and clock = 145 and wd = 5 and text = "2027-01-01T01:45:00.000+05:45"
        and utc = "2026-12-31T20:00:00.000Z"

A zone may be an attribute, and an unknown one gives no value:
  rules: |
    input place: string
    rule r: then h = hour(time("2026-07-01T12:00Z"), place)
  steps:
    - set: { place: America/New_York }
      added: h = 8
    - set: { place: "+05:30" }
      added: h = 17
      removed: h = 8
    - set: { place: Atlantis }
      removed: h = 17

A local time that is skipped moves on, and one that is repeated is the earlier:
  rules: |
    zone "Europe/Berlin"
    input text: string
    rule r: then utc = iso(time(text), "UTC")
  steps:
    - set: { text: "2026-03-29T02:30" }
      added: utc = "2026-03-29T01:30:00.000Z"
    - set: { text: "2026-10-25T02:30" }
      added: utc = "2026-10-25T00:30:00.000Z"
      removed: utc = "2026-03-29T01:30:00.000Z"
    - set: { text: "2026-02-30" }
      removed: utc = "2026-10-25T00:30:00.000Z"

Decimal arithmetic works on numbers as they are written:
  rules: |
    arithmetic decimal
    input paid: number
    input price: number
    function cents(?x) = floor(?x * 100)
    rule short: if paid < price + 4.99 then short
    rule r: if known(paid) then tax = round(1.50 * 0.15, 2) and whole = cents(19.99) and rest = 1000000.01 - 1000000
      and third = 2 / 3 and left = 1.1 % 0.1 and turned = mod(-0.1, 0.3)
  steps:
    - set: { paid: 14.04, price: 9.05 }
      added: tax = 0.23 and whole = 1999 and rest = 0.01 and third = 0.666666666666667 and left = 0 and turned = 0.2
    - set: { paid: 14.03 }
      added: short

Without that statement, arithmetic stays binary:
  rules: |
    input paid: number
    input price: number
    rule short: if paid < price + 4.99 then short and tax = round(1.50 * 0.15, 2) and whole = floor(19.99 * 100)
  steps:
    - set: { paid: 14.04, price: 9.05 }
      added: short and tax = 0.22 and whole = 1998

Decimal aggregates work on numbers as they are written:
  rules: |
    arithmetic decimal
    fact line(price, quantity)
    rule r: if line() then total = sum(?p * ?q over line(?p, ?q)) and mean = avg(?p over line(price = ?p))
      and middle = median(?p over line(price = ?p))
  steps:
    - assert: line(0.1, 1) and line(0.2, 1)
      added: total = 0.3 and mean = 0.15 and middle = 0.15
    - assert: line(1.1, 3)
      added: total = 3.6 and mean = 0.466666666666667 and middle = 0.2
      removed: total = 0.3 and mean = 0.15 and middle = 0.15

A pattern matches any part of a text, and gives its groups:
  rules: |
    input line: string
    rule failed: if matches(line, "(?i)failed password") then failed
    rule who: then user = extract(line, "for (\\w+)") and port = number(extract(line, "port (?<port>\\d+)", "port"))
  steps:
    - set: { line: "sshd: Failed password for root from 10.0.0.7 port 2201" }
      added: failed and user = "root" and port = 2201
    - set: { line: "sshd: Connection closed" }
      removed: failed and user = "root" and port = 2201

Bits are read beyond the first 32:
  rules: |
    input status: number
    rule r: if bit(status, 40) = 1 then low = bitand(status, 255) and flipped = bitxor(status, 1) and more = bitor(status, 2)
  steps:
    - set: { status: 5 }
      added: none
    - set: { status: 1099511627781 }
      added: low = 5 and flipped = 1099511627780 and more = 1099511627783

A distance is in metres:
  rules: |
    input lat: number
    input lon: number
    rule home: if distance(lat, lon, 52.52, 13.405) < 200 then home
  steps:
    - set: { lat: 52.521, lon: 13.405 }
      added: home
    - set: { lat: 52.522 }
      removed: home

A distinct value counts until its last fact has gone:
  rules: |
    fact visit(id, user, paid)
    rule r: then users = count(distinct ?u over visit(user = ?u)) and prices = sum(distinct ?p over visit(paid = ?p))
  steps:
    - assert: visit(1, "a", 5) and visit(2, "a", 5) and visit(3, "b", 7)
      added: users = 2 and prices = 12
    - retract: visit(id = 1)
      facts: visit(2, "a", 5) and visit(3, "b", 7) and users = 2 and prices = 12
    - retract: visit(id = 2)
      added: users = 1 and prices = 7
      removed: users = 2 and prices = 12

A percentile lies between its two nearest values, and a deviation needs two:
  rules: |
    fact call(ms)
    rule r: then middle = median(?v over call(?v)) and slow = percentile(95, ?v over call(?v))
    rule s: then spread = stddev(?v over call(?v))
  steps:
    - assert: call(10)
      added: middle = 10 and slow = 10
    - assert: call(30) and call(20)
      added: middle = 20 and slow = 29 and spread = 10
      removed: middle = 10 and slow = 10

First, last and rate go by the events' own times, and follow a window:
  rules: |
    event meter(kwh)
    rule r: then oldest = first(?v over meter(?v) within 1m) and newest = last(?v over meter(?v) within 1m)
    rule s: then flow = rate(?v over meter(?v) within 1m)
  steps:
    - at: 20s
      assert: meter(140)
      added: oldest = 140 and newest = 140
    - at: 0s
      assert: meter(100)
      added: oldest = 100 and flow = 2
      removed: oldest = 140
    - at: 60s
      added: oldest = 140
      removed: oldest = 100 and flow = 2

Events with one time go by their arrival, and have no rate:
  rules: |
    event state(device, value) expires 1h
    rule r: then a = first(?v over state(device in ["x", "y"], value = ?v))
      and z = last(?v over state(device in ["x", "y"], value = ?v))
    rule s: then flow = rate(?v over state(value = ?v))
  steps:
    - at: 0s
      assert: state("y", 5) and state("x", 9) and state("y", 1)
      added: a = 5 and z = 1
    - at: 0s
      assert: state("x", 3)
      added: z = 3
      removed: z = 1

The last event is found for each binding:
  rules: |
    fact device(name)
    event state(device, value) expires 1h
    fact latest(device, value)
    rule r: if device(?d) then latest(?d, last(?v over state(?d, ?v)))
  steps:
    - at: 1s
      assert: device("x") and device("y") and device("z") and state("x", "on") and state("y", "on")
      added: latest("x", "on") and latest("y", "on")
    - at: 2s
      assert: state("x", "off")
      added: latest("x", "off")
      removed: latest("x", "on")

An aggregate leaves out the facts whose optional slot is missing:
  rules: |
    fact item(id: number, tip: number optional)
    rule r: if item() then most = max(?t over item(tip = ?t)) and kinds = count(distinct ?t over item(tip = ?t))
  steps:
    - assert: item(id = 1) and item(2, 5)
      added: most = 5 and kinds = 1

The first value that is not missing is taken:
  rules: |
    input offer: number
    input list: number
    function orZero(?text) = coalesce(number(?text), 0)
    rule r: then price = coalesce(offer, list, orZero("none"))
  steps:
    - set: {}
      added: price = 0
    - set: { list: 10 }
      added: price = 10
      removed: price = 0
    - set: { offer: 8 }
      added: price = 8
      removed: price = 10

An action reads a schedule in the base's zone:
  rules: |
    zone "Europe/Berlin"
    event call()
    rule r: if call() then emit answered(open = during("Mon-Fri 08:00-18:00"))
  steps:
    - at: 6h59m
      assert: call()
      emitted: answered(open = false)
    - at: 7h
      assert: call()
      emitted: answered(open = true)

A goal reads the new aggregates:
  rules: |
    arithmetic decimal
    event state(device, value) expires 1h
    rule r: then z = last(?v over state(device in ["x", "y"], value = ?v))
      and a = first(?v over state(device in ["x", "y"], value = ?v))
    rule s: then n = count(distinct ?d over state(device = ?d)) and total = sum(?v over state(value = ?v))
  steps:
    - at: 0s
      assert: state("y", 0.1) and state("x", 0.4) and state("y", 0.3) and state("x", 0.2) and state("y", 0.1)
        and state("x", 2.2)
      ask: a = ?a and z = ?z and n = ?n and total = ?t
      answers: [{ a: 0.1, z: 2.2, n: 2, t: 3.3 }]

A bad constant is refused where it stands:
  rules: |
    input line: string
    rule a: if matches(line, "a(b") then a
    rule b: if extract(line, "(a)", 2) = "a" then b
    rule c: if hour(0, "Europe/Berln") = 1 then c
    rule d: if time("2026-02-30") > 0 then d
    rule e: if during("Mon-Fry") then e
  errors:
    - missing closing )
    - the pattern has no group 2
    - did you mean "Europe/Berlin"?
    - is not a day of the calendar
    - '"Fry" is not a day'

A bit that stands alone holds if it is set:
  rules: |
    input status: number
    rule jam: if bit(status, 2) and not bit(status, 0) then jam
  steps:
    - { set: { status: 4 }, added: jam }
    - { set: { status: 5 }, removed: jam }

In a base that declares nothing, a bit that stands alone is still a fact, with a warning:
  rules: "rule jam: if bit(status, 2) then jam"
  warnings: ["bit(status, 2) = 1"]
  steps:
    - { set: { status: 4 }, assert: "bit(4, 2)", added: jam }
