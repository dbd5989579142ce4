import type { Fix } from "../../finding";
import { closuresOf, isCertainCallee } from "../../model/calls";
import { countOfValues } from "../../model/effects/results";
import { weakest } from "../../model/evidence";
import { failedSearchAt } from "../../model/holes/nil-items";
import { note, trailOf } from "../../model/trail";
import { isNil, isOnly, tablesOf, valueAtNode } from "../../model/values";
import type { Expression } from "../../syntax/ast";
import { outerRange, sourceOf, textOf } from "../../syntax/source";
import { isMultiple } from "../../syntax/walk";
import { NUMBER, PRESENT } from "../../values/kinds";
import { isRepeatable, replace, statementGap, suggestion, wrap } from "../edits";
import type { Problem, Rule } from "../rule";
import { code } from "../wording";
import {
  type BadPosition,
  badPosition,
  fractionalPosition,
  isNamedLikePosition,
  type NonPosition,
  nonPosition,
} from "./position-arguments";
import {
  assignInstead,
  dropArguments,
  isRewritable,
  items,
  onTableCall,
  outOfRange,
  type TableCall,
} from "./table-call";

const WRONG_COUNT = 'raises "wrong number of arguments"';

function insertEach(subject: TableCall): Fix | undefined {
  const { tree, call, args } = subject;
  const [list, ...values] = args;
  if (!list || !isRewritable(subject) || !isRepeatable(tree, list) || tree.text[call.range[0]] === "(")
    return undefined;
  const start = textOf(tree, [call.range[0], outerRange(tree, values[0] as Expression)[0]]);
  const single = (value: Expression): string =>
    isMultiple(tree, value) ? `(${sourceOf(tree, value)})` : sourceOf(tree, value);
  const calls = values.map((value) => `${start}${single(value)})`);
  return suggestion("Insert the values one by one", replace(call.range, calls.join(statementGap(tree, call))));
}

/** A search that finds nothing mostly returns no value at all, which is not the same as nil. */
function checkSearch({ analysis, tree, call, args }: TableCall): Problem | undefined {
  const last = args[1] as Expression;
  const cause = last.type === "Call" ? failedSearchAt(analysis, last) : undefined;
  if (last.type !== "Call" || !cause) return undefined;
  return {
    range: last.range,
    evidence: "writes",
    // Most searches are for something that is there.
    severity: "info",
    message: `${code(tree, last.callee)} can return no value at all, and then ${code(tree, call.callee)} ${WRONG_COUNT}. Test the result first, or put the call in parentheses.`,
    related: [note(cause, "No value is returned here.")],
    fixes: [suggestion("Add nothing when there is no value", ...wrap(last.range, "(", ")"))],
  };
}

function checkCount(subject: TableCall): Problem | undefined {
  const { analysis, tree, call, args } = subject;
  const last = args.at(-1);
  const tail = last ? countOfValues(analysis, last) : { least: 1, most: 1 };
  const name = code(tree, call.callee);
  if (args.length - 1 + tail.least > 3) {
    const hasPosition = isOnly(valueAtNode(analysis, args[1] as Expression), NUMBER);
    return {
      range: call.range,
      evidence: "certain",
      message: `${name} adds one value at a time, so with ${args.length} arguments it ${WRONG_COUNT}. Call it once for each value.`,
      fixes: [hasPosition ? undefined : insertEach(subject)],
    };
  }
  if (args.length - 1 + tail.most >= 2) return args.length === 2 && tail.least === 0 ? checkSearch(subject) : undefined;
  if (tail.most > 0) {
    return {
      range: call.range,
      evidence: "certain",
      message: `${name} needs the list and the value, so with ${last ? `only ${code(tree, last)}` : "no arguments"} it ${WRONG_COUNT}. Write \`table.insert(list, value)\`.`,
    };
  }
  const [closure] = last?.type === "Call" && isCertainCallee(analysis, last) ? closuresOf(analysis, last.callee) : [];
  if (last?.type !== "Call" || !closure?.fallsThrough) return undefined;
  return {
    range: last.range,
    evidence: "certain",
    message: `${code(tree, last.callee)} returns nothing, so ${name} gets no value and ${WRONG_COUNT}. Make the function return the value.`,
    related: [note(closure.place, "This function returns no value.")],
  };
}

