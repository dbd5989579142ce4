import { resolve } from "node:path";
import type { Finding } from "../../rules";
import { hostLanguageOf } from "../../rules/embedded/hosts";
import type { Source } from "../project/disk";
import { decode } from "../project/encoding";
import { causeOf, type Fault } from "../project/errors";
import { type FileResult, Run } from "../project/run";
import { type Arguments, THRESHOLDS, UsageError } from "./arguments";
import { Comparison, readBaseline, writeBaseline } from "./baseline";
import type { Fixer } from "./fixer";
import { loadFormat } from "./formats";
import { displayPath, type Failure, plural, Report, type ReportedFile } from "./report";
import { describeSkipped, holdsLua } from "./skipped";
import { type Extras, summaryOf } from "./summary";
import { configurationFailures, findTargets, type Targets } from "./targets";
import { Progress, printable, readStdin, STDERR, STDOUT, say, wantsColour, write, writeAll } from "./terminal";

export const EXIT = { clean: 0, findings: 1, failure: 2 } as const;

function reaches({ severity }: Finding, threshold: Arguments["failOn"]): boolean {
  return THRESHOLDS.indexOf(severity) >= THRESHOLDS.indexOf(threshold);
}

function countFindings(files: readonly ReportedFile[]): number {
  return files.reduce((sum, { findings }) => sum + findings.length, 0);
}

function stdinSource(name: string): Source {
  const bytes = readStdin();
  try {
    return { bytes, ...decode(bytes) };
  } catch (error) {
    throw new UsageError(`${name} was not checked: ${causeOf(error)}.`);
  }
}

function faultFailure({ path, rule, cause }: Fault): Failure {
  const subject = rule ? `the rule ${rule}` : "lualint";
  return { path, message: `${subject} failed on ${displayPath(path)}, which is a bug in lualint: ${cause}` };
}

/** One run of the command over some files, from finding them to the exit status. */
export class Check {
  private readonly progress = new Progress();
  private readonly run: Run;
  private readonly sources = new Map<string, Source>();
  private readonly failures: Failure[] = [];
  /** What is worth a line, but leaves the exit status alone. */
  private readonly notes: string[] = [];

  constructor(private readonly options: Arguments) {
    const { flags, threads, cacheFolder, stdin } = options;
    const onProgress = (done: number, total: number): void => this.progress.update(done, total);
    this.run = new Run({ folder: process.cwd(), flags, threads, cacheFolder, onProgress });
    if (stdin === undefined) return;
    const source = stdinSource(stdin);
    this.sources.set(resolve(stdin), source);
    this.run.linter.disk.overlays.set(resolve(stdin), source.text);
  }

  async perform(): Promise<number> {
    const { options, run } = this;
    const baseline = options.baseline ? readBaseline(options.baseline) : undefined;
    const usesConfigured = !baseline && !options.noBaseline && !options.writeBaseline && !options.showDetected;
    const targets = findTargets(run.linter, options.stdin ? [options.stdin] : options.paths, !!options.stdin);
    for (const failure of configurationFailures(run.linter, targets, usesConfigured)) this.failures.push(failure);
    if (options.showDetected) return await this.showDetected(targets);
    // With a mistake in `ignore`, a fix or a baseline would reach the wrong files.
    const mayWrite = this.failures.length === 0;
    if (!mayWrite && (options.fix || options.writeBaseline || options.pruneBaseline))
      this.notes.push("nothing is written until the configuration is mended.");

    const { results, fixer } = await this.lint(targets, mayWrite);
    this.progress.clear();
    for (const note of run.linter.libraryTroubles(targets.paths, displayPath)) this.notes.push(note);
    const all = this.sortOut(results, targets);
    if (options.writeBaseline && mayWrite) return await this.record(options.writeBaseline, all);

    const { settings } = run.linter.layout;
    const scope = { folders: targets.folders, levels: options.flags.levels };
    const comparison = new Comparison(all, (path) => (usesConfigured ? settings.baselineOf(path) : baseline), scope);
    // Text that is not on the disk says nothing of what the baseline needs, and nor does a run with a failure.
    if (!options.stdin && options.fix !== "diff" && this.failures.length === 0)
      this.notes.push(...(await comparison.tidy(options.pruneBaseline)));
    const { fresh } = comparison;
    const shown = options.failOn === "never" ? "error" : options.failOn;
    const files = options.quiet
      ? fresh.map((file) => ({ ...file, findings: file.findings.filter((finding) => reaches(finding, shown)) }))
      : fresh;
    const report = new Report(
      files,
      this.failures,
      (path) => run.linter.disk.tryRead(path) ?? "",
      () => targets.skipped.filter(holdsLua),
    );
    const changes = [...(fixer?.changes.values() ?? [])];
    const fixed = fixer && { fixes: changes.reduce((sum, { count }) => sum + count, 0), files: changes.length };
    await this.print(report, fixer, { fixed, accepted: countFindings(all) - countFindings(fresh) });
    const wouldChange = options.fix === "diff" && changes.length > 0 && options.failOn !== "never";
    return this.finish(
      wouldChange || files.some(({ findings }) => findings.some((one) => reaches(one, options.failOn))),
    );
  }

