import {
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  type Command,
  type Diagnostic,
} from "vscode-languageserver/node";
import { disableEdit, type Edit, type Finding } from "../../rules";
import type { Workspace } from "../project";
import type { Capabilities } from "./capabilities";
import type { ConfigurationFiles } from "./configuration-files";
import type { OpenDocument } from "./documents";
import { safeEdits, toWorkspaceEdit } from "./edits";
import { COMMANDS } from "./protocol";
import type { Publisher } from "./publisher";
import { isSyntaxError } from "./steady";

export const FIX_ALL = `${CodeActionKind.SourceFixAll}.lualint`;
const FIX_ALL_TITLE = "Apply all of lualint's safe fixes";
/** A selection can hold thousands of findings, and a menu cannot. */
const MAX_FINDINGS_OFFERED = 20;

/** The argument of `lualint.applyFix`. */
export interface FixArgument {
  readonly uri: string;
  readonly revision: number;
  readonly edits: readonly Edit[];
}

/** Builds the code actions of one request, in the form that the client understands. */
export class CodeActions {
  constructor(
    private readonly document: OpenDocument,
    private readonly findings: readonly Finding[],
    private readonly workspace: Workspace,
    private readonly publisher: Publisher,
    private readonly capabilities: Capabilities,
    private readonly configurations: ConfigurationFiles,
  ) {}

  answer(params: CodeActionParams): (CodeAction | Command)[] {
    const { only } = params.context;
    const wants = (kind: string): boolean => only?.some((each) => `${kind}.`.startsWith(`${each}.`) || !each) ?? false;
    const actions = [
      ...(!only?.length || wants(CodeActionKind.QuickFix) ? this.quickFixes(this.findingsAt(params)) : []),
      ...(wants(FIX_ALL) ? this.fixAll() : []),
    ];
    return this.capabilities.actionLiterals ? actions : actions.flatMap((action) => action.command ?? []);
  }

  /** Some clients send their diagnostics back with other columns, so those only select; the ranges are our own. */
  private findingsAt({ range, context }: CodeActionParams): Finding[] {
    const { source } = this.document;
    const [start, end] = [source.offsetAt(range.start), source.offsetAt(range.end)];
    const named = new Set(context.diagnostics.map(({ range, message }) => `${range.start.line} ${message}`));
    const isNamed = ({ range, message }: Finding): boolean =>
      named.size > 0 && named.has(`${source.positionAt(range[0]).line} ${message}`);
    const touched = this.findings.filter(({ range }) => range[0] <= end && range[1] >= start);
    return (touched.length > 0 ? touched : this.findings.filter(isNamed)).slice(0, MAX_FINDINGS_OFFERED);
  }

  private quickFixes(findings: readonly Finding[]): CodeAction[] {
    const { path, source, outcome } = this.document;
    if (outcome.kind !== "checked") return [];
    const diagnostics = this.publisher.diagnostics(source, findings);
    const isInProject = this.configurations.placeFor(path) !== undefined;
    const fixes: CodeAction[] = [];
    // These follow the fixes, and stand once however many findings share them.
    const others = new Map<string, CodeAction>();
    for (const [index, finding] of findings.entries()) {
      const about = { kind: CodeActionKind.QuickFix, diagnostics: [diagnostics[index] as Diagnostic] };
      const preferred = finding.fixes.find((fix) => fix.safe);
      for (const fix of finding.fixes)
        fixes.push({ ...this.editing(fix.title, fix.edits), ...about, isPreferred: fix === preferred });
      for (const scope of isSyntaxError(finding) ? [] : (["line", "file"] as const)) {
        const edit = disableEdit(outcome.text, finding, scope, outcome.host?.language, outcome.syntax?.dialect);
        // In another language's file the comment is one script's, and covers no other.
        const title = `Disable ${finding.rule} for this ${scope === "file" && outcome.host ? "script" : scope}`;
        if (edit) others.set(`${title} ${edit.range}`, { ...this.editing(title, [edit]), ...about });
      }
      if (isInProject && !isSyntaxError(finding)) {
        const title = `Disable ${finding.rule} for the project`;
        others.set(title, { ...commanding(title, COMMANDS.disableRule, source.uri, finding.rule), ...about });
      }
      const title = `Explain ${finding.rule}`;
      others.set(title, { ...commanding(title, COMMANDS.explainRule, finding.rule), ...about });
    }
    const isFixable = (finding: Finding): boolean => finding.fixes.some((fix) => fix.safe);
    if (this.capabilities.applyEdit && findings.some(isFixable) && this.findings.filter(isFixable).length > 1)
      fixes.push({ ...commanding(FIX_ALL_TITLE, COMMANDS.applyAllFixes, source.uri), kind: CodeActionKind.QuickFix });
    const folder = findings.length > 0 && this.configurations.folderOf(path);
    if (folder) {
      const title = `Ignore this folder (${folder})`;
      others.set(title, { ...commanding(title, COMMANDS.ignoreFolder, source.uri), kind: CodeActionKind.QuickFix });
    }
    return [...fixes, ...others.values()];
  }

  private fixAll(): CodeAction[] {
    const edits = safeEdits(this.workspace, this.document);
    return edits.length > 0 ? [{ ...this.editing(FIX_ALL_TITLE, edits), kind: FIX_ALL }] : [];
  }

  /** An edit goes through a command, which refuses it once it is stale, wherever the client would not notice that. */
  private editing(title: string, edits: readonly Edit[]): CodeAction {
    const { actionLiterals, versionedEdits, applyEdit, extension } = this.capabilities;
    // VS Code takes versioned edits, but ignores the version in a code action.
    const checksVersion = versionedEdits && !extension;
    // A client with neither literals nor `applyEdit` can take no edit, and `answer` leaves these out.
    if (!applyEdit || (actionLiterals && checksVersion))
      return { title, edit: toWorkspaceEdit(this.document, edits, this.capabilities) };
    const { uri, revision } = this.document;
    return commanding(title, COMMANDS.applyFix, { uri, revision, edits } satisfies FixArgument);
  }
}

function commanding(title: string, command: string, ...args: unknown[]): CodeAction {
  return { title, command: { title, command, arguments: args } };
}
