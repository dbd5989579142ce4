import { RULES, RUNTIMES, type Runtime, type Severity } from "../../rules";

const LEVELS = ["off", "info", "warning", "error"] as const;
const BASELINE_FINDINGS = ["hint", "hide", "show"] as const;
const SCOPES = ["openFiles", "workspace"] as const;

/** The editor's `lualint` section. */
export interface Settings {
  readonly enable: boolean;
  readonly scope: (typeof SCOPES)[number];
  readonly runtime: Runtime;
  readonly rules: Readonly<Record<string, Severity | "off">>;
  readonly baselineFindings: (typeof BASELINE_FINDINGS)[number];
  readonly syntaxErrors: boolean;
  readonly hover: boolean;
  readonly embeddedScripts: boolean;
}

export const DEFAULT_SETTINGS: Settings = {
  enable: true,
  scope: "openFiles",
  runtime: "auto",
  rules: {},
  baselineFindings: "hint",
  syntaxErrors: true,
  hover: true,
  embeddedScripts: true,
};

/** A value that makes no sense is reported to `complain`, and its default stands. */
export function readSettings(section: unknown, complain: (message: string) => void): Settings {
  const values = entriesOf(section);
  const choose = <T>(name: string, value: unknown, choices: readonly T[]): T | undefined => {
    const choice = choices.find((each) => each === value);
    if (choice === undefined && value !== undefined && value !== null) {
      const expected = choices.map((each) => JSON.stringify(each)).join(", ");
      complain(`The setting lualint.${name} is ${JSON.stringify(value)}, but must be one of ${expected}.`);
    }
    return choice;
  };
  const flag = (name: string): boolean => choose(name, values.get(name), [true, false]) ?? true;

  const rules: Record<string, Severity | "off"> = {};
  for (const [rule, value] of entriesOf(values.get("rules"))) {
    if (RULES.some(({ id }) => id === rule)) {
      const level = choose(`rules.${rule}`, value, LEVELS);
      if (level) rules[rule] = level;
    } else {
      complain(`The setting lualint.rules names ${JSON.stringify(rule)}, which is not a rule.`);
    }
  }
  return {
    enable: flag("enable"),
    scope: choose("scope", values.get("scope"), SCOPES) ?? "openFiles",
    runtime: choose("runtime", values.get("runtime"), RUNTIMES) ?? "auto",
    rules,
    baselineFindings: choose("baselineFindings", values.get("baselineFindings"), BASELINE_FINDINGS) ?? "hint",
    syntaxErrors: flag("syntaxErrors"),
    hover: flag("hover"),
    embeddedScripts: flag("embeddedScripts"),
  };
}

function entriesOf(value: unknown): Map<string, unknown> {
  return new Map(typeof value === "object" && value !== null ? Object.entries(value) : []);
}
