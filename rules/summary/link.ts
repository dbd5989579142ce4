import { usesOf } from "../flow/conditions";
import { iterationOf } from "../flow/loops";
import { indexKey } from "../model/project-facts";
import { listUseOf } from "../model/uses";
import type { Expression, IndexNode } from "../syntax/ast";
import { loopsOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Imports, Question, Summary } from "../values/foreign";
import { Cell } from "../values/graph/cell";
import { FALSE, NAMESAKE, OPEN, PRESENT } from "../values/kinds";
import { ownerOf } from "./facts";
import { linkFragments } from "./fragments";
import { Linker } from "./linker";
import { globalPathOf, isOwnGlobal, referenceOf } from "./references";

/** A global, and each path from it, is whatever the files that assign it say. */
function linkGlobals(analysis: Analysis, linker: Linker): void {
  const { graph, built, tree } = analysis;
  const defined = new Map<string, Cell | undefined>();
  const definitionOf = (path: string): Cell | undefined => {
    if (!defined.has(path)) {
      const cell = new Cell();
      defined.set(path, linker.fillFrom(["definition", indexKey.definition(path)], cell) ? cell : undefined);
    }
    return defined.get(path);
  };
  for (const variable of tree.globals.values()) {
    const cell = built.shared.get(variable);
    const value = cell && !cell.fixed && !isOwnGlobal(analysis, variable) && definitionOf(variable.name);
    if (value) graph.flow(value, cell);
  }
  for (const load of built.loads) {
    // A host's manual says more of its own table than the host's source does, where the project has that.
    if (load.result.objects.some((object) => object.kind === "table" && object.host && !object.node)) continue;
    const path = load.node && globalPathOf(ownerOf(analysis, load.node));
    const value = path && definitionOf(path);
    if (!value) continue;
    load.isSupplied = true;
    graph.flow(value, load.result);
  }
}

/** Whether the value, or the local that holds it, goes where a list is wanted. */
function isReadAsList(analysis: Analysis, node: Expression): boolean {
  const value = node.parent?.type === "Logical" && node.parent.left === node ? node.parent : node;
  return usesOf(value)?.some((use) => listUseOf(analysis, use) !== undefined) ?? false;
}

/** What would be worth knowing of a field or method whose owner is unknown. Asking for more would tie each file to all others. */
function wantedOf(analysis: Analysis, node: IndexNode): Question[2] | undefined {
  const call = node.parent;
  if (call?.type !== "Call" || call.callee !== node) return isReadAsList(analysis, node) ? "table" : undefined;
  if (node.style !== "colon") return "method";
  if (isReadAsList(analysis, call)) return "result";
  return loopsOf(call).some((loop) => iterationOf(analysis, loop)?.table) ? "changes" : undefined;
}

/** Where an object's class is unknown, a member that only one part of the project has is taken for that one. */
function linkNamesakes(analysis: Analysis, linker: Linker): void {
  const { graph } = analysis;
  graph.solve();
  for (const load of analysis.built.loads) {
    const { node, name, result } = load;
    if (!node || result.kinds & PRESENT & ~FALSE || !(result.kinds & OPEN)) continue;
    const wanted = wantedOf(analysis, node);
    // A path from a global or a module has an owner, though it is not in the project.
    if (!wanted || referenceOf(analysis, node.base) || !linker.fillFrom(["member", name, wanted] as Question, result))
      continue;
    load.isSupplied = true;
    graph.add(result, NAMESAKE);
  }
}

/** Feeds in what other files give. */
export function link(analysis: Analysis, summary: Summary, imports: Imports): void {
  const { graph, path } = analysis;
  analysis.imports = imports;
  const linker = new Linker(graph, imports, path);
  for (const { name, cell } of graph.requirements) linker.module(name, cell, path);
  for (const [name, cell] of analysis.built.annotated.wanted)
    linker.fillFrom(["definition", indexKey.definition(`@${name}`)], cell);
  linkGlobals(analysis, linker);
  linkFragments(analysis, linker);
  for (const [place, object] of analysis.exported.entries()) {
    const described = summary.objects[place];
    if (object.kind === "table" && described?.kind === "table" && object.library === undefined)
      linker.extend(object, path, described);
  }
  linkNamesakes(analysis, linker);
  analysis.settleLinked(linker.linked);
}
