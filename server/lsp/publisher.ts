import {
  type Connection,
  type Diagnostic,
  DiagnosticSeverity,
  DiagnosticTag,
  type Location,
  type Range,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Finding, Place, Severity, Span } from "../../rules";
import type { Configuration, Outcome, Workspace } from "../project";
import { LARGE_LENGTH } from "../project/large-files";
import { gravest, severityRank } from "../project/outcome";
import type { ShownFinding } from "./accepted";
import type { Capabilities } from "./capabilities";
import type { OpenDocument } from "./documents";
import { STATUS_NOTIFICATION, type Status, type StatusParams } from "./protocol";
import { fileUri } from "./uris";

const SEVERITIES: Readonly<Record<Severity, DiagnosticSeverity>> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
};

/** More than this helps nobody, and slows the editor down. */
const MAX_DIAGNOSTICS = 500;

export function toRange(source: TextDocument, [start, end]: Span): Range {
  return { start: source.positionAt(start), end: source.positionAt(end) };
}

/** Tells the client of findings, faults in the configuration and each document's status. */
export class Publisher {
  /** The files that show diagnostics now, each with the URI that they were sent under. */
  private readonly showing = new Map<string, string>();
  private readonly statuses = new Map<string, string>();
  /** The large closed file that a finding last pointed into. Finding its lines again would slow each key. */
  private quoted: TextDocument | undefined;
  private configurations = new Map<string, Configuration>();

  constructor(
    private readonly connection: Connection,
    private readonly capabilities: Capabilities,
    private readonly workspace: Workspace,
    private readonly documents: ReadonlyMap<string, OpenDocument>,
  ) {}

  /** Finds places in `home` and in other files, each of which it reads once. */
  locator(home: TextDocument): (place: Place) => Location {
    const others = new Map<string, TextDocument>();
    return ({ file, range }) => {
      const source = file === undefined ? home : (others.get(file) ?? this.quotedSource(file));
      if (file !== undefined) others.set(file, source);
      return { uri: source.uri, range: toRange(source, range) };
    };
  }

  diagnostics(source: TextDocument, findings: readonly ShownFinding[]): Diagnostic[] {
    const locate = this.locator(source);
    return findings.map(({ rule, severity, message, range, related, isAccepted }) => ({
      range: toRange(source, range),
      severity: isAccepted ? DiagnosticSeverity.Hint : SEVERITIES[severity],
      source: "lualint",
      code: rule,
      message,
      tags: rule === "unused-suppression" ? [DiagnosticTag.Unnecessary] : undefined,
      relatedInformation:
        this.capabilities.relatedInformation && related.length > 0
          ? related.map((place) => ({ location: locate(place), message: place.message }))
          : undefined,
    }));
  }

  publishOpen(document: OpenDocument, findings: readonly Finding[]): void {
    const { path, source, outcome, language } = document;
    const diagnostics = this.diagnosticsOf(source, outcome, findings);
    if (language === "lua" || outcome.kind !== "ignored" || this.showing.has(path))
      this.send(path, source.uri, diagnostics, source.version);
  }

  publishClosed(path: string, outcome: Outcome, findings: readonly Finding[]): void {
    const source = this.sourceOf(path, outcome.kind === "checked" ? outcome.text : "");
    const diagnostics = this.diagnosticsOf(source, outcome, findings);
    if (diagnostics.length > 0) this.send(path, source.uri, diagnostics);
    else this.clear(path);
  }

  clear(path: string): void {
    const uri = this.showing.get(path);
    if (uri !== undefined) this.send(path, uri, []);
  }

  publishStatus(uri: string, status: Status | undefined): void {
    const text = JSON.stringify(status);
    if (!this.capabilities.extension || text === this.statuses.get(uri)) return;
    if (status) this.statuses.set(uri, text);
    else this.statuses.delete(uri);
    void this.connection.sendNotification(STATUS_NOTIFICATION, { uri, status } satisfies StatusParams);
  }

  /** Shows the faults of the configurations that govern these files, and of no other. */
  publishConfigurations(paths: Iterable<string>): void {
    const { settings } = this.workspace;
    const before = this.configurations;
    this.configurations = new Map();
    for (const path of paths) {
      const configuration = this.workspace.configurationOf(path);
      if (configuration && settings.problemsOf(configuration).length > 0)
        this.configurations.set(configuration.path, configuration);
    }
    for (const path of before.keys()) if (!this.configurations.has(path)) this.clear(path);
    for (const [path, configuration] of this.configurations) {
      if (before.get(path) === configuration) continue;
      const source = this.sourceOf(path, configuration.text);
      const diagnostics = settings.problemsOf(configuration).map(({ range, message }) => ({
        range: toRange(source, range),
        severity: DiagnosticSeverity.Error,
        source: "lualint",
        message,
      }));
      this.send(path, source.uri, diagnostics);
    }
  }

  private diagnosticsOf(source: TextDocument, outcome: Outcome, findings: readonly ShownFinding[]): Diagnostic[] {
    if (outcome.kind === "ignored") return [];
    if (outcome.kind === "checked") return this.capped(source, findings, outcome.omitted ?? 0);
    const message = `This file was not checked: ${outcome.reason}.`;
    return [{ range: toRange(source, [0, 0]), severity: DiagnosticSeverity.Warning, source: "lualint", message }];
  }

  private capped(source: TextDocument, findings: readonly ShownFinding[], omitted: number): Diagnostic[] {
    const shown = gravest(findings, MAX_DIAGNOSTICS, (each) =>
      each.isAccepted ? Number.MAX_SAFE_INTEGER : severityRank(each),
    );
    const diagnostics = this.diagnostics(source, shown);
    const rest = findings.length - shown.length + omitted;
    if (rest === 0) return diagnostics;
    const more = rest === 1 ? "1 more finding in this file is" : `${rest} more findings in this file are`;
    const message = `${more} not shown. The lualint command lists them all.`;
    const { range = toRange(source, [0, 0]) } = diagnostics.at(-1) ?? {};
    return [...diagnostics, { range, severity: DiagnosticSeverity.Information, source: "lualint", message }];
  }

  private quotedSource(path: string): TextDocument {
    const open = this.documents.get(path)?.source;
    if (open) return open;
    const text = this.workspace.textOf(path) ?? "";
    if (text.length < LARGE_LENGTH) return this.sourceOf(path, text);
    if (this.quoted?.uri !== fileUri(path) || this.quoted.getText() !== text) this.quoted = this.sourceOf(path, text);
    return this.quoted;
  }

  private sourceOf(path: string, text: string): TextDocument {
    const open = this.documents.get(path)?.source;
    return open ?? TextDocument.create(fileUri(path), "", 0, text);
  }

  private send(path: string, uri: string, diagnostics: Diagnostic[], version?: number): void {
    // A client may take two spellings of a URI for two files.
    if ((this.showing.get(path) ?? uri) !== uri) this.clear(path);
    if (diagnostics.length > 0) this.showing.set(path, uri);
    else this.showing.delete(path);
    void this.connection.sendDiagnostics({ uri, version, diagnostics });
  }
}
