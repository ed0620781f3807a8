import { expect, test } from "vitest";
import { compile } from "../../../shared/index.ts";
import { fact, History } from "./history.ts";

const NOON = "2026-03-01T12:00:00Z";

test("a slot that is added as optional keeps the facts and repeats no firing, and a rollback keeps its values", () => {
  const rule = "rule ship: if order(id = ?id) then emit ship(?id)";
  const [before, after] = [`fact order(id) key id ${rule}`, `fact order(id, note optional) key id ${rule}`];
  const history = new History(before, { assert: [fact("order", { id: 1 })] });
  expect(history.deploy(after)).toEqual([]);
  expect(history.facts).toEqual(["order(id = 1)"]);
  expect(history.send({ assert: [fact("order", { id: 2, note: "x" })] })).toEqual(["ship(id = 2)"]);
  expect([...history.deploy(before), ...history.deploy(after)]).toEqual([]);
  expect(history.facts).toEqual(["order(id = 1)", 'order(id = 2, note = "x")']);
});

test("a fact that lacks a slot is unmapped while the slot is required, and a record still gives it for a rollback", () => {
  const optional = 'fact pay(amount from "amount", coupon optional from "coupon")';
  const history = new History(optional, { payload: { amount: 1 } });
  history.deploy(optional.replace("optional", ""), { payload: { amount: 2 } });
  expect(history.facts).toEqual([]);
  history.deploy(optional);
  expect(history.facts).toEqual(["pay(amount = 1)", "pay(amount = 2)"]);
});

test("a string that becomes a time is converted, and a rollback finds the text, also of later events", () => {
  const text = 'input due: string from "a.due" fact bill(paid: string from "a.paid")';
  const history = new History(text, { payload: { a: { due: NOON, paid: NOON } } });
  history.deploy(text.replaceAll("string", "time"));
  expect(history.facts).toEqual([`bill(paid = ${Date.parse(NOON)})`, `due = ${Date.parse(NOON)}`]);
  history.send({ payload: { a: { due: "2026-04-01", paid: 1772366401 } } });
  history.deploy(text);
  expect(history.facts).toEqual(['bill(paid = "1772366401")', `bill(paid = "${NOON}")`, 'due = "2026-04-01"']);
});

test("a fact that gains a from keeps what was asserted, with no index", () => {
  const history = new History("fact item(sku)", { assert: [fact("item", { sku: "a" })] });
  history.deploy('fact item(sku) from "items[*]"', { payload: { items: [{ sku: "b" }, { sku: "b" }] } });
  expect(history.facts).toEqual(['item(sku = "a")', 'item(sku = "b", index = 0)', 'item(sku = "b", index = 1)']);
  history.deploy("fact item(sku)");
  expect(history.facts).toEqual(['item(sku = "a")', 'item(sku = "b")']);
});

const ITEMS = 'fact item(sku, price: number) from "items[*]"';

test.each([
  ["lacks a slot", 'fact item(sku) from "items[*]"'],
  ["needs another slot", 'fact item(sku, price: number, weight) from "items[*]"'],
  ["has a key", 'fact item(sku, price: number) key sku from "items[*]"'],
  ["reads another array", 'fact item(sku, price: number) from "lines[*]"'],
  ["reads no array", "fact item(sku, price: number)"],
  ["lacks the fact", "input other"],
])("after a version that %s, a rollback finds the latest array alone", (_, between) => {
  const history = new History(ITEMS, {
    payload: {
      items: [
        { sku: "a", price: 1 },
        { sku: "b", price: 2 },
      ],
    },
  });
  history.deploy(between, { payload: { items: [{ sku: "c", price: "3" }] } });
  history.deploy(ITEMS);
  expect(history.facts).toEqual(['item(sku = "c", price = 3, index = 0)']);
});

test("a payload reaches an input that a version lacks, but no attribute that a former version derived", () => {
  const first = 'input tag from "tags[*]" rule r: if tag = "vip" then approved';
  const history = new History(first, { payload: { tags: ["a"] } });
  history.deploy("input other", { payload: { tags: ["b", "c"], approved: true } });
  history.deploy(first);
  expect(history.facts).toEqual(['tag = "b"', 'tag = "c"']);
});

test("a subject notes arrays, times and optional slots in a form that stays, and finds no former version in it", () => {
  const rules = 'fact item(due: time optional from "a?", note optional) from "x[*]" event e(a: number) from "y"';
  const history = new History(rules, { payload: { x: [{}] } });
  history.send({});
  expect(history.subject.save().declared).toEqual(["item<x%5b%2a%5d(due:t?<a?,note:?,index:n#)", "e<y[a:n,index:n#]"]);
  expect(compile(rules).restoreSubject(history.subject.save()).save().former).toBeUndefined();
});

test.each([
  ["the last one, if it has that key too", "key sku", ['item(sku = "a", price = 2)']],
  ["both, if it has no key", "", ['item(sku = "a", price = 1, index = 0)', 'item(sku = "a", price = 2, index = 1)']],
])("of two elements with one key, a rollback finds %s", (_, key, facts) => {
  const first = `fact item(sku, price: number) ${key} from "items[*]"`;
  const history = new History(first, { payload: { items: [] } });
  const items = [1, 2].map((price) => ({ sku: "a", price }));
  history.deploy('fact item(sku) key sku from "items[*]"', { payload: { items } });
  expect(history.facts).toEqual(['item(sku = "a")']);
  history.deploy(first);
  expect(history.facts).toEqual(facts);
});
