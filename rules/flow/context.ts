import type { CallNode, Expression, Tree } from "../syntax/ast";

/** What `flow` must be told about values. Everything else it reads from the tree. */
export interface FlowContext {
  readonly tree: Tree;
  /** What `compute` gives for this context, worked out once. */
  once<Result>(compute: (context: this) => Result): Result;
  /** The library function that an expression is, under whatever name: `ipairs`, `table.getn`. */
  libraryName(node: Expression): string | undefined;
  /** The string or number that an expression certainly is. */
  constantOf(node: Expression): string | number | undefined;
  /** Whether `for key, value in NODE` walks the keys of a table, as it does in Luau. */
  isWalkedDirectly(node: Expression): boolean;
  neverReturns(call: CallNode): boolean;
}

/** Wraps a question so that it is answered once for each subject. */
export function remembered<Context extends FlowContext, Subject, Answer>(
  ask: (context: Context, subject: Subject) => Answer,
): (context: Context, subject: Subject) => Answer {
  const newAnswers = (): Map<Subject, Answer> => new Map();
  return (context, subject) => {
    const answers = context.once(newAnswers);
    let answer = answers.get(subject);
    if (answer === undefined && !answers.has(subject)) {
      answer = ask(context, subject);
      answers.set(subject, answer);
    }
    return answer as Answer;
  };
}
