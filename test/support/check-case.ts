import { applyEdits, type ReportedFix } from "../../rules";
import { type Case, type Mark, type Section, textOf } from "./case-format";
import { editsProblem, isGone, lineAt } from "./fixes";
import type { Host } from "./hosts";
import type { FileFinding, Linter } from "./lint-files";
import type { Files, Outcome } from "./lua";

/** A case's files, before or after fixes, with their findings. */
interface Program {
  readonly files: Files;
  readonly findings: readonly FileFinding[];
}

function show({ rule, severity, file, line, message }: FileFinding): string {
  return `${rule}:${severity} at ${file}:${line} (${message})`;
}

function countOf(rule: string, { findings }: Program): number {
  return findings.filter((finding) => finding.rule === rule).length;
}

function difference(what: string, actual: string, expected: string): string[] {
  return actual === expected ? [] : [`${what} is:\n${actual}\nbut should be:\n${expected}`];
}

function relatedProblems(lines: readonly string[], finding: FileFinding, files: Files): string[] {
  const actual = finding.related.map(({ file = finding.file, range, message }) => ({
    place: `${file === finding.file ? "" : `${file}:`}${lineAt(files[file] ?? "", range[0])}`,
    message,
  }));
  const holds = lines.every((line, index) => {
    const [place, ...words] = line.split(" ");
    return actual[index]?.place === place && actual[index]?.message.includes(words.join(" "));
  });
  if (holds && lines.length === actual.length) return [];
  const shown = actual.map(({ place, message }) => `${place} ${message}`);
  return difference("the list of related lines", shown.join("\n"), lines.join("\n"));
}

function sectionProblems({ kind, lines, fixNumber }: Section, finding: FileFinding, files: Files): string[] {
  const text = files[finding.file] ?? "";
  switch (kind) {
    case "message":
      return lines
        .filter((fragment) => !finding.message.includes(fragment))
        .map((fragment) => `the message lacks "${fragment}": ${finding.message}`);
    case "range":
      return difference("the underlined text", text.slice(...finding.range), lines.join("\n"));
    case "related":
      return relatedProblems(lines, finding, files);
    case "fixes": {
      const titles = finding.fixes.map(({ safe, title }) => `${safe ? "safe: " : ""}${title}`);
      return difference("the list of fixes", titles.join("\n"), lines.join("\n"));
    }
    case "fixed": {
      const fix = finding.fixes[fixNumber - 1];
      if (!fix) return [`there is no fix ${fixNumber} for ${show(finding)}`];
      return difference(`the text after fix ${fixNumber}`, applyEdits(text, fix.edits), textOf(lines));
    }
  }
}

function safeFixProblems({ findings }: Program): string[] {
  return findings.flatMap((finding) =>
    finding.fixes.filter(({ safe }) => safe).map(({ title }) => `--fix would apply "${title}" for ${show(finding)}`),
  );
}

class CaseCheck {
  constructor(
    private readonly test: Case,
    private readonly host: Host,
    private readonly linter: Linter,
  ) {}

  async problems(): Promise<string[]> {
    const program = this.lint(this.test.files);
    const found = this.test.isUntouched ? safeFixProblems(program) : this.findingProblems(program);
    const problems = [...(await this.oracleProblems()), ...found];
    if (problems.length > 0) return problems;
    for (const finding of program.findings) {
      for (const fix of finding.fixes) {
        const problem = await this.fixProblem(program, finding, fix);
        if (problem) problems.push(`the fix "${fix.title}" for ${finding.rule} at line ${finding.line} ${problem}`);
      }
    }
    if (problems.length > 0 || !this.test.mustFix) return problems;
    const failures = await this.mend(program, this.test.marks.length);
    return failures ? [["no fix leaves a working, clean program", ...failures].join("\n")] : [];
  }

  private lint(files: Files): Program {
    return { files, findings: this.linter(files, this.test.runtime) };
  }

  private apply({ files }: Program, { file }: FileFinding, fix: ReportedFix): Program {
    return this.lint({ ...files, [file]: applyEdits(files[file] ?? "", fix.edits) });
  }

  private async outcomeOf(files: Files): Promise<Outcome | undefined> {
    return "main.lua" in files ? this.host.run?.(files) : undefined;
  }

  private async errorOf(files: Files): Promise<string | undefined> {
    return (await this.outcomeOf(files))?.error;
  }

