// What the extension and the server say to each other beyond the standard protocol. It imports nothing.

export interface InitializationOptions {
  /** Set by the VS Code extension, which shows the status and the rule pages itself. */
  readonly extension?: boolean;
}

/** The server's commands, for `workspace/executeCommand`. */
export const COMMANDS = {
  /** Takes what a code action gave it. */
  applyFix: "lualint.applyFix",
  /** Takes the URI of an open document, and answers whether anything changed. */
  applyAllFixes: "lualint.applyAllFixes",
  /** Takes a rule's id. */
  explainRule: "lualint.explainRule",
  /** Takes nothing, and answers with a `WorkspaceResult`. */
  checkWorkspace: "lualint.checkWorkspace",
  /** Takes the URI of an open document and a runtime, and writes the comment that sets it. */
  setFileRuntime: "lualint.setFileRuntime",
  /** Takes the URI of a file and a runtime, and sets it in the file's configuration. Answers with that one's URI. */
  setProjectRuntime: "lualint.setProjectRuntime",
  /** Likewise, with a rule's id: turns the rule off. */
  disableRule: "lualint.disableRule",
  /** Likewise, with the URI alone: ignores the file's folder. */
  ignoreFolder: "lualint.ignoreFolder",
  /** Takes the URI of a file, or nothing for the first folder. Opens its configuration, which it creates if need be. */
  showConfiguration: "lualint.showConfiguration",
} as const;

export interface WorkspaceResult {
  /** How many were checked. */
  readonly files: number;
  /** Without those that the baseline accepts. */
  readonly findings: number;
  readonly filesWithFindings: number;
}

/** A request that takes `{ rule }` and answers with Markdown, or null for an unknown rule. */
export const RULE_PAGE_REQUEST = "lualint/rulePage";

/** A request that takes `{ uri }` and answers with a sentence on why the document is not checked, or null if it is. */
export const WHY_UNCHECKED_REQUEST = "lualint/whyUnchecked";

/** A notification with `StatusParams`, sent whenever an open document's status changes. */
export const STATUS_NOTIFICATION = "lualint/status";

export interface StatusParams {
  readonly uri: string;
  /** Absent where there is nothing to lint. */
  readonly status?: Status;
}

export interface Status {
  /** Absent for a file that is not checked. */
  readonly runtime?: string;
  /** Why this runtime, as a phrase; or why the file is not checked, as a sentence. */
  readonly reason: string;
  /** The programs that run the file, each with why, as a phrase. Absent where none is known. */
  readonly hosts?: readonly { readonly title: string; readonly reason: string }[];
  /** The Lua is in the strings of another language, so its runtime is always Redis. */
  readonly embedded: boolean;
  /** The URI of the `.lualint.json` that applies. */
  readonly configuration?: string;
  /** What is wrong with that configuration. */
  readonly trouble?: string;
}
