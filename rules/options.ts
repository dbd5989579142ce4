import type { Severity } from "./finding";

export const RUNTIMES = [
  "auto",
  "5.1",
  "5.2",
  "5.3",
  "5.4",
  "5.5",
  "luajit",
  "redis",
  "luajit3",
  "luau",
  "gmod",
  "fivem",
  "playdate",
  "pico8",
] as const;

/** As a result of detection, `auto` means that the Lua version is not known. */
export type Runtime = (typeof RUNTIMES)[number];

/** What an editor knows of the latest edit. */
export interface Typing {
  /** Its offset, which guides recovery from a syntax error. */
  readonly editedAt?: number;
}

/** A host that something outside the file's text names. */
export interface HostChoice {
  readonly name: string;
  /** A phrase for users. */
  readonly reason: string;
}

export interface LintOptions extends Typing {
  /** Names the file in related locations of other files. It is never opened. */
  readonly path: string;
  readonly runtime: Runtime;
  /** The runtime was set for a whole project, so a file that is recognised as a Redis script stays one. */
  readonly isProjectRuntime?: boolean;
  /** The runtime comes from another tool's configuration, so a comment for luacheck overrules it. */
  readonly isBorrowedRuntime?: boolean;
  /** Why the file's surroundings make it a Redis script. It is asked only where the text leaves that open. */
  readonly whyScript?: () => string | undefined;
  /** A rule that is not listed keeps its own level. */
  readonly levels?: Readonly<Record<string, Severity | "off">>;
  /** Beside those that the file itself shows. */
  readonly hosts?: readonly HostChoice[];
  /** The hosts of the files round this one. Asked only for a file that is no standard Lua. */
  readonly nearbyHosts?: () => readonly HostChoice[];
  /** Functions that the host adds to `table`, without the `table.`. */
  readonly tableFunctions?: readonly string[];
  /** What the project declares to exist, such as `unpack` or `table.pack`. */
  readonly globals?: readonly string[];
  /** What the project adds to Lua's syntax, such as `+=` or `continue`. */
  readonly symbols?: readonly string[];
  /** Receives what a rule throws, and linting goes on. Without it the error is thrown. */
  readonly onRuleError?: (rule: string, error: unknown) => void;
}
