import type { Place } from "../../finding";
import { MAX_STEPS } from "../../flow/bounds";
import { isSame } from "../../flow/paths";
import { capturesOf } from "../../hosts/patterns";
import { insertGivesPosition } from "../../hosts/standard-library";
import type { CallNode, Expression } from "../../syntax/ast";
import { argumentsOf, isMultiple } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Count } from "../../values/foreign";
import type { Closure } from "../../values/graph/objects";
import { closuresOf, libraryFunction } from "../calls";

const UNKNOWN_COUNT: Count = { least: 0, most: Number.POSITIVE_INFINITY };
const ONE: Count = { least: 1, most: 1 };
const AT_MOST_ONE: Count = { least: 0, most: 1 };
const NONE: Count = { least: 0, most: 0 };
const GIVES_ONE =
  /^(?:raw(?:equal|get|len|set)|setmetatable|getmetatable|tonumber|tostring|type|table\.(?:concat|getn|maxn|move|pack)|string\.(?:char|dump|format|len|lower|pack|rep|reverse|sub|upper)|math\.(?!modf|randomseed)\w+|os\.(?:clock|date|getenv|time)|cjson\.encode|redis\.p?call)$/;

function patternCount(analysis: Analysis, call: CallNode, positions: number): Count {
  const [, pattern, , plain] = argumentsOf(call);
  const text = pattern && analysis.constantOf(pattern);
  if (typeof text !== "string" || plain)
    return { least: 1, most: Number.POSITIVE_INFINITY, several: positions > 0 ? call : undefined };
  const most = Math.max(1, positions + capturesOf(text).length);
  return { least: 1, most, several: most > 1 ? call : undefined };
}

function libraryCount(analysis: Analysis, call: CallNode, name: string, depth: number): Count {
  switch (name) {
    case "table.insert":
      return insertGivesPosition(analysis.environment.api) ? AT_MOST_ONE : NONE;
    case "table.sort":
    case "print":
      return NONE;
    case "table.remove":
      return AT_MOST_ONE;
    case "string.gsub":
    case "math.modf":
      return { least: 2, most: 2, several: call };
    case "string.find":
      return patternCount(analysis, call, 2);
    case "string.match":
      return patternCount(analysis, call, 0);
    case "next":
      return { least: 1, most: 2, several: call };
    case "pcall":
    case "xpcall":
    case "string.unpack":
      return { least: 1, most: Number.POSITIVE_INFINITY, several: call };
    case "require":
      return /^5\.[45]$/.test(analysis.environment.runtime)
        ? { least: 1, most: 2, several: call }
        : { least: 1, most: 2 };
    case "unpack":
    case "string.byte": {
      const [, first, last] = argumentsOf(call);
      if (first && last && isSame(first, last)) return name === "unpack" ? ONE : AT_MOST_ONE;
      return name === "unpack" || last ? { ...UNKNOWN_COUNT, several: call } : UNKNOWN_COUNT;
    }
    case "select":
      return call.args[0] && analysis.constantOf(call.args[0]) === "#" ? ONE : UNKNOWN_COUNT;
    case "assert": {
      const passed = countOfList(analysis, call.args, call, depth);
      return { ...passed, least: Math.max(1, passed.least), most: Math.max(1, passed.most) };
    }
    default:
      return GIVES_ONE.test(name) ? ONE : UNKNOWN_COUNT;
  }
}

function either(counts: readonly Count[]): Count {
  if (counts.length === 0) return UNKNOWN_COUNT;
  return counts.reduce((a, b) => ({
    least: Math.min(a.least, b.least),
    most: Math.max(a.most, b.most),
    several: a.several ?? b.several,
  }));
}

function countOfList(analysis: Analysis, values: readonly Expression[], place: Place, depth: number): Count {
  const last = values.at(-1);
  if (!last) return NONE;
  const before = values.length - 1;
  const tail = countOfValues(analysis, last, depth + 1);
  // `return nil, message` is how a failure is told, not what the function gives.
  const [first] = values;
  const isFailure = first?.type === "Nil" || (first?.type === "Boolean" && !first.value);
  const several = before > 0 ? (isFailure || tail.most === 0 ? undefined : place) : tail.several;
  return { least: before + tail.least, most: before + tail.most, several };
}

function newCounts(): Map<Closure, Count> {
  return new Map();
}

export function countOfResults(analysis: Analysis, closure: Closure, depth: number = 0): Count {
  const { foreign, node } = closure;
  if (foreign) {
    const { results } = foreign.signature;
    return { ...results, several: results.several && { file: closure.place.file, range: results.several.range } };
  }
  const counts = analysis.once(newCounts);
  const known = counts.get(closure);
  if (known || !node || depth > MAX_STEPS) return known ?? UNKNOWN_COUNT;
  // A recursive call finds this.
  counts.set(closure, UNKNOWN_COUNT);
  const ways = node.returns.map((statement) => countOfList(analysis, statement.values, statement, depth));
  const count = either(closure.fallsThrough ? [...ways, NONE] : ways);
  counts.set(closure, count);
  return count;
}

/** How many values the expression gives at the end of a list. Only likely, unless `isCertainCallee`. */
export function countOfValues(analysis: Analysis, node: Expression, depth: number = 0): Count {
  if (!isMultiple(analysis.tree, node)) return ONE;
  if (node.type !== "Call" || depth > MAX_STEPS) return UNKNOWN_COUNT;
  const name = libraryFunction(analysis, node);
  if (name) return libraryCount(analysis, node, name, depth);
  return either(closuresOf(analysis, node.callee).map((closure) => countOfResults(analysis, closure, depth)));
}
