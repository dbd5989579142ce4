import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { RULES, RUNTIMES, type Runtime, type Severity, type Span } from "../../rules";
import { HOSTS } from "../../rules/hosts/hosts";
import { causeOf } from "./errors";
import { type Matcher, matcherOf } from "./globs";
import { suggest } from "./suggest";

export const CONFIGURATION_NAME = ".lualint.json";
const FORMAT_VERSION = 1;
export const LEVELS = ["error", "warning", "info", "off"] as const;
export const PREFERENCE_KEYS = ["runtime", "hosts", "rules", "tableFunctions"];
export const TOP_KEYS = [
  "$schema",
  "version",
  "root",
  "ignore",
  "baseline",
  "modulePaths",
  "library",
  "overrides",
  ...PREFERENCE_KEYS,
];

export type Level = Severity | "off";

/** What the editor's settings, a configuration file, one of its overrides or the command's flags ask for. */
export interface Preferences {
  readonly runtime?: Runtime;
  readonly hosts?: readonly string[];
  readonly levels?: Readonly<Record<string, Level>>;
  readonly tableFunctions?: readonly string[];
}

interface Override extends Preferences {
  readonly matches: Matcher;
}

export interface ConfigurationProblem {
  readonly range: Span;
  readonly message: string;
}

/** All that could be read of a file: a mistake costs only the setting that holds it. */
export interface Configuration extends Preferences {
  readonly path: string;
  readonly text: string;
  readonly problems: readonly ConfigurationProblem[];
  readonly root?: boolean;
  readonly ignores?: Matcher;
  /** As it is written, and where. */
  readonly baseline?: { readonly name: string; readonly range: Span };
  readonly modulePaths?: readonly string[];
  readonly library?: readonly string[];
  readonly overrides?: readonly Override[];
}

const KINDS = { object: "an object", array: "a list", string: "a string", boolean: "true or false" } as const;

const SYNTAX_MESSAGES: Readonly<Record<string, string>> = {
  CloseBraceExpected: "A closing } is missing.",
  CloseBracketExpected: "A closing ] is missing.",
  ColonExpected: "A colon is missing.",
  CommaExpected: "A comma is missing before this.",
  EndOfFileExpected: "There is more text after the closing }.",
  InvalidEscapeCharacter: "This string has a backslash that JSON does not allow. Write paths with /.",
  InvalidSymbol: 'This is not JSON. Names and strings go between straight double quotes, as in "runtime": "5.4".',
  UnexpectedEndOfComment: "This comment is never closed.",
  UnexpectedEndOfString: "This string is never closed.",
  ValueExpected: "A value is missing.",
};

class Reader {
  readonly problems: ConfigurationProblem[] = [];

  report({ offset, length }: { offset: number; length: number }, message: string): undefined {
    this.problems.push({ range: [offset, offset + length], message });
  }

  expect(node: Node | undefined, kind: keyof typeof KINDS, subject: string): Node | undefined {
    return !node || node.type === kind ? node : this.report(node, `${subject} must be ${KINDS[kind]}.`);
  }

  word<Word extends string>(node: Node | undefined, noun: string, valid: readonly Word[]): Word | undefined {
    if (!node) return undefined;
    // `"runtime": 5.4` can mean only one thing.
    const word = String(node.value ?? node.type);
    if (valid.includes(word as Word)) return word as Word;
    return this.report(node, `Unknown ${noun} ${JSON.stringify(node.value ?? word)}. ${suggest(word, valid)}`);
  }

  fields(node: Node | undefined, subject: string, noun: string, valid: readonly string[]): Map<string, Node> {
    const fields = new Map<string, Node>();
    for (const property of this.expect(node, "object", subject)?.children ?? []) {
      const [key, value] = property.children ?? [];
      const name = this.word(key, noun, valid);
      if (!name || !key || !value) continue;
      if (fields.has(name)) this.report(key, `"${name}" is given twice.`);
      fields.set(name, value);
    }
    return fields;
  }

  /** A lone string stands for a list of one. `fault` says what is wrong with an item. */
  strings(node: Node | undefined, key: string, fault: (item: string) => string | undefined): string[] {
    const items = node?.type === "string" ? [node] : (this.expect(node, "array", `"${key}"`)?.children ?? []);
    return items.flatMap((item) => {
      if (!this.expect(item, "string", `Each item of "${key}"`)) return [];
      const message = item.value === "" ? `An item of "${key}" is empty.` : fault(item.value);
      return message ? (this.report(item, message) ?? []) : [item.value as string];
    });
  }

