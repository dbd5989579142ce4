import type { Fix, Place, Related } from "../../../finding";
import { globalNameOf, isSame } from "../../../flow/paths";
import { usesOfName } from "../../../model/absent";
import { isCertainCallee, libraryFunction, libraryOf } from "../../../model/calls";
import { evidenceAt } from "../../../model/evidence";
import { projectFact } from "../../../model/project-facts";
import { extraReceiverAt, straySelfIn } from "../../../model/receivers";
import { note } from "../../../model/trail";
import { isCertainly, isOnly, mayBe, valueAtNode } from "../../../model/values";
import type { AssignNode, CallNode, IndexNode, Tree } from "../../../syntax/ast";
import { nameOf, outerRange, shorten, skipForward } from "../../../syntax/source";
import { fieldName, onlyValue } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { NUMBER, STRING, TABLE } from "../../../values/kinds";
import { insert, isStandardName, onlyMeaning, replace, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import {
  derivationFrom,
  isAmongMethods,
  isMeantForSelf,
  mayStandInForReceiver,
  missingReceiverAt,
} from "./missing-receivers";

/** How many arguments each string function needs, the string included. */
const STRING_ARGUMENTS: ReadonlyMap<string, number> = new Map(
  ["byte len lower upper reverse", "find gmatch match rep sub", "gsub"].flatMap((names, index) =>
    names.split(" ").map((name) => [name, index + 1]),
  ),
);

const FILE_METHODS = new Set(["close", "flush", "lines", "read", "seek", "write"]);

function swap(tree: Tree, callee: IndexNode, make: typeof suggestion): Fix {
  const at = skipForward(tree, outerRange(tree, callee.base)[1]);
  const [mark, word] = callee.style === "colon" ? [".", "dot"] : [":", "colon"];
  return make(`Use a ${word}`, replace([at, at + 1], mark));
}

function corrected(tree: Tree, callee: IndexNode): string {
  const mark = callee.style === "colon" ? "." : ":";
  return `\`${nameOf(tree, callee.base)}${mark}${shorten(fieldName(callee) ?? "")}(...)\``;
}

function definedAt({ file, range }: Place, message: string): Related {
  return note({ file, range: [range[0], Math.min(range[1], range[0] + "function".length)] }, message);
}

function lacksItsString(analysis: Analysis, call: CallNode, callee: IndexNode): boolean {
  const needed = STRING_ARGUMENTS.get(fieldName(callee) ?? "");
  if (needed === undefined || !isOnly(valueAtNode(analysis, callee.base), STRING)) return false;
  const [first] = call.args;
  const last = call.args.at(-1);
  if (last?.type === "Call" || last?.type === "Vararg") return false;
  return call.args.length < needed || (first !== undefined && isOnly(valueAtNode(analysis, first), NUMBER));
}

/** `file.close()`, for a local that `io.open` or `io.popen` gives. */
function lacksItsFile(call: CallNode, { base, key }: IndexNode): boolean {
  if (base.type !== "Name" || key.type !== "String" || !FILE_METHODS.has(key.value)) return false;
  const given = onlyValue(base);
  const opening = given?.type === "Call" && globalNameOf(given.callee) === "assert" ? given.args[0] : given;
  const [first] = call.args;
  return /^io\.p?open\(\)$/.test((opening && globalNameOf(opening)) ?? "") && !(first && isSame(first, base));
}

/** `text.rep(0, 3)` and `file.write(io.stdout)` work, and on Lua 5.1 `file.close()` closes the default output. */
function failsWithoutReceiver(analysis: Analysis, call: CallNode, callee: IndexNode): boolean {
  const name = fieldName(callee) ?? "";
  const [first] = call.args;
  const needed = STRING_ARGUMENTS.get(name);
  if (needed !== undefined) return call.args.length < needed && isCertainly(analysis, callee.base, STRING);
  const isNoFile = !first || isCertainly(analysis, first, STRING | NUMBER);
  return name !== "close" && isNoFile && isStandardName(analysis.tree, "io", call.range[0]);
}

/** Whether the function is certain to raise when it gets its own library first. `math:type(1)` and `table:insert(1, x)` work. */
function refusesLibrary(analysis: Analysis, call: CallNode, name: string): boolean {
  const [first] = call.args;
  if (!first || !isCertainCallee(analysis, call)) return false;
  if (name === "table.insert") return call.args.length > 1 && isCertainly(analysis, first, TABLE);
  return /^(?:string|math)\./.test(name) && name !== "math.type" && name !== "math.tointeger";
}

function checkDotCall(call: CallNode, callee: IndexNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  if ((mayBe(analysis, callee.base, STRING) && lacksItsString(analysis, call, callee)) || lacksItsFile(call, callee)) {
    context.report({
      range: callee.range,
      evidence: evidenceAt(analysis, callee.base),
      message: `With a dot, ${code(tree, callee.key)} is not given ${code(tree, callee.base)} to work on. Write ${corrected(tree, callee)}.`,
      raises: failsWithoutReceiver(analysis, call, callee),
      fixes: [swap(tree, callee, onlyMeaning)],
    });
    return;
  }
  // A library is never the receiver: `string.trim(text)` is right for `function string:trim()`.
  if (libraryOf(analysis, callee.base) !== undefined) return;
  const mismatch = missingReceiverAt(analysis, call, callee);
  if (!mismatch) return;
  const { place, parameter = "self" } = mismatch;
  const [first] = call.args;
  const isForSelf = call.style === "parentheses" && isMeantForSelf(analysis, call, callee);
  const passSelf = insert(skipForward(tree, outerRange(tree, callee)[1]) + 1, first ? "self, " : "self");
  const effect = first ? `gets ${code(tree, first)} in its place` : "is nil";
  context.report({
    range: callee.range,
    evidence: mismatch.evidence,
    severity: mayStandInForReceiver(analysis, call, callee) ? "info" : undefined,
    message: `${code(tree, callee.key)} is a method, but a dot does not pass it ${isForSelf ? "the object" : code(tree, callee.base)}, so its \`${shorten(parameter)}\` ${effect}. Write ${isForSelf ? `\`${nameOf(tree, callee)}(self, ...)\`` : corrected(tree, callee)}.`,
    related: [
      mismatch.parameter ? definedAt(place, "The method is defined here.") : note(place, "It is a method here."),
    ],
    fixes: [isForSelf ? suggestion("Pass `self`", passSelf) : swap(tree, callee, suggestion)],
    unless: mismatch.unless,
  });
}

function checkColonCall(call: CallNode, callee: IndexNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const library = libraryOf(analysis, callee.base);
  if (library !== undefined) {
    const name = libraryFunction(analysis, call);
    if (!name || name === "os.clock" || analysis.cellOf(callee.base).objects.length > 1) return;
    context.report({
      range: callee.range,
      evidence: "certain",
      message: `The colon passes the \`${library}\` library itself to ${code(tree, callee.key)} as its first argument. Write ${corrected(tree, callee)}.`,
      raises: refusesLibrary(analysis, call, name),
      fixes: [swap(tree, callee, call.args.length > (name === "table.insert" ? 1 : 0) ? onlyMeaning : suggestion)],
    });
    return;
  }
  const derivation = derivationFrom(analysis, call, callee);
  if (derivation) {
    const { edits } = swap(tree, callee, suggestion);
    const passSelf = insert(skipForward(tree, outerRange(tree, callee)[1]) + 1, call.args[0] ? "self, " : "self");
    context.report({
      range: callee.range,
      evidence: "use",
      message: `The colon passes the class ${code(tree, callee.base)} as \`self\`, so this sets up the class, which all objects share, and not the new object. Write \`${nameOf(tree, callee.base)}.${nameOf(tree, callee.key)}(self, ...)\`.`,
      related: [note(derivation, "It is the parent class here.")],
      fixes: [call.style === "parentheses" ? suggestion("Pass `self`", ...edits, passSelf) : undefined],
    });
    return;
  }
  const mismatch = extraReceiverAt(analysis, call, callee);
  if (!mismatch) return;
  if (mismatch.hasStraySelf) {
    context.report({
      range: callee.range,
      evidence: mismatch.evidence,
      message: `${code(tree, callee.key)} uses \`self\`, but is defined with a dot, so \`self\` is nil in it and the colon passes ${code(tree, callee.base)} as its \`${shorten(mismatch.parameter ?? "")}\`. Define it with a colon.`,
      related: [definedAt(mismatch.place, "The function is defined here.")],
    });
    return;
  }
  context.report({
    range: callee.range,
    evidence: mismatch.evidence,
    message: `${code(tree, callee.key)} has no \`self\`, so the colon passes ${code(tree, callee.base)} as its \`${shorten(mismatch.parameter ?? "")}\`${call.args.length > 0 ? " and moves each argument one place on" : ""}. Write ${corrected(tree, callee)}.`,
    related: [definedAt(mismatch.place, "The function is defined here.")],
    fixes: [swap(tree, callee, suggestion)],
  });
}

