import { globalNameOf, throughLocals } from "../../flow/paths";
import type { Expression, FunctionNode, NameNode } from "../../syntax/ast";
import { accessOf, isAssigned } from "../../syntax/walk";
import { BOOLEAN, FUNCTION, NUMBER, STRING, TABLE } from "../kinds";

const LITERAL_KINDS: Partial<Record<Expression["type"], number>> = {
  Boolean: BOOLEAN,
  Function: FUNCTION,
  Number: NUMBER,
  String: STRING,
  Table: TABLE,
};

/** The library function that gets the expression as its first argument. */
function receivingFunction(node: Expression): string {
  const { parent } = node;
  return (parent?.type === "Call" && parent.args[0] === node && globalNameOf(parent.callee)) || "";
}

function needsTable(use: Expression): boolean {
  const access = accessOf(use);
  if (access) return isAssigned(access) || (access.style === "bracket" && accessOf(access) !== undefined);
  return /^(?:i?pairs$|next$|unpack$|table\.(?:concat|insert|move|remove|sort|unpack)$)/.test(receivingFunction(use));
}

function needsScalar(use: Expression): boolean {
  const { parent } = use;
  if (parent?.type === "Binary") return parent.operator !== "==" && parent.operator !== "~=";
  return accessOf(use)?.style === "colon" || /^(?:string|math)\./.test(receivingFunction(use));
}

/** Whether the function uses a parameter as only a table can be used, and never as a string or a number. */
export function isUsedOnlyAsTable({ variable: { reads, writes } }: NameNode): boolean {
  return writes.length === 0 && reads.some(needsTable) && !reads.some(needsScalar);
}

/** Whether a result is looked up or comes from a call, so that the body does not show its type. */
export function passesResultOn({ returns }: FunctionNode, position: number): boolean {
  return returns.some(({ values }) => {
    const value = values[position];
    return value !== undefined && ["Index", "Call"].includes(throughLocals(value).type);
  });
}

/** The kinds of a function's results at a position, where every `return` spells its value out. */
export function literalResultKinds({ returns }: FunctionNode, position: number): number | undefined {
  let kinds = 0;
  for (const { values } of returns) {
    const value = values[position];
    const kind = value && LITERAL_KINDS[throughLocals(value).type];
    if (!kind) return undefined;
    kinds |= kind;
  }
  return kinds || undefined;
}
