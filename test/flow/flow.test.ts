import { describe, expect, it } from "vitest";
import { analyse } from "../../rules";
import { MAX_SCANNED } from "../../rules/flow/bounds";
import { type Fact, factsOf } from "../../rules/flow/conditions";
import { definitionsOf } from "../../rules/flow/definitions";
import { graphOf } from "../../rules/flow/graph";
import { guardsOf, isKnownPresent } from "../../rules/flow/guards";
import { alwaysFollows, alwaysPrecedes, mayFollow } from "../../rules/flow/order";
import { isSame, sameExpressions } from "../../rules/flow/paths";
import type { CallNode, Expression, NameNode } from "../../rules/syntax/ast";
import { textOf } from "../../rules/syntax/source";
import type { Analysis } from "../../rules/values/analysis";

/** The calls of `A` and `B` mark two points of the code, and their arguments two expressions. */
interface Marked {
  readonly analysis: Analysis;
  readonly a: CallNode;
  readonly b: CallNode;
}

function marked(code: string): Marked {
  const { analysis } = analyse(`local t, x, y = ...\n${code}`, { path: "main.lua", runtime: "5.4" });
  const callOf = (name: string): CallNode =>
    analysis.tree.ofType.Call.find(({ callee }) => callee.type === "Name" && callee.name === name) as CallNode;
  return { analysis, a: callOf("A"), b: callOf("B") };
}

function argument({ args }: CallNode): Expression {
  return args[0] as Expression;
}

describe("the graph", () => {
  it.each([
    // The code, then whether B may follow A, A always precedes B, and B always follows A.
    ["A() B()", true, true, true],
    ["B() A()", false, false, false],
    ["if x then A() end B()", true, false, true],
    ["A() if x then B() end", true, true, false],
    ["if x then A() else B() end", false, false, false],
    ["if x then A() return end B()", false, false, false],
    ["local _ = x and A() B()", true, false, true],
    ["while x do B() A() end", true, false, false],
    ["while x do B() A() break end", false, false, false],
    ["repeat A() until x B()", true, true, false],
    ["::top:: B() A() if x then goto top end", true, false, false],
    ["if x then goto done end A() ::done:: B()", true, false, true],
    ["if x then A() else error('no') end B()", true, true, true],
    ["local function die() error('no') end if x then A() else die() end B()", true, true, true],
  ])("orders %s", (code, ...expected) => {
    const { analysis, a, b } = marked(code);
    expect([mayFollow, alwaysPrecedes, alwaysFollows].map((ask) => ask(analysis, a, b))).toEqual(expected);
  });

  it.each([
    "if x then A() elseif y then return else B() end A()",
    "for i = 1, 3 do while x do if y or t then break end A() end if y then goto on end B() ::on:: end",
    "if x then goto b end ::a:: A() ::b:: B() if y then goto a end",
  ])("finds the dominators of %s", (code) => {
    const { analysis } = marked(code);
    const { entry, blocks } = graphOf(analysis, analysis.tree.main);
    const reachedWithout = (removed?: unknown): Set<unknown> => {
      const seen = new Set(entry === removed ? [] : [entry]);
      for (const block of seen) for (const next of block.successors) if (next !== removed) seen.add(next);
      return seen;
    };
    const live = blocks.filter((block) => reachedWithout().has(block));
    expect(live.length).toBeGreaterThan(4);
    for (const block of live)
      for (const other of live) expect(block.dominates(other)).toBe(!reachedWithout(block).has(other));
  });

  it.each([
    ["local v = 1\nv = 2\nA(v)", ["v = 2"]],
    ["local v = 1\nif x then v = 2 end\nA(v)", ["v = 1", "v = 2"]],
    ["local v = 1\nwhile x do A(v) v = 2 end", ["v = 1", "v = 2"]],
  ])("finds the reaching definitions in %j", (code, expected) => {
    const { analysis, a } = marked(code);
    const found = definitionsOf(analysis, argument(a) as NameNode);
    expect(found?.map(({ range: [start] }) => textOf(analysis.tree, [start, start + 5]))).toEqual(expected);
  });
});

describe("conditions", () => {
  it.each([
    ["t.n ~= nil", ["t.n is not nil"]],
    ["nil ~= t.n", ["t.n is not nil"]],
    ["not (t.n == nil)", ["t.n is not nil"]],
    ["'table' == type(x)", ["x is table"]],
    ["not (0 >= x)", ["x > 0"]],
    ["not (x or y)", ["x falsy", "y falsy"]],
    ["x or y", []],
  ])("reads %s", (condition, expected) => {
    const { analysis, a } = marked(`A(${condition})`);
    const text = ({ range }: Expression): string => textOf(analysis.tree, range);
    const show = (fact: Fact): string =>
      `${text(fact.subject)} ${fact.relation} ${"type" in fact ? fact.type : "other" in fact ? text(fact.other) : ""}`;
    expect(factsOf(argument(a), true).map((fact) => show(fact).trim())).toEqual(expected);
  });

  it.each([
    ["if t.n then A(t.n) end", true],
    ["if t.n then else A(t.n) end", false],
    ["assert(t.n) A(t.n)", true],
    ["local has = t.n ~= nil if has then A(t.n) end", true],
    ["if t.n then t = y A(t.n) end", false],
    ["if not t.n then return end while x do A(t.n) t.n = y end", false],
  ])("knows what the guard shows in %s", (code, expected) => {
    const { analysis, a } = marked(code);
    expect(isKnownPresent(analysis, argument(a))).toBe(expected);
  });

  it("keeps a guard that stands 1,000 reads before its use", () => {
    const { analysis, a } = marked(`if t.n == nil then return end\n${"print(t.n)\n".repeat(1000)}A(t.n)`);
    expect(isKnownPresent(analysis, argument(a))).toBe(true);
  });

  it("gives no list of guards that is cut short", () => {
    const { analysis, a } = marked(`${"if x() then return end\n".repeat(MAX_SCANNED + 1)}A()`);
    expect(guardsOf(analysis, a)).toBeUndefined();
  });
});

describe("access paths", () => {
  it.each([
    ["A(t.n) B(t['n'])", true],
    ["A(t[x + 1]) B((t)[1 + x])", true],
    ["A(t[1]) B(t['1'])", false],
    ["local rows = t.rows A(rows[x]) B(t.rows[x])", true],
    ["local rows = t.rows t.rows = {} A(rows[x]) B(t.rows[x])", false],
    ["A(t.n) local t = y B(t.n)", false],
  ])("compares %s", (code, expected) => {
    const { a, b } = marked(code);
    expect(isSame(argument(a), argument(b))).toBe(expected);
  });

  it("gives all occurrences or none", () => {
    const count = (reads: number): number | undefined =>
      sameExpressions(argument(marked(`${"print(t.n) ".repeat(reads)}A(t.n)`).a))?.length;
    expect([count(2), count(MAX_SCANNED)]).toEqual([3, undefined]);
  });
});
