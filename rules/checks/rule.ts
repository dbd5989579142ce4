import type { Evidence, Fix, Related, Severity } from "../finding";
import type { Runtime } from "../options";
import type { CallNode, IndexNode, ListedType, NodeOf, Span } from "../syntax/ast";
import type { Analysis } from "../values/analysis";

export interface Problem {
  readonly range: Span;
  readonly message: string;
  /** With the rule, it sets the level: see `levels.ts`. */
  readonly evidence: Evidence;
  /** Lowers that level, where the claim is as sure but the harm is less: `info` for what is true and often harmless. */
  readonly severity?: Severity;
  /** The code is certain to raise whenever it runs, or not to parse. Without this, an `onlyMeaning` fix is a suggestion. */
  readonly raises?: boolean;
  readonly related?: readonly Related[];
  readonly fixes?: readonly (Fix | undefined)[];
  /** Project facts (see `model/project-facts.ts`), any one of which withdraws the finding. */
  readonly unless?: readonly string[];
}

export interface Context {
  readonly analysis: Analysis;
  report(problem: Problem): void;
}

/** Parts of the `Index` nodes, which are too many to give them all to each rule. */
export interface Selections {
  /** `base[key]`. */
  readonly Brackets: IndexNode;
  /** `table.NAME`, under any name for the library. */
  readonly TableMember: IndexNode;
}

type Subjects = { readonly [Type in ListedType]: NodeOf<Type> } & Selections;

export type NodeChecks = { readonly [Name in keyof Subjects]?: (node: Subjects[Name], context: Context) => void };

export interface RuleDocs {
  /** One sentence. */
  readonly summary: string;
  /** Markdown: what goes wrong and why, what is left alone, and the fixes. */
  readonly explanation: string;
  /** A whole program that gives this rule's finding. */
  readonly wrong: string;
  /** The same program mended: it runs, and gives no finding. */
  readonly right: string;
  /** What the examples run on; 5.4 unless given. */
  readonly runtime?: Runtime;
}

export interface Rule {
  readonly id: string;
  readonly level: Severity;
  /** The same code may have this rule's finding on one runtime and not on another. */
  readonly dependsOnRuntime?: true;
  /** What it finds raises an error, though its level is not `error`. */
  readonly isAboutRaising?: true;
  readonly docs: RuleDocs;
  /** One mistake gives one finding: these rules' findings go where they overlap one of this rule's. */
  readonly replaces?: readonly string[];
  /** The same the other way round, so that a finding of an older rule keeps its id. */
  readonly yieldsTo?: readonly string[];
  /** Called for each node of a type, or of one of the `Selections`. */
  readonly nodes?: NodeChecks;
  /** Called for each call of a library function (`table.insert`, `ipairs`), under whatever name. */
  readonly calls?: Readonly<Record<string, (call: CallNode, context: Context) => void>>;
  /** Called once for the file. */
  readonly file?: (context: Context) => void;
}

export interface RuleGroup {
  readonly title: string;
  readonly rules: readonly Rule[];
}
