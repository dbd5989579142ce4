import { describeHole } from "../checks/sequences/hole-report";
import { code, examples } from "../checks/wording";
import type { Place } from "../finding";
import { ignoresLenMetamethod } from "../hosts/runtimes";
import { contentsAt } from "../model/contents";
import { holesAt } from "../model/holes/holes";
import { kindsOfWriteKey } from "../model/keys";
import { mapAt } from "../model/maps/maps";
import { hasMetamethod, metatablesOf } from "../model/metatables";
import { hasItems, type Shape, shapeOf } from "../model/shapes";
import { note } from "../model/trail";
import { isOnly, valueAtNode } from "../model/values";
import type { Expression, Span, Tree } from "../syntax/ast";
import { shorten } from "../syntax/source";
import { assignedValue, fieldName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table, Write } from "../values/graph/objects";
import { STRING, TABLE } from "../values/kinds";
import type { Description } from ".";

type Fact = Description["facts"][number];

const MAX_KEYS_SHOWN = 8;
const MAX_HOLES_SHOWN = 3;

/** What the pointer can rest on: a name, the last name of a path, or a constructor's opening brace. */
function subjectAt(tree: Tree, offset: number): { node: Expression; range: Span } | undefined {
  const isUnder = ([start, end]: Span): boolean => start <= offset && offset < end;
  for (const node of tree.nodes) {
    if (node.type === "Name" && isUnder(node.range) && tree.text.startsWith(node.name, node.range[0]))
      return { node, range: node.range };
    if (node.type === "Index" && node.style === "dot" && isUnder(node.key.range))
      return { node, range: node.key.range };
    if (node.type === "Field" && node.style === "name" && node.key && isUnder(node.key.range))
      return { node: node.value, range: node.key.range };
    if (node.type === "Table" && node.range[0] === offset) return { node, range: [offset, offset + 1] };
  }
  return undefined;
}

function at(place: Place | undefined): Place | undefined {
  if (!place || place.range[1] === 0) return undefined;
  const { file, range } = note(place, "");
  return { file, range };
}

function keyFacts(analysis: Analysis, shapes: readonly Shape[]): Fact[] {
  const all = (part: keyof Shape): Write[] => shapes.flatMap((shape) => shape[part]);
  const distinct = (writes: Write[]): (string | number)[] => [
    ...new Set(writes.map((write) => write.constant as string | number)),
  ];
  const [named, numbered, counted, keyed, unknown] = [
    all("named"),
    all("numbered"),
    all("counted"),
    all("keyed"),
    all("unknown"),
  ];
  const facts: Fact[] = [];
  const item = counted[0] ?? numbered.find((write) => write.constant === 1);
  if (item) facts.push({ text: "Items under numbered keys", place: at(item.place) });
  else if (numbered[0])
    facts.push({
      text: `Numbered keys: ${examples(distinct(numbered), MAX_KEYS_SHOWN)}`,
      place: at(numbered[0].place),
    });
  if (named[0])
    facts.push({ text: `Named keys: ${examples(distinct(named), MAX_KEYS_SHOWN)}`, place: at(named[0].place) });
  if (keyed[0]) {
    const areStrings = keyed.every((write) => kindsOfWriteKey(analysis, write) === STRING);
    facts.push({
      text: areStrings ? "Computed string keys" : "Computed keys that are not numbers",
      place: at(keyed[0].place),
    });
  }
  if (unknown[0]) facts.push({ text: "Computed keys of unknown type", place: at(unknown[0].place) });
  return facts;
}

function metatableFact(analysis: Analysis, tables: readonly Table[]): Fact | undefined {
  const table = tables.find((each) => each.metatableSets);
  if (!table) return tables.some((each) => each.origin === "annotation") ? undefined : { text: "No metatable" };
  const place = at(table.metatableSets?.[0]?.place);
  const names = (metatablesOf(analysis, table) ?? []).flatMap((metatable) =>
    shapeOf(analysis, metatable).named.map((write) => `${write.constant}`),
  );
  const events = [...new Set(names.filter((name) => name.startsWith("__")))];
  return { text: events.length > 0 ? `A metatable with ${examples(events, MAX_KEYS_SHOWN)}` : "A metatable", place };
}

