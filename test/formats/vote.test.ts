import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import { BALLOT, countVotes, holdElection } from "../../shared/learn/vote.ts";

const base = compile(`(a=1)=>(d=x[5]) 5
(b=1)=>(d={x[1],y[3]}) 4
(c=1)=>(d=y[4]) 4
(e=1)=>(d=y[5]) 5`);

test.each([
  ["one rule decides alone", { c: 1 }, "y"],
  ["the greater support wins", { a: 1, c: 1 }, "x"],
  ["a rule with several decisions votes for each", { b: 1 }, "y"],
  ["supports add up", { a: 1, b: 1, c: 1 }, "y"],
  ["a tie has no winner", { a: 1, e: 1 }, undefined],
  ["no match has no winner", { a: 2 }, undefined],
])("%s", (_, set, winner) => {
  const { program, voters } = holdElection(base.program, "d");
  const subject = compile(printProgram(program)).createSubject("s");
  subject.apply({ set });
  const valuesOf = (name: string) => subject.facts().flatMap((fact) => (fact.attribute === name ? [fact.value] : []));
  expect(countVotes(valuesOf("d"), valuesOf(BALLOT), voters)).toBe(winner);
});