/** `function Class.name()` that uses `self` and is called with a colon: the definition is at fault, not the calls. */
function checkDefinition(statement: AssignNode, context: Context): void {
  const target = statement.targets[0];
  const value = statement.values[0];
  if (target?.type !== "Index" || target.style !== "dot" || value?.type !== "Function") return;
  const { analysis } = context;
  const { tree } = analysis;
  const self = straySelfIn(analysis, value);
  const calls = self ? usesOfName(analysis, fieldName(target) ?? "").reads : [];
  const call = calls.find((read) => read.style === "colon");
  if (!self || !(call || (self.parent?.type === "Index" && isAmongMethods(analysis, target)))) return;
  const declared = `function ${nameOf(tree, target.base)}:${nameOf(tree, target.key)}(...)`;
  context.report({
    range: target.range,
    evidence: "writes",
    message: `${code(tree, target)} uses \`self\`, but is defined with a dot, so \`self\` is nil in it. Write \`${declared}\`.`,
    related: [note(self, "It uses `self` here."), ...(call ? [note(call, "It is called as a method here.")] : [])],
    fixes: [statement.isFunction ? swap(tree, target, suggestion) : undefined],
    unless: [projectFact.global("self")],
  });
}

export const dotColonMismatch: Rule = {
  id: "dot-colon-mismatch",
  level: "warning",
  docs: {
    summary: "A method called with a dot, or a plain function called with a colon.",
    explanation: `\`door:set(true)\` is short for \`door.set(door, true)\`. Call a method with a dot, and its \`self\` is nil or takes the first
argument. Call a plain function with a colon, and it gets the table as its first argument. Either way every argument lands one
place out, and Lua does not count them.

The rule also reports a library called with a colon (\`table:insert(list, x)\`), a method of a string or a file called with a dot, and a function
that is defined with a dot, uses \`self\` and is a method: it is called with a colon, or its table is a class. An object that is passed in
need not be known, where the file calls the same method of it with a colon. \`Base:init()\` in the initialiser of a class that is
made from \`Base\` is reported too: it sets up the class, not the object.

Passing the object by hand (\`Base.init(self)\`), a first parameter under another name than \`self\`, and a function that uses none of its parameters are left alone. So is a function that moves its arguments along, to take
either form. Where only a method of the same name elsewhere suggests the mistake, it is \`info\`. So it is
where a table written in place may stand in for the object, and where a test calls another file's method with no arguments.

The fix swaps the dot and the colon. It is safe only for a standard function that is certain to raise as it is called, as in
\`text.upper()\` or \`string:rep("-", 3)\`.`,
    wrong: `local door = { open = false }
function door:set(open) self.open = open end
door.set(true)
print(door.open)`,
    right: `local door = { open = false }
function door:set(open) self.open = open end
door:set(true)
print(door.open)`,
  },
  nodes: {
    Call(call, context) {
      const { callee } = call;
      if (callee.type !== "Index") return;
      if (callee.style === "colon") checkColonCall(call, callee, context);
      else if (callee.style === "dot") checkDotCall(call, callee, context);
    },
    Assign: checkDefinition,
  },
};