function lengthFact(
  analysis: Analysis,
  node: Expression,
  tables: readonly Table[],
  hasHoles: boolean,
): string | undefined {
  const answers = tables.filter((table) => table.metatableSets).map((table) => hasMetamethod(analysis, table, "__len"));
  const ignoresLen = ignoresLenMetamethod(analysis.environment.runtime);
  if (!ignoresLen && answers.includes("yes")) return "`#` calls its `__len`, from Lua 5.2 on";
  if (!ignoresLen && answers.includes("maybe")) return undefined;
  if (hasHoles) return "`#` may stop at a hole or count past it";
  const contents = contentsAt(analysis, node);
  const isExact =
    contents &&
    contents.top <= contents.slots.size &&
    Array.from({ length: contents.top }).every((_unused, i) => contents.slots.has(i + 1));
  if (isExact) return `\`#\` gives ${contents.top} here`;
  const map = mapAt(analysis, node, "length");
  if (map)
    return map.keys === "names" || map.keys === "strings" || map.keys === "objects"
      ? "`#` gives 0"
      : "`#` does not count its entries";
  return tables.some((table) => hasItems(analysis, table)) ? "`#` counts its items only" : undefined;
}

function kindOfTable(analysis: Analysis, node: Expression, tables: readonly Table[]): string | undefined {
  const shapes = tables.map((table) => shapeOf(analysis, table));
  const isList = tables.map((table) => hasItems(analysis, table));
  const isKeyed = shapes.map((shape) => shape.named.length + shape.keyed.length > 0);
  if (isList.some((list, i) => list && isKeyed[i])) return "a mixed table: items and named keys";
  if (isList.includes(true)) return isKeyed.includes(true) ? "a list or a map" : "a list";
  if (mapAt(analysis, node, "length")) return "a map";
  if (shapes.some((shape) => shape.unknown.length > 0)) return "a table";
  if (isKeyed.includes(true) || shapes.some((shape) => shape.numbered.length > 0))
    return "a map, as far as lualint can see";
  return tables.some((table) => table.escaped) ? undefined : "an empty table";
}

function titleName(tree: Tree, node: Expression, range: Span): string {
  if (node.type === "Name" || node.type === "Index") return code(tree, node);
  const field = node.parent?.type === "Field" && range[0] !== node.range[0] ? fieldName(node.parent) : undefined;
  return field === undefined ? "This" : `\`${shorten(field)}\``;
}

export function describeTableAt(analysis: Analysis, offset: number): Description | undefined {
  const subject = subjectAt(analysis.tree, offset);
  if (!subject) return undefined;
  const value = valueAtNode(analysis, subject.node);
  const { tables } = value;
  if (
    !isOnly(value, TABLE) ||
    tables.length === 0 ||
    tables.some((table) => table.untracked || table.origin === "library")
  )
    return undefined;
  // A name being declared has its value only after the statement, so the value stands for it.
  const node = assignedValue(subject.node) ?? subject.node;
  const kind = kindOfTable(analysis, node, tables);
  if (!kind) return undefined;
  const holes = holesAt(analysis, node).slice(0, MAX_HOLES_SHOWN);
  const length = lengthFact(analysis, node, tables, holes.length > 0);
  const facts = [
    ...keyFacts(
      analysis,
      tables.map((table) => shapeOf(analysis, table)),
    ),
    ...holes.map(({ hole }) => ({ text: `It ${describeHole(analysis, hole)}`, place: at(hole.place) })),
    metatableFact(analysis, tables),
    length === undefined ? undefined : { text: length },
    tables.some((table) => table.escaped && table.origin !== "annotation")
      ? { text: "Code elsewhere can reach it, and may change it" }
      : undefined,
  ];
  return {
    range: subject.range,
    title: `${titleName(analysis.tree, subject.node, subject.range)} is ${kind}`,
    facts: facts.filter((fact) => fact !== undefined),
  };
}
