import type { TextDocumentContentChangeEvent, TextDocumentItem } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { type Finding, type HostLanguage, hostLanguageOf, type Typing } from "../../rules";
import type { Outcome } from "../project";
import { isLuaFile } from "../project/walk";
import { type Snapshot, steadyFindings } from "./steady";
import { changeBetween } from "./text-changes";
import { pathOf } from "./uris";

const LANGUAGES = new Map<string, HostLanguage | "lua">([
  ["lua", "lua"],
  ["javascript", "javascript"],
  ["javascriptreact", "javascript"],
  ["typescript", "javascript"],
  ["typescriptreact", "javascript"],
  ["python", "python"],
  ["go", "go"],
  ["java", "java"],
  ["ruby", "ruby"],
  ["php", "php"],
  ["csharp", "csharp"],
  ["kotlin", "kotlin"],
  ["scala", "scala"],
  ["rust", "rust"],
  ["elixir", "elixir"],
  ["c", "cpp"],
  ["cpp", "cpp"],
  ["nginx", "nginx"],
]);

let revisions = 0;

/** A document that the client has open, and what its last check gave. */
export class OpenDocument {
  readonly path: string;
  /** Absent for a document that is not linted, such as a configuration file. */
  readonly language: HostLanguage | "lua" | undefined;
  readonly source: TextDocument;
  /** Names one state of one document. A client's versions start again when a file is opened again. */
  revision = ++revisions;
  private editedAt: number | undefined;
  outcome: Outcome = { kind: "ignored" };
  findings: readonly Finding[] = [];
  /** The text does not parse. */
  broken = false;
  /** It was typing that broke it, and it has not been saved since. */
  unfinished = false;
  /** The last text of which nothing had to be left out. */
  private lastWhole: Snapshot | undefined;

  constructor({ uri, languageId, version, text }: TextDocumentItem) {
    this.path = pathOf(uri);
    this.language = LANGUAGES.get(languageId) ?? (isLuaFile(this.path) ? "lua" : hostLanguageOf(this.path));
    this.source = TextDocument.create(uri, languageId, version, text);
  }

  /** In the client's own spelling. */
  get uri(): string {
    return this.source.uri;
  }

  update(changes: TextDocumentContentChangeEvent[], version: number): void {
    const before = this.source.getText();
    TextDocument.update(this.source, changes, version);
    this.revision = ++revisions;
    const last = changes.at(-1);
    const { range, text } =
      last && "range" in last
        ? { range: [this.source.offsetAt(last.range.start)] as const, text: last.text }
        : changeBetween(before, this.source.getText());
    this.editedAt = range[0] + text.trimEnd().length;
  }

  /** From now on the findings come from the present text alone, as on the command line. */
  forgetTyping(): void {
    this.editedAt = undefined;
    this.lastWhole = undefined;
  }

  /** Whether it is Lua that was checked, and the tree is not at hand. */
  get lacksTree(): boolean {
    return this.outcome.kind === "checked" && this.outcome.syntax !== undefined && !this.outcome.file;
  }

  dropTree(): void {
    if (this.outcome.kind === "checked") this.outcome = { ...this.outcome, file: undefined };
  }

  check(lint: (typing: Typing) => Outcome): void {
    const outcome = lint({ editedAt: this.editedAt });
    const checked = outcome.kind === "checked" ? outcome : undefined;
    const { isBroken = false, isDamaged = false } = checked?.syntax ?? {};
    this.outcome = outcome;
    this.unfinished = isBroken && this.editedAt !== undefined && (this.unfinished || !this.broken);
    this.broken = isBroken;
    this.findings = checked?.findings ?? [];
    if (!checked || !isDamaged) this.lastWhole = checked && { text: checked.text, findings: checked.findings };
    else if (this.lastWhole) this.findings = steadyFindings(this.lastWhole, checked);
  }
}