  private async showDetected(targets: Targets): Promise<number> {
    const { linter } = this.run;
    const { describeDetected } = await import("./detected");
    const luaFiles = targets.paths.filter((path) => hostLanguageOf(path) === undefined);
    const results = luaFiles.map((path, index): FileResult => {
      try {
        write(STDOUT, describeDetected(linter, path));
        return { kind: "checked", path, text: "", findings: [] };
      } catch (error) {
        return { kind: "refused", path, index, reason: linter.reasonFor(path, error), mayHoldLua: true };
      }
    });
    this.sortOut(results, targets);
    return this.finish(false);
  }

  private async lint({ paths }: Targets, mayFix: boolean): Promise<{ results: FileResult[]; fixer?: Fixer }> {
    const { options, run } = this;
    let results = await run.check(paths);
    if (!options.fix || !mayFix) return { results };
    const fixer = new (await import("./fixer")).Fixer(run, options.unsafe, this.sources);
    results = await fixer.fix(paths, results);
    if (options.fix === "write" && !options.stdin && !(await fixer.save())) results = await run.check(paths);
    for (const failure of fixer.failures) this.failures.push(failure);
    for (const path of fixer.blocked)
      this.notes.push(`a fix in ${displayPath(path)} was left out, since the file would not parse or settle with it.`);
    return { results, fixer };
  }

  /** Gives the files that were checked, and notes why the others were not. */
  private sortOut(results: readonly FileResult[], targets: Targets): ReportedFile[] {
    const unchecked = (path: string, reason: string, harmless: boolean): void => {
      const message = `${displayPath(path)} was ${harmless ? "skipped" : "not checked"}: ${reason}.`;
      if (harmless) this.notes.push(message);
      else this.failures.push({ path, message });
    };
    for (const path of targets.ignored) unchecked(path, "its .lualint.json ignores it", true);
    for (const { path, reason, harmless } of targets.obstacles) unchecked(path, reason, harmless);
    const files: ReportedFile[] = [];
    for (const result of results) {
      const isNamed = targets.named.has(result.path);
      if (result.kind === "checked") files.push(result);
      else if (result.kind === "refused") unchecked(result.path, result.reason, !result.mayHoldLua && !isNamed);
      else if (isNamed) files.push({ path: result.path, text: "", findings: [] });
    }
    for (const cause of this.run.threadFailures) this.notes.push(`a thread failed, and another did its work: ${cause}`);
    const faults = [...this.run.faults.keys()].sort().map((key) => this.run.faults.get(key) as Fault);
    const refused = new Set(this.failures.map(({ path }) => path));
    for (const fault of faults) if (fault.rule || !refused.has(fault.path)) this.failures.push(faultFailure(fault));
    if (files.length === 0 && this.failures.length === 0 && !this.options.allowNoFiles) {
      const folders = targets.folders.map(displayPath).map((name) => (name === "." ? "this folder" : name));
      const where = folders.length > 0 ? ` in ${folders.join(", ")}` : "";
      const skipped = targets.skipped.filter(holdsLua);
      const why = skipped.length > 0 ? ` ${describeSkipped(skipped)}` : "";
      this.failures.push({ path: process.cwd(), message: `found no Lua file to check${where}.${why}` });
    }
    return files;
  }

  private async record(baseline: string, files: readonly ReportedFile[]): Promise<number> {
    if (files.length > 0 || this.failures.length === 0) {
      await writeBaseline(baseline, files);
      this.notes.push(`recorded ${plural(countFindings(files), "finding")} in ${baseline}.`);
    }
    return this.finish(false);
  }

  private async print(report: Report, fixer: Fixer | undefined, extras: Extras): Promise<void> {
    const { fix, format, quiet, stdin, unsafe } = this.options;
    if (fix === "diff") {
      if (!fixer || !extras.fixed) return;
      (await import("./diff")).writeDiff(fixer.changes);
      const planned = `${plural(extras.fixed.fixes, "fix")} in ${plural(extras.fixed.files, "file")}`;
      const left = plural(countFindings(report.files), "finding");
      this.notes.push(`${unsafe ? "--fix --unsafe" : "--fix"} would apply ${planned}, and leave ${left}.`);
      return;
    }
    // When standard input is fixed, standard output carries the text.
    const stream = fix && stdin ? STDERR : STDOUT;
    for (const [path, source] of fix && stdin ? this.sources : [])
      write(STDOUT, (fixer?.changes.get(path) ?? source).bytes);
    const render = await loadFormat(format);
    writeAll(stream, render(report, format === "pretty" && wantsColour(stream)));
    if (format === "pretty" && !quiet && report.files.length > 0)
      write(stream, `${summaryOf(report, extras).join("\n")}\n`);
  }

  private finish(hasFindings: boolean): number {
    for (const note of this.options.quiet ? [] : this.notes) say(note);
    for (const { message } of this.failures) say(message);
    const [fault] = this.run.faults.values();
    const frames = fault?.stack.split("\n").filter((line) => line.startsWith("    at ")) ?? [];
    for (const frame of frames) write(STDERR, `${printable(frame)}\n`);
    return this.failures.length > 0 ? EXIT.failure : hasFindings ? EXIT.findings : EXIT.clean;
  }
}
