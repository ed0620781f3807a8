A member's order of over 100 gets a tenth off:
  payload: order.json
  holds:
    - subtotal = 105.47 and discount = 0.1 and total = 94.92
    - item(sku = "pen", engraving = "For Bo")
    - needs_review and not underpaid

A small order pays for shipping, and the exact sum settles it:
  - payload: { line_items: [{ sku: tea, price: 9.05, quantity: 1 }] }
    holds: total = 14.04 and not needs_review
  - payload: { payment: { amount: 14.03 } }
    holds: underpaid
  - payload: { payment: { amount: 14.04 } }
    holds: not underpaid

An order that is picked up does not:
  payload: { tags: [gift, pickup], line_items: [{ sku: tea, price: 9.05, quantity: 1 }] }
  holds: total = 9.05

Only the highest tier applies:
  payload: { customer: { member: true }, line_items: [{ sku: desk, price: 400, quantity: 5 }] }
  ask: discount = ?rate and total = ?total
  answers: [{ rate: 0.2, total: 1600 }]

Two equal lines both count:
  payload: { line_items: [{ sku: mug, price: 30, quantity: 1 }, { sku: mug, price: 30, quantity: 1 }] }
  holds: total = 60

An edited order replaces its lines:
  - payload: order.json
  - payload: { line_items: [{ sku: mug, price: 19.99, quantity: 3 }] }
    holds: total = 59.97 and not item(sku = "pen") and not needs_review

A price that is no number rejects the order:
  payload: { line_items: [{ sku: mug, price: free, quantity: 1 }] }
  rejected: line_items[0].price
  holds: not known(total)
