import type { AnalysedFile, Finding, HostLanguage, LintOptions, Runtime } from "../../rules";
import type { DetectedHost } from "../../rules/hosts/environment";
import type { Analysed } from "./analyser";

export interface Checked {
  readonly kind: "checked";
  readonly text: string;
  readonly findings: readonly Finding[];
  /** How many more there are. Only so many leave the thread of the large files. */
  readonly omitted?: number;
  /** For a Lua file that was checked on this thread. The workspace does not keep it. */
  readonly file?: AnalysedFile;
  /** For a Lua file. */
  readonly syntax?: {
    readonly dialect: AnalysedFile["parsed"]["dialect"];
    readonly isBroken: boolean;
    /** Some of the text had to be left out. */
    readonly isDamaged: boolean;
  };
  /** For a file of another language: what `describeEmbedded` takes. */
  readonly host?: { readonly language: HostLanguage; readonly options: LintOptions };
  readonly runtime: Runtime;
  /** A phrase for users. */
  readonly runtimeReason: string;
  readonly hosts: readonly Pick<DetectedHost, "title" | "reason">[];
  /** False while findings are withheld until the project is indexed. */
  readonly complete: boolean;
}

export type Outcome = Checked | { readonly kind: "ignored" } | { readonly kind: "refused"; readonly reason: string };

/** A Lua file's outcome without its tree: plain data. */
export function checkedOf(
  { text, file, runtimeReason }: Analysed,
  findings: readonly Finding[],
  complete: boolean,
): Checked {
  const { environment, parsed } = file;
  return {
    kind: "checked",
    text,
    findings,
    syntax: { dialect: parsed.dialect, isBroken: parsed.problems.length > 0, isDamaged: parsed.damaged.length > 0 },
    runtime: environment.dialect ?? environment.runtime,
    runtimeReason,
    hosts: environment.hosts.map(({ title, reason }) => ({ title, reason })),
    complete,
  };
}

/** The first `most` by rank, where a lower rank is graver, in the order that they had. */
export function gravest<Each extends Finding>(
  findings: readonly Each[],
  most: number,
  rankOf: (finding: Each) => number = severityRank,
): readonly Each[] {
  if (findings.length <= most) return findings;
  const kept = new Set(findings.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(0, most));
  return findings.filter((finding) => kept.has(finding));
}

export function severityRank({ severity }: Finding): number {
  return ["error", "warning", "info"].indexOf(severity);
}
