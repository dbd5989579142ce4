import type { Finding } from "../finding";
import { libraryCalls } from "../model/calls";
import { provokedErrors } from "../model/expectations";
import { tableMembers } from "../model/feature-tests";
import type { LintOptions } from "../options";
import type { CallNode, ListedType, Node } from "../syntax/ast";
import { isMinified } from "../syntax/minified";
import { overlapTest } from "../syntax/spans";
import type { Analysis } from "../values/analysis";
import { RULES } from ".";
import { levelOf } from "./levels";
import type { Context, Problem, Rule, Selections } from "./rule";
import { isFatalAt, judged } from "./safety";
import { syntaxError } from "./source/syntax-error";

/** A finding that stands unless one of some project facts holds. */
export interface Candidate {
  readonly finding: Finding;
  readonly unless: readonly string[];
}

interface Check<Subject> {
  readonly rule: Rule;
  readonly run: (subject: Subject, context: Context) => void;
}

function checksBy<Subject>(part: (rule: Rule) => object | undefined): Map<string, Check<Subject>[]> {
  const checks = new Map<string, Check<Subject>[]>();
  for (const rule of RULES) {
    for (const [key, run] of Object.entries(part(rule) ?? {}))
      checks.set(key, [...(checks.get(key) ?? []), { rule, run }]);
  }
  return checks;
}

const NODE_CHECKS = checksBy<Node>((rule) => rule.nodes);
const CALL_CHECKS = checksBy<CallNode>((rule) => rule.calls);
const FILE_CHECKS: Check<undefined>[] = RULES.filter((rule) => rule.file).map((rule) => ({
  rule,
  run: (_nothing, context) => rule.file?.(context),
}));

class Runner implements Context {
  readonly candidates: Candidate[] = [];
  private rule: Rule | undefined;

  constructor(
    readonly analysis: Analysis,
    private readonly options: LintOptions,
  ) {}

  report(problem: Problem): void {
    const rule = this.rule as Rule;
    const { range, message, evidence, related = [], unless = [] } = problem;
    // Nobody edits minified code, and its source has the finding too.
    const isRemote = rule !== syntaxError && isMinified(this.analysis.tree);
    const severity = isRemote ? "info" : levelOf(rule, problem);
    const stopsProgram = problem.raises === true && (rule === syntaxError || isFatalAt(this.analysis, range));
    const fixes = (problem.fixes ?? []).flatMap((fix) => (fix ? judged(fix, stopsProgram) : []));
    this.candidates.push({ finding: { rule: rule.id, severity, evidence, message, range, related, fixes }, unless });
  }

  /** An exception costs one check of one subject, and no more. */
  run<Subject>(checks: readonly Check<Subject>[], subjects: readonly Subject[]): void {
    for (let at = 0; at < checks.length; at++) {
      const { rule, run } = checks[at] as Check<Subject>;
      this.rule = rule;
      for (let index = 0; index < subjects.length; index++) {
        try {
          run(subjects[index] as Subject, this);
        } catch (error) {
          if (!this.options.onRuleError) throw error;
          this.options.onRuleError(rule.id, error);
        }
      }
    }
  }
}

/** The rules for mistakes that can raise when they run. */
const RAISING = new Set(
  RULES.filter((rule) => (rule.level === "error" || rule.isAboutRaising) && rule !== syntaxError).map(({ id }) => id),
);

function withoutProvoked(analysis: Analysis, candidates: Candidate[]): Candidate[] {
  if (!candidates.some(({ finding }) => RAISING.has(finding.rule))) return candidates;
  const isProvoked = overlapTest(provokedErrors(analysis));
  return candidates.filter(({ finding }) => !RAISING.has(finding.rule) || !isProvoked(finding.range));
}

/** Gives each rule the nodes that it asks for. Rules that are switched off run too, since their findings replace others. */
export function runRules(analysis: Analysis, options: LintOptions): Candidate[] {
  const runner = new Runner(analysis, options);
  const { ofType } = analysis.tree;
  const selections: Record<keyof Selections, readonly Node[]> = {
    Brackets: ofType.Index.filter((node) => node.style === "bracket"),
    TableMember: analysis.once(tableMembers),
  };
  NODE_CHECKS.forEach((checks, name) => {
    runner.run(checks, ofType[name as ListedType] ?? selections[name as keyof Selections]);
  });
  libraryCalls(analysis).forEach((calls, name) => {
    runner.run(CALL_CHECKS.get(name) ?? [], calls);
  });
  runner.run(FILE_CHECKS, [undefined]);
  return withoutProvoked(analysis, runner.candidates);
}