  patterns(node: Node | undefined, key: string): Matcher {
    return matcherOf(this.strings(node, key, patternFault));
  }

  preferences(fields: ReadonlyMap<string, Node>): Preferences {
    const levels: Record<string, Level> = {};
    const ids = RULES.map((rule) => rule.id);
    for (const [id, node] of this.fields(fields.get("rules"), '"rules"', "rule", ids)) {
      const level = this.word(node, "level", LEVELS);
      if (level) levels[id] = level;
    }
    const names = this.strings(fields.get("tableFunctions"), "tableFunctions", (name) =>
      /^(?:table\.)?[A-Za-z_]\w*$/.test(name) ? undefined : `"${name}" is not a function's name, such as "copy".`,
    );
    const tableFunctions = names.map((name) => name.replace("table.", ""));
    const hosts = this.strings(fields.get("hosts"), "hosts", (name) =>
      HOSTS.has(name) ? undefined : `Unknown host ${JSON.stringify(name)}. ${suggest(name, [...HOSTS.keys()])}`,
    );
    return { runtime: this.word(fields.get("runtime"), "runtime", RUNTIMES), hosts, levels, tableFunctions };
  }

  override(node: Node): Override {
    const fields = this.fields(node, "Each override", "setting", ["files", ...PREFERENCE_KEYS]);
    if (node.type === "object" && !fields.has("files"))
      this.report({ offset: node.offset, length: 1 }, 'This override needs "files": the patterns that it applies to.');
    return { ...this.preferences(fields), matches: this.patterns(fields.get("files"), "files") };
  }

  baseline(given: Node | undefined): Configuration["baseline"] {
    const node = this.expect(given, "string", '"baseline"');
    if (node?.value === "") return this.report(node, '"baseline" must name a file.');
    return node && { name: node.value, range: [node.offset, node.offset + node.length] };
  }

  version(node: Node | undefined): void {
    if (!node || node.value === FORMAT_VERSION) return;
    const isNewer = Number.isInteger(node.value) && node.value > FORMAT_VERSION;
    const newer = `This file has format version ${node.value}, and this lualint reads ${FORMAT_VERSION}. Update lualint.`;
    this.report(node, isNewer ? newer : `"version" must be the number ${FORMAT_VERSION}.`);
  }
}

function patternFault(pattern: string): string | undefined {
  if (/^!?\.\.[/\\]/.test(pattern)) return "A pattern cannot reach above the folder of this file.";
  try {
    matcherOf([pattern]);
    return undefined;
  } catch (error) {
    return `This pattern cannot be read: ${causeOf(error)}.`;
  }
}

/** Never throws: what is wrong comes back as problems. */
export function parseConfiguration(path: string, text: string): Configuration {
  const reader = new Reader();
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch {
    reader.report({ offset: 0, length: 1 }, "This file is nested too deeply to be read.");
  }
  const fields = reader.fields(tree, "The configuration", "setting", TOP_KEYS);
  reader.version(fields.get("version"));
  const settings = {
    ...reader.preferences(fields),
    root: reader.expect(fields.get("root"), "boolean", '"root"')?.value,
    ignores: reader.patterns(fields.get("ignore"), "ignore"),
    baseline: reader.baseline(fields.get("baseline")),
    modulePaths: reader.strings(fields.get("modulePaths"), "modulePaths", () => undefined),
    library: reader.strings(fields.get("library"), "library", (item) =>
      item.includes("*") ? 'An item of "library" names a file or a folder, and cannot be a pattern.' : undefined,
    ),
    overrides: reader
      .expect(fields.get("overrides"), "array", '"overrides"')
      ?.children?.map((one) => reader.override(one)),
  };
  const [error] = errors;
  if (error) {
    // Whatever else looks wrong may only follow from this.
    reader.problems.length = 0;
    reader.report(error, SYNTAX_MESSAGES[printParseErrorCode(error.error)] ?? "This is not valid JSON.");
  }
  return { path, text, problems: reader.problems.sort((a, b) => a.range[0] - b.range[0]), ...settings };
}
