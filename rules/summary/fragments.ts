// A build step may join fragments to a Redis script. Each then sees the top-level locals of the text before it.

import { globalNameOf } from "../flow/paths";
import { COMMANDS } from "../hosts/redis/commands";
import { runsInRedis } from "../hosts/runtimes";
import { indexKey } from "../model/project-facts";
import type { CallNode, Expression, NameNode, Tree } from "../syntax/ast";
import { assignedValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { JoinedFunction, SentCommand } from "../values/foreign";
import { fixedConstant } from "../values/graph/cell";
import type { CallSite } from "../values/graph/objects";
import { builtinCell } from "../values/library/members";
import { runHelperCommand, wordsOf } from "../values/redis/command-calls";
import type { Linker } from "./linker";
import type { Summariser } from "./summariser";

const RUNNERS = ["redis.call", "redis.pcall"];

/** A file that only declares local functions, and perhaps other locals, is of no use unless it is joined to another. */
function isFragment({ main: { body } }: Tree): boolean {
  return (
    body.every(({ type }) => type === "Local") &&
    body.some((statement) => statement.type === "Local" && statement.values[0]?.type === "Function")
  );
}

function topLocals({ main }: Tree): NameNode[] {
  return main.body.flatMap((statement) => (statement.type === "Local" ? statement.targets : []));
}

function sentBy(analysis: Analysis, helper: Expression | undefined): SentCommand | undefined {
  const [statement, ...others] = helper?.type === "Function" ? helper.body : [];
  const [call, second] = statement?.type === "Return" && others.length === 0 ? statement.values : [];
  const site = call?.type === "Call" && !second ? analysis.once(sitesByNode).get(call) : undefined;
  if (!site?.node) return undefined;
  const name = site.args.cells[0] && fixedConstant(site.args.cells[0]);
  const through = globalNameOf(site.node.callee);
  if (typeof name !== "string" || !through || !COMMANDS.has(name.toUpperCase())) return undefined;
  return { through, name, words: wordsOf({ args: site.args, nodes: site.argNodes }) };
}

function sitesByNode({ built }: Analysis): Map<CallNode | undefined, CallSite> {
  return new Map(built.calls.map(({ site }) => [site.node, site]));
}

/** A fragment's functions, and any script's aliases of `redis.call` and `redis.pcall`, by their keys in the index. */
export function joinedLocals(analysis: Analysis, summariser: Summariser): [key: string, JoinedFunction[]][] {
  const { tree, environment } = analysis;
  const isShared = isFragment(tree);
  if (!isShared && !runsInRedis(environment.runtime)) return [];
  return topLocals(tree).flatMap((local): [string, JoinedFunction[]][] => {
    if (local.variable.writes.length > 0) return [];
    const runner = analysis.libraryName(local) ?? "";
    if (RUNNERS.includes(runner)) return [[indexKey.joinedAlias(local.name, runner), []]];
    const value = assignedValue(local);
    if (!isShared || value?.type !== "Function") return [];
    const helper = { ...summariser.value(analysis.cellOf(local)), sends: sentBy(analysis, value) };
    return [[indexKey.joinedFunction(local.name), [helper]]];
  });
}

/** Which of `redis.call` and `redis.pcall` a name stands for: in this file, or in every script that has it. */
function runnerNamed(analysis: Analysis, name: string): string | undefined {
  const own = topLocals(analysis.tree).find((local) => local.name === name);
  const isMeant = (runner: string): boolean =>
    own
      ? analysis.libraryName(own) === runner
      : name === runner || analysis.imports(["fact", indexKey.joinedAlias(name, runner)]).length > 0;
  const [runner, other] = RUNNERS.filter(isMeant);
  return other ? undefined : runner;
}

/** The command that every fragment's function of this name sends. */
function commandOfHelper({ imports }: Analysis, name: string): SentCommand | undefined {
  const found = imports(["definition", indexKey.joinedFunction(name)]);
  const [first, ...others] = found.map(({ entry }) => (entry as JoinedFunction).sends);
  return others.every((other) => JSON.stringify(other) === JSON.stringify(first)) ? first : undefined;
}

/** Gives the globals that a script or a fragment reads, and never sets, what the text joined to it declares. */
export function linkFragments(analysis: Analysis, linker: Linker): void {
  const { graph, built, tree, environment } = analysis;
  if (!runsInRedis(environment.runtime) && !isFragment(tree)) return;
  for (const variable of tree.globals.values()) {
    const { name, reads, writes } = variable;
    const cell = built.shared.get(variable);
    if (!cell || cell.fixed || writes.length > 0) continue;
    const alias = runnerNamed(analysis, name);
    const sends = alias ? undefined : commandOfHelper(analysis, name);
    const runner = sends && runnerNamed(analysis, sends.through);
    linker.linked ||= (alias ?? runner) !== undefined;
    if (alias) graph.flow(builtinCell(alias), cell);
    else if (!sends || !runner) linker.fillFrom(["definition", indexKey.joinedFunction(name)], cell);
    else
      for (const read of reads) {
        const { parent } = read;
        const site = parent?.type === "Call" && parent.callee === read && analysis.once(sitesByNode).get(parent);
        if (site) runHelperCommand(graph, site, sends, runner === "redis.pcall");
      }
  }
}
