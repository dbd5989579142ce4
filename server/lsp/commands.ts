import { join } from "node:path";
import {
  type CancellationToken,
  type Connection,
  ErrorCodes,
  type ExecuteCommandParams,
  LSPErrorCodes,
  ResponseError,
  WorkDoneProgressReporter,
} from "vscode-languageserver/node";
import { type Edit, RUNTIMES, type Runtime } from "../../rules";
import type { Rule } from "../../rules/checks/rule";
import { findRule } from "../../rules/reference";
import { CONFIGURATION_NAME, type Workspace } from "../project";
import { causeOf } from "../project/errors";
import type { Capabilities } from "./capabilities";
import { checkWorkspace } from "./check-workspace";
import type { Checker } from "./checker";
import type { FixArgument } from "./code-actions";
import { type Change, disablingRule, ignoringFolder, settingRuntime } from "./configuration-changes";
import type { ConfigurationFiles } from "./configuration-files";
import type { OpenDocument } from "./documents";
import { safeEdits, sendEdits } from "./edits";
import { explainRule, tell } from "./explain";
import type { FolderSettings } from "./folder-settings";
import { COMMANDS, type WorkspaceResult } from "./protocol";
import { runtimeCommentEdit } from "./runtime-comment";
import { fileUri, pathOf } from "./uris";

/** Answers `workspace/executeCommand`. */
export class Commands {
  constructor(
    private readonly connection: Connection,
    private readonly capabilities: Capabilities,
    private readonly workspace: Workspace,
    private readonly checker: Checker,
    private readonly settings: FolderSettings,
    private readonly configurations: ConfigurationFiles,
  ) {}

  async execute(
    params: ExecuteCommandParams,
    token: CancellationToken,
    progress: WorkDoneProgressReporter,
  ): Promise<unknown> {
    const [first, second]: unknown[] = params.arguments ?? [];
    switch (params.command) {
      case COMMANDS.applyFix:
        return this.applyFix((first ?? {}) as Partial<FixArgument>);
      case COMMANDS.applyAllFixes:
        return this.edit(first, (document) => safeEdits(this.workspace, document));
      case COMMANDS.setFileRuntime: {
        const runtime = runtimeNamed(second);
        return this.edit(first, ({ outcome }) =>
          outcome.kind === "checked" && outcome.file ? [runtimeCommentEdit(outcome.file, outcome.text, runtime)] : [],
        );
      }
      case COMMANDS.setProjectRuntime:
        return this.configure(first, settingRuntime(runtimeNamed(second)));
      case COMMANDS.disableRule: {
        const { id } = ruleNamed(second);
        return this.configure(first, disablingRule(id), `turned off ${id}`);
      }
      case COMMANDS.ignoreFolder: {
        const folder =
          this.configurations.folderOf(fileNamed(first)) ??
          refuse(`This file is in no folder below a ${CONFIGURATION_NAME}.`);
        return this.configure(first, ignoringFolder(folder), `now ignores ${folder}`);
      }
      case COMMANDS.showConfiguration:
        return this.showConfiguration(first);
      case COMMANDS.explainRule:
        return explainRule(this.connection, ruleNamed(first), this.capabilities.showDocument);
      case COMMANDS.checkWorkspace:
        return this.checkWorkspace(token, progress);
      default:
        return refuse(`${params.command} is not one of lualint's commands.`);
    }
  }

  private async applyFix({ uri, revision, edits = [] }: Partial<FixArgument>): Promise<boolean> {
    const applied = await this.edit(uri, (document) => (document.revision === revision ? edits : []));
    if (!applied) tell(this.connection, "lualint did not apply the fix: the file has changed since it was offered.");
    return applied;
  }

  private async edit(uri: unknown, editsOf: (document: OpenDocument) => readonly Edit[]): Promise<boolean> {
    if (typeof uri !== "string") refuse("The command needs the URI of an open document.");
    if (!this.capabilities.applyEdit) fail("This command needs a client that takes workspace/applyEdit.");
    const document = await this.checker.withTree(pathOf(uri));
    return document !== undefined && sendEdits(this.connection, this.capabilities, document, editsOf(document));
  }

  private placeFor(path: string): string {
    return this.configurations.placeFor(path) ?? fail(`Open a folder first: ${CONFIGURATION_NAME} belongs in one.`);
  }

  /** The file may be out of sight, so the user is told what was `done`. */
  private async configure(uri: unknown, change: Change, done?: string): Promise<string> {
    const place = this.placeFor(fileNamed(uri));
    await this.configurations
      .change(place, change)
      .catch((error: unknown) => fail(`${place} was not changed: ${causeOf(error)}.`));
    if (done) tell(this.connection, `lualint ${done}: see ${CONFIGURATION_NAME}.`);
    return fileUri(place);
  }

  private async showConfiguration(uri: unknown): Promise<string> {
    const [folder = ""] = this.settings.folders;
    const place = this.placeFor(uri === undefined || uri === null ? join(folder, CONFIGURATION_NAME) : fileNamed(uri));
    try {
      this.configurations.create(place);
    } catch (error) {
      fail(`${place} was not created: ${causeOf(error)}.`);
    }
    if (this.capabilities.showDocument)
      await this.connection.window.showDocument({ uri: fileUri(place), takeFocus: true });
    else tell(this.connection, `lualint's configuration is ${place}.`);
    return fileUri(place);
  }

  private async checkWorkspace(token: CancellationToken, given: WorkDoneProgressReporter): Promise<WorkspaceResult> {
    // A client that brought no progress token may still show one that the server makes.
    const own = WorkDoneProgressReporter.isNullInstance(given)
      ? await this.connection.window.createWorkDoneProgress()
      : undefined;
    const isCancelled = (): boolean => token.isCancellationRequested || own?.token.isCancellationRequested === true;
    return checkWorkspace(this.settings.folders, this.workspace, this.checker, own ?? given, isCancelled);
  }
}

function fileNamed(uri: unknown): string {
  return typeof uri === "string" ? pathOf(uri) : refuse("The command needs the URI of a file.");
}

function runtimeNamed(name: unknown): Runtime {
  return RUNTIMES.find((each) => each === name) ?? refuse(`${JSON.stringify(name)} is not a runtime.`);
}

function ruleNamed(id: unknown): Rule {
  return findRule(String(id)) ?? refuse(`${JSON.stringify(id)} is not a rule.`);
}

function fail(message: string): never {
  throw new ResponseError(LSPErrorCodes.RequestFailed, message);
}

function refuse(message: string): never {
  throw new ResponseError(ErrorCodes.InvalidParams, message);
}
