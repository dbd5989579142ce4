import { RUNTIMES, type Runtime, type Severity } from "../../rules";
import type { Files } from "./lua";

export interface Mark {
  readonly file: string;
  readonly line: number;
  readonly rule: string;
  readonly severity?: Severity;
}

const SECTION_KINDS = ["message", "range", "related", "fixes", "fixed"] as const;

/** A further claim about one marked finding. */
export interface Section {
  readonly kind: (typeof SECTION_KINDS)[number];
  readonly mark: Mark;
  /** Which fix `fixed` shows, from 1. */
  readonly fixNumber: number;
  readonly lines: readonly string[];
}

export interface Case {
  readonly title: string;
  /** What lualint is told. */
  readonly runtime: Runtime;
  /** What the program runs on. */
  readonly host: Exclude<Runtime, "auto">;
  readonly mustFix: boolean;
  /** It may have any findings, but no safe fix. */
  readonly isUntouched: boolean;
  /** Its findings depend on what a local is called. */
  readonly restsOnName: boolean;
  /** The fault need not show when the program runs. */
  readonly mayRun: boolean;
  readonly files: Files;
  readonly marks: readonly Mark[];
  readonly sections: readonly Section[];
  /** For a Redis script: its `ARGV`, and the reply that its author meant, as JSON. */
  readonly argv: readonly string[];
  readonly reply?: string;
}

const FLAG = /\s+\[([a-z]{3,})(?:=([^\]]*))?\]$/;
const SECTION = new RegExp(`^--- (${SECTION_KINDS.join("|")})(?: (\\d+))?(?: at (?:(\\S+):)?(\\d+))?$`);

function parseHeader(header: string): { title: string; flags: Map<string, string> } {
  const flags = new Map<string, string>();
  let title = header.trimEnd();
  for (let flag = FLAG.exec(title); flag; flag = FLAG.exec(title)) {
    const [, name = "", value = ""] = flag;
    if (!["runtime", "fix", "runs", "untouched", "names", "argv"].includes(name))
      throw new Error(`unknown flag [${name}]`);
    flags.set(name, value);
    title = title.slice(0, flag.index);
  }
  return { title, flags };
}

function parseMarks(text: string, file: string, line: number): Mark[] {
  return text
    .trim()
    .split(/[,\s]+/)
    .map((word) => {
      const [, rule, severity] = /^([a-z-]+)(?::(error|warning|info))?$/.exec(word) ?? [];
      if (!rule) throw new Error(`"${word}" is not RULE or RULE:SEVERITY`);
      return { file, line, rule, severity: severity as Severity | undefined };
    });
}

function withoutLastBlanks(lines: readonly string[]): string[] {
  return lines.slice(0, lines.findLastIndex((line) => line !== "") + 1);
}

export function textOf(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join("");
}

function parseSection(heading: RegExpExecArray, lines: readonly string[], marks: readonly Mark[]): Section {
  const [text, kind, fixNumber = "1", file, line] = heading;
  const mark = marks.find((other) => !line || (other.line === Number(line) && other.file === (file ?? "main.lua")));
  if (!mark) throw new Error(`"${text}" belongs to no marked line`);
  return { kind: kind as Section["kind"], mark, fixNumber: Number(fixNumber), lines: withoutLastBlanks(lines) };
}

function parseBody(body: readonly string[]): Pick<Case, "files" | "marks" | "sections" | "reply"> {
  const files = new Map<string, string[]>();
  const marks: Mark[] = [];
  const sections: [RegExpExecArray, string[]][] = [];
  let file: string | undefined = "main.lua";
  let reply: string | undefined;
  for (const line of body) {
    const heading = SECTION.exec(line);
    if (heading) {
      sections.push([heading, []]);
      file = undefined;
    } else if (line.startsWith("--- file ")) file = line.slice("--- file ".length).trim();
    else if (line.startsWith("--> ")) reply = JSON.stringify(JSON.parse(line.slice("--> ".length)));
    else if (file === undefined) sections.at(-1)?.[1].push(line);
    else {
      const [code = "", marked] = line.split(" --! ");
      const lines = files.get(file) ?? [];
      files.set(file, lines);
      lines.push(code);
      if (marked) marks.push(...parseMarks(marked, file, lines.length));
    }
  }
  return {
    files: Object.fromEntries([...files].map(([name, lines]) => [name, textOf(withoutLastBlanks(lines))])),
    marks,
    sections: sections.map(([heading, lines]) => parseSection(heading, lines, marks)),
    reply,
  };
}

/** `auto-R` runs on R, and leaves lualint to find that out. */
function parseRuntime(name: string): Pick<Case, "runtime" | "host"> {
  if (name === "auto") return { runtime: "auto", host: "5.4" };
  const host = RUNTIMES.find((runtime) => runtime === name.replace(/^auto-/, ""));
  if (!host || host === "auto") throw new Error(`unknown runtime "${name}"`);
  return { runtime: host === name ? host : "auto", host };
}

function parseCase(header: string, lines: readonly string[]): Case[] {
  const { title, flags } = parseHeader(header);
  const body = parseBody(lines);
  if (flags.has("fix") && body.marks.length === 0) throw new Error("[fix] needs a marked line");
  if (flags.has("untouched") && body.marks.length > 0) throw new Error("[untouched] takes no marked line");
  const runtimes = (flags.get("runtime") ?? "5.4").split(",");
  return runtimes.map((name) => ({
    ...body,
    ...parseRuntime(name),
    title: runtimes.length > 1 ? `${title} (${name})` : title,
    mustFix: flags.has("fix"),
    isUntouched: flags.has("untouched"),
    restsOnName: flags.has("names"),
    mayRun: flags.has("runs"),
    argv: flags.get("argv")?.split(",") ?? [],
  }));
}

/** Reads a `.cases` file; docs/testing.md gives the format. */
export function parseCases(text: string): Case[] {
  const [, ...blocks] = text.split(/^=== /m);
  return blocks.flatMap((block) => {
    const [header = "", ...lines] = block.split(/\r?\n/);
    try {
      return parseCase(header, lines);
    } catch (cause) {
      throw new Error(`${header}: ${(cause as Error).message}`, { cause });
    }
  });
}
