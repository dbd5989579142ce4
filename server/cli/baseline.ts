import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Baseline, type Entry, formatBaseline } from "../project/baseline";
import type { Preferences } from "../project/configuration";
import { cached, isWithin } from "../project/disk";
import { causeOf, Refusal } from "../project/errors";
import { eachUninterrupted, replaceFile } from "../project/replace-file";
import { UsageError } from "./arguments";
import { displayPath, plural, type ReportedFile } from "./report";

/** A baseline that the command line names. Throws a `UsageError` for one that cannot be read. */
export function readBaseline(name: string): Baseline {
  try {
    return Baseline.read(resolve(name), name);
  } catch (error) {
    throw error instanceof Refusal ? new UsageError(error.message) : error;
  }
}

async function save({ path }: Baseline, entries: readonly Entry[]): Promise<void> {
  try {
    await eachUninterrupted([path], () => replaceFile(path, Buffer.from(formatBaseline(entries))));
  } catch (error) {
    throw new UsageError(`the baseline ${displayPath(path)} cannot be written: ${causeOf(error)}.`);
  }
}

/** Records the files' findings. What the baseline says of other files stays, for as long as they exist. */
export async function writeBaseline(name: string, files: readonly ReportedFile[]): Promise<void> {
  const baseline = existsSync(name) ? readBaseline(name) : new Baseline(resolve(name), []);
  const checked = new Set(files.map(({ path }) => baseline.nameOf(path)));
  const kept = baseline.entries.filter((entry) => !checked.has(entry.file) && existsSync(baseline.pathOf(entry)));
  await save(baseline, [...kept, ...files.flatMap((file) => baseline.entriesFor(file))]);
}

/** A run's findings, held against their baselines. */
export class Comparison {
  /** The files, with only their new findings. */
  readonly fresh: readonly ReportedFile[];
  private readonly unneeded = new Map<Baseline, Entry[]>();

  constructor(
    files: readonly ReportedFile[],
    baselineOf: (path: string) => Baseline | undefined,
    /** The folders that were searched, and the rules that the command's flags turned off. */
    scope: { readonly folders: readonly string[]; readonly levels: Preferences["levels"] },
  ) {
    const checked = new Map<Baseline, Set<string>>();
    this.fresh = files.map((file) => {
      const baseline = baselineOf(file.path);
      if (!baseline) return file;
      cached(checked, baseline, () => new Set()).add(baseline.nameOf(file.path));
      const { accepted, left } = baseline.match(file);
      const findings = file.findings.filter((finding) => !accepted.has(finding));
      // A new syntax error may hide findings that are still there.
      const isWhole = !findings.some(({ rule }) => rule === "syntax-error");
      const unneeded = cached(this.unneeded, baseline, () => []);
      for (const entry of isWhole ? left : []) if (scope.levels?.[entry.rule] !== "off") unneeded.push(entry);
      return { ...file, findings };
    });
    for (const [baseline, names] of checked) {
      for (const entry of baseline.entries) {
        const path = baseline.pathOf(entry);
        if (!names.has(entry.file) && scope.folders.some((folder) => isWithin(folder, path)) && !existsSync(path))
          this.unneeded.get(baseline)?.push(entry);
      }
    }
  }

  /** Gives a note for each baseline that accepts findings which are gone. With `prune`, it drops their entries. */
  async tidy(prune: boolean): Promise<string[]> {
    const notes: string[] = [];
    for (const [baseline, entries] of this.unneeded) {
      const count = entries.reduce((sum, entry) => sum + entry.count, 0);
      if (count === 0) continue;
      const [name, gone] = [
        displayPath(baseline.path),
        `${plural(count, "finding")} that ${count > 1 ? "are" : "is"} gone`,
      ];
      if (prune) await save(baseline, baseline.without(entries));
      notes.push(
        prune
          ? `dropped ${gone} from ${name}.`
          : `${name} accepts ${gone}. --prune-baseline drops what is no longer needed.`,
      );
    }
    return notes;
  }
}
