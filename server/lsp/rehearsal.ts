import type { Workspace } from "../project";
import { collectYoung } from "../project/tuning";
import type { OpenDocument } from "./documents";

const MAX_CHECKS = 30;
const MAX_MILLISECONDS = 1000;
/** A shorter text is quick in any case, and a longer one would keep a keystroke waiting. */
const MIN_LENGTH = 10_000;
const MAX_LENGTH = 150_000;

function suits({ outcome }: OpenDocument): boolean {
  if (outcome.kind !== "checked" || !outcome.file) return false;
  return outcome.text.length >= MIN_LENGTH && outcome.text.length <= MAX_LENGTH;
}

/** Indexing runs no rule, so V8 would optimise the rules only while someone types. This has it done in idle time. */
export class Rehearsal {
  private checks = 0;
  private milliseconds = 0;

  constructor(private readonly workspace: Workspace) {}

  /** Checks one of the documents again. False when there is nothing to gain. */
  step(documents: readonly OpenDocument[]): boolean {
    const document = this.checks < MAX_CHECKS && this.milliseconds < MAX_MILLISECONDS && documents.findLast(suits);
    if (!document) return false;
    const start = performance.now();
    this.checks++;
    collectYoung();
    this.workspace.rehearse(document.path);
    this.milliseconds += performance.now() - start;
    return true;
  }
}