function checkType(subject: TableCall, position: Expression, value: Expression, given: NonPosition): Problem {
  const { analysis, tree } = subject;
  const isSwapped =
    isOnly(valueAtNode(analysis, value), NUMBER) && !badPosition(analysis, value, subject.args[0] as Expression);
  const canSwap = isSwapped && (isRepeatable(tree, position) || isRepeatable(tree, value));
  const moved = isMultiple(tree, position) ? `(${sourceOf(tree, position)})` : sourceOf(tree, position);
  const swap = suggestion(
    "Put the position before the value",
    replace(outerRange(tree, position), sourceOf(tree, value)),
    replace(outerRange(tree, value), moved),
  );
  const store = assignInstead(subject, "Store the value under this key", position, sourceOf(tree, value));
  // `insert(scores, "ann", 31)` is far more often a key and its value than a move to position 31.
  const isData = value.type === "Number" ? value.value !== 1 : value.type === "Name" && !isNamedLikePosition(value);
  const prefersKey = given.is === "a string" && (!isSwapped || isData);
  const remedy =
    isSwapped && !prefersKey
      ? "The position comes first: `table.insert(list, position, value)`."
      : "Store under a key with `list[key] = value`, or insert one value at a time.";
  const fixes = [canSwap ? swap : undefined, store];
  const each = insertEach(subject);
  // A list that already has items is more likely to be given two more than a key.
  const hasFirstItem = tablesOf(analysis, subject.args[0] as Expression).some(
    ({ node }) => node?.type === "Table" && node.fields[0]?.style === "item",
  );
  return {
    range: position.range,
    evidence: given.evidence,
    message: `With three arguments, the second is a position, but ${code(tree, position)} is ${given.is === "item" ? "not a number" : given.is}, so the call raises "number expected". ${remedy}`,
    related: trailOf(analysis, position, (cell) => (cell.kinds & PRESENT) !== 0),
    fixes: isSwapped ? (prefersKey ? fixes.reverse() : fixes) : hasFirstItem ? [each, store] : [store, each],
  };
}

function checkRange(subject: TableCall, list: Expression, position: Expression, bad: BadPosition): Problem | undefined {
  const { analysis, tree, call, args } = subject;
  const { range } = position;
  const name = code(tree, list);
  const written = code(tree, position);
  const previous = call.args[0] === list ? dropArguments(tree, list, position) : undefined;
  const append =
    previous && !isMultiple(tree, args[2] as Expression) ? suggestion("Add it at the end", previous) : undefined;
  const shifts = outOfRange(analysis, "moves the items up and leaves position 1 empty");
  switch (bad.is) {
    case "next":
      return undefined;
    case "zero":
      return {
        range,
        evidence: "certain",
        message: `Lists start at 1, so inserting into ${name} at 0 ${shifts}. Use position 1 for the front.`,
        fixes: [suggestion("Insert at position 1", replace(range, "1"))],
      };
    case "negative":
      return {
        range,
        evidence: "certain",
        message: `Positions do not count from the end, so inserting into ${name} at ${written} ${shifts}. Leave the position out to add at the end.`,
        fixes: [append],
      };
    case "beyond":
      return {
        range,
        evidence: "certain",
        message: `${bad.length === undefined ? `${written} is past the end of ${name}, so inserting there` : `${name} has ${items(bad.length)} here, so inserting at ${written}`} ${outOfRange(analysis, "leaves a hole")}. Leave the position out to add at the end.`,
        fixes: [append],
      };
    default:
      return fractionalPosition(subject, position, bad);
  }
}

function checkPosition(
  subject: TableCall,
  list: Expression,
  position: Expression,
  value: Expression,
): Problem | undefined {
  const { analysis, tree } = subject;
  if (isNil(valueAtNode(analysis, position))) {
    return {
      range: position.range,
      evidence: "certain",
      message: `The position ${code(tree, position)} is nil, so the call raises "number expected". Leave the position out to add at the end.`,
    };
  }
  const given = nonPosition(analysis, position);
  if (given) return checkType(subject, position, value, given);
  const bad = badPosition(analysis, position, list);
  return bad && checkRange(subject, list, position, bad);
}

function check(subject: TableCall): Problem | undefined {
  const { analysis, args } = subject;
  const [list, position, value] = args;
  if (!list || !position || !value || args.length > 3) return checkCount(subject);
  // Where the last argument gives no value, the second is the value and no position.
  const { least, most } = countOfValues(analysis, value);
  const problem = most > 0 ? checkPosition(subject, list, position, value) : undefined;
  return problem && least === 0 ? { ...problem, evidence: weakest(problem.evidence ?? "certain", "writes") } : problem;
}

export const insertArguments: Rule = {
  id: "insert-arguments",
  level: "error",
  replaces: ["zero-index", "nil-hole"],
  dependsOnRuntime: true,
  docs: {
    summary: "`table.insert` with the wrong number of arguments, or with a position that the list cannot have.",
    explanation: `\`table.insert\` has two forms: \`table.insert(list, value)\` adds at the end, and \`table.insert(list, position, value)\` adds at a
position from 1 to \`#list + 1\`. It takes neither a key nor several values.

Any other number of arguments raises an error; it is an \`info\` where the value is a search that can end with no \`return\`.
A position that is not a number raises an error too. Position 0, a negative one or one
past the end raises an error from Lua 5.2 on; Lua 5.1, LuaJIT and Redis leave a hole in the list and say nothing. A fraction
raises an error from Lua 5.3 on. A string that may hold digits is left alone, because Lua converts it.

The fixes swap the position and the value, store the value under its key, insert the values one by one, or mend the position.`,
    wrong: `local queue = { "bo" }
table.insert(queue, "ann", 1)
print(queue[1])`,
    right: `local queue = { "bo" }
table.insert(queue, 1, "ann")
print(queue[1])`,
  },
  calls: onTableCall("insert", check),
};