  /** The case itself must be true: real Lua shows a marked fault, and runs unmarked code. */
  private async oracleProblems(): Promise<string[]> {
    const { files, marks, mayRun } = this.test;
    if (!("main.lua" in files)) return mayRun ? [] : ["a case with no main.lua needs [runs]"];
    const syntax = this.host.run && this.host.compileError(files["main.lua"] ?? "");
    // A typing mistake in a case would otherwise pass for the marked fault.
    if (syntax && marks.length > 0 && !mayRun && !marks.some(({ rule }) => rule === "syntax-error"))
      return [`the case does not compile: ${syntax}`];
    if (mayRun || !this.host.run) return [];
    const error = await this.errorOf(files);
    if (marks.length === 0) return error === undefined ? [] : [`the case does not run: ${error}`];
    return error === undefined ? ["the case runs without showing its fault: assert on it, or add [runs]"] : [];
  }

  private findingProblems({ files, findings }: Program): string[] {
    const problems: string[] = [];
    const unmarked = [...findings];
    const found = new Map<Mark, FileFinding | undefined>();
    for (const mark of this.test.marks) {
      const index = unmarked.findIndex(
        ({ file, line, rule, severity }) =>
          file === mark.file && line === mark.line && rule === mark.rule && severity === (mark.severity ?? severity),
      );
      if (index >= 0) found.set(mark, unmarked.splice(index, 1)[0]);
      else problems.push(`missed ${mark.rule}${mark.severity ? `:${mark.severity}` : ""} at ${mark.file}:${mark.line}`);
    }
    problems.push(...unmarked.map((finding) => `unexpected ${show(finding)}`));
    for (const section of this.test.sections) {
      const finding = found.get(section.mark);
      if (finding) problems.push(...sectionProblems(section, finding, files));
    }
    return problems;
  }

  private async fixProblem(before: Program, finding: FileFinding, fix: ReportedFix): Promise<string | undefined> {
    const text = before.files[finding.file] ?? "";
    const refusal = editsProblem(text, fix);
    if (refusal) return refusal;
    const after = this.apply(before, finding, fix);
    const problem = await this.resultProblem(before, after, finding, fix);
    return problem && `${problem}\n${after.files[finding.file]}`;
  }

  private async resultProblem(
    before: Program,
    after: Program,
    finding: FileFinding,
    fix: ReportedFix,
  ): Promise<string | undefined> {
    const { file, rule } = finding;
    const inFile = ({ findings }: Program): FileFinding[] => findings.filter((other) => other.file === file);
    const syntaxErrorsLeft = countOf("syntax-error", before) - (rule === "syntax-error" ? 1 : 0);
    if (countOf("syntax-error", after) > syntaxErrorsLeft) return "leaves a syntax error";
    const mustCompile =
      rule === "syntax-error" ? syntaxErrorsLeft === 0 : !this.host.compileError(before.files[file] ?? "");
    const syntax = mustCompile && /\.(luau?|nse)$/.test(file) && this.host.compileError(after.files[file] ?? "");
    if (syntax) return `does not compile: ${syntax}`;
    if (!isGone(finding, fix, inFile(before), inFile(after))) return "leaves its finding";
    if (!fix.safe) return undefined;
    // Mended syntax uncovers code that could not be checked before.
    const added = after.findings.find((other) => countOf(other.rule, after) > countOf(other.rule, before));
    if (added && rule !== "syntax-error") return `is marked safe but adds ${show(added)}`;
    const was = await this.outcomeOf(before.files);
    const now = was && was.error === undefined ? await this.outcomeOf(after.files) : undefined;
    if (now?.error) return `is marked safe but breaks a program that ran: ${now.error}`;
    return now && now.output !== was?.output ? `is marked safe but changes the output to: ${now.output}` : undefined;
  }

  /** Looks for one fix a finding that leaves a working, clean program. Gives what each try left, if none does. */
  private async mend(program: Program, fixesLeft: number): Promise<string[] | undefined> {
    const [first] = program.findings;
    if (!first) {
      const error = await this.errorOf(program.files);
      return error === undefined ? undefined : [`${error}\n${program.files["main.lua"]}`];
    }
    const finding = program.findings.find(({ fixes }) => fixes.length > 0);
    if (!finding || fixesLeft === 0) return [`${show(first)} remains\n${program.files[first.file]}`];
    // `--fix` would take the safe one, so no other may stand in for it.
    const safe = finding.fixes.find((fix) => fix.safe);
    const failures: string[] = [];
    for (const fix of safe ? [safe] : finding.fixes) {
      const left = await this.mend(this.apply(program, finding, fix), fixesLeft - 1);
      if (!left) return undefined;
      failures.push(...left.map((failure) => `after "${fix.title}": ${failure}`));
    }
    return failures;
  }
}

/** Everything that is wrong with a case or with lualint's answer to it. */
export function checkCase(test: Case, host: Host, linter: Linter): Promise<string[]> {
  return new CaseCheck(test, host, linter).problems();
}
