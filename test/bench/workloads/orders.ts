/** Each order is a new subject. A promotion joins two of its lines. */
import { seeded } from "../../seeded.ts";
import { factsOf, type Tuple, type Workload } from "../harness/workload.ts";
import { assertFact, printFacts } from "../peers/clips.ts";

const ORDERS = 2000;
const LINES = 8;
const PROMOTIONS = 80;
const CATEGORIES = 24;

/** The ways in which a promotion relates its two lines: the tests on the first and on the second, in each language. */
const JOINS = [
  { ponens: ["brand = ?b", "brand = ?b"], clips: ["(brand ?b)", "(brand ?b)"] },
  { ponens: ["quantity = ?q", "quantity >= ?q"], clips: ["(quantity ?q)", "(quantity ?r&:(>= ?r ?q))"] },
  { ponens: ["price = ?p", "price < ?p / 2"], clips: ["(price ?p)", "(price ?r&:(< ?r (/ ?p 2)))"] },
  {
    ponens: ["brand = ?b, quantity >= 3", "brand != ?b"],
    clips: ["(brand ?b) (quantity ?q&:(>= ?q 3))", "(brand ~?b)"],
  },
];

export function orders(): Workload {
  const below = seeded(12);
  const promotions = Array.from({ length: PROMOTIONS }, (_, i) => {
    const first = below(CATEGORIES);
    const second = (first + 1 + below(CATEGORIES - 1)) % CATEGORIES;
    return {
      name: `promotion_${i}`,
      first: `category-${first}`,
      second: `category-${second}`,
      ...JOINS[i % JOINS.length],
    };
  });
  const makeLine = (id: number): Tuple => ({
    fact: "line",
    slots: {
      id,
      category: `category-${below(CATEGORIES)}`,
      brand: `brand-${below(4)}`,
      quantity: 1 + below(5),
      price: (100 + below(9900)) / 100,
    },
  });
  const lines = Array.from({ length: ORDERS }, () => Array.from({ length: LINES }, (_, i) => makeLine(i + 1)));
  const ponensRules = promotions.map(
    ({ name, first, second, ponens }) => `rule ${name}:
      if line(id = ?x, category = "${first}", ${ponens[0]}) and line(id = ?y, category = "${second}", ${ponens[1]})
      then offer("${name}", ?x, ?y)`,
  );
  const clipsRules = promotions.map(
    ({ name, first, second, clips }) => `(defrule ${name}
      (line (category ${first}) (id ?x) ${clips[0]}) (line (category ${second}) (id ?y) ${clips[1]})
      => (assert (offer (promotion ${name}) (bought ?x) (reduced ?y))))`,
  );
  return {
    description: `${ORDERS} orders of ${LINES} lines, a new subject for each, under ${PROMOTIONS} two-way joins`,
    rules: `fact line(id: number, category: string, brand: string, quantity: number, price: number)
      fact offer(promotion: string, bought: number, reduced: number)
      ${ponensRules.join("\n")}`,
    events: lines.map((assert) => ({ assert })),
    subjects: "new",
    answer: (subject) => factsOf(subject, "offer"),
    // No line of an order is withdrawn, so CLIPS needs no logical support.
    clips: {
      constructs: `(deftemplate line (slot category) (slot id) (slot brand) (slot quantity) (slot price))
        (deftemplate offer (slot promotion) (slot bought) (slot reduced))
        ${clipsRules.join("\n")}`,
      events: lines.map((order) => order.map(assertFact)),
      answer: () => printFacts("offer", "promotion", "bought", "reduced"),
    },
  };
}
