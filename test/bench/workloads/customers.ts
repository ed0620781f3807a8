/** One shop keeps a count and a sum for each customer, while purchases are entered and replaced. */
import { seeded } from "../../seeded.ts";
import { factsOf, type Workload } from "../harness/workload.ts";
import { assertFact, printFacts } from "../peers/clips.ts";

const CUSTOMERS = 200;
const PURCHASES = 2000;
const UPDATES = 6000;
/** Listing the shop's facts is slow, so the answers are compared after every hundredth event. */
const CHECK_EVERY = 100;

const RULES = `fact customer(name: string)
  fact purchase(id: number, customer: string, cents: number) key id
  fact account(customer: string, purchases: number, cents: number)
  fact status(customer: string, name: string)
  output status
  rule totals:
    if customer(?c) and ?n = count(purchase(customer = ?c)) and ?s = sum(?v over purchase(customer = ?c, cents = ?v))
    then account(?c, ?n, ?s)
  rule gold: if account(customer = ?c, cents >= 70000) then status(?c, "gold")
  rule frequent: if account(customer = ?c, purchases >= 13) then status(?c, "frequent")
  rule lapsing: if account(customer = ?c, purchases < 6, cents < 25000) then status(?c, "lapsing")`;

/** CLIPS has no aggregates. Its rules keep running totals, which is quicker than a query over the purchases. */
const CONSTRUCTS = `(deftemplate entered (slot id) (slot customer) (slot cents))
  (deftemplate purchase (slot id) (slot customer) (slot cents))
  (deftemplate account (slot customer) (slot purchases) (slot cents))
  (deftemplate status (slot customer) (slot name))
  (defrule take-out-replaced
    (declare (salience 2))
    (entered (id ?id))
    ?old <- (purchase (id ?id) (customer ?c) (cents ?v))
    ?account <- (account (customer ?c) (purchases ?n) (cents ?s))
    => (retract ?old) (modify ?account (purchases (- ?n 1)) (cents (- ?s ?v))))
  (defrule add-entered
    (declare (salience 1))
    ?new <- (entered (id ?id) (customer ?c) (cents ?v))
    ?account <- (account (customer ?c) (purchases ?n) (cents ?s))
    => (retract ?new) (modify ?account (purchases (+ ?n 1)) (cents (+ ?s ?v)))
       (assert (purchase (id ?id) (customer ?c) (cents ?v))))
  (defrule gold (logical (account (customer ?c) (cents ?s&:(>= ?s 70000))))
    => (assert (status (customer ?c) (name gold))))
  (defrule frequent (logical (account (customer ?c) (purchases ?n&:(>= ?n 13))))
    => (assert (status (customer ?c) (name frequent))))
  (defrule lapsing (logical (account (customer ?c) (purchases ?n&:(< ?n 6)) (cents ?s&:(< ?s 25000))))
    => (assert (status (customer ?c) (name lapsing))))`;

export function customers(): Workload {
  const below = seeded(14);
  const names = Array.from({ length: CUSTOMERS }, (_, i) => `customer-${i}`);
  const purchases = Array.from({ length: UPDATES }, (_, i) => ({
    id: i % PURCHASES,
    customer: names[below(CUSTOMERS)],
    cents: 100 + below(9900),
  }));
  const registered = names.map((name) => ({ fact: "customer", slots: { name } }));
  const checked = (index: number) => (index + 1) % CHECK_EVERY === 0;
  const printAll = `${printFacts("account", "customer", "purchases", "cents")} ${printFacts("status", "customer", "name")}`;
  return {
    description: `${UPDATES} updates to ${PURCHASES} purchases, counted and summed for each of ${CUSTOMERS} customers`,
    rules: RULES,
    events: purchases.map((slots, i) => ({ assert: [...(i === 0 ? registered : []), { fact: "purchase", slots }] })),
    subjects: 1,
    answer: (subject, _, i) => (checked(i) ? factsOf(subject, "account", "status") : []),
    clips: {
      constructs: CONSTRUCTS,
      install: names.map((customer) => assertFact({ fact: "account", slots: { customer, purchases: 0, cents: 0 } })),
      events: purchases.map((slots) => [assertFact({ fact: "entered", slots })]),
      answer: (i) => (checked(i) ? printAll : ""),
    },
  };
}
