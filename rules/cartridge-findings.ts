import { isStandardName } from "./checks/edits";
import type { Candidate } from "./checks/run";
import { applyEdits, type Finding, type ReportedFix } from "./finding";
import type { Tree } from "./syntax/ast";
import { parse } from "./syntax/parse";
import { lastName } from "./syntax/walk";

/** What a rule may write that PICO-8 lacks. */
const STANDARD_LIBRARY = /\b(?:table\b|(?:string|math)\.\w|to(?:string|number)\(|error\()/;
/** `add` takes a position last, so only an append has the same arguments. */
const APPEND_IN_MESSAGE = /\btable\.insert(?=`|$|\([^,`]*,[^,`]*\)`)/g;

function respellMessage(text: string): string {
  return text.replace(APPEND_IN_MESSAGE, "add").replace(/\btable\.remove\b/g, "deli");
}

function insertionsAtPositions({ ofType }: Tree): number {
  return ofType.Call.filter(({ callee, args }) => lastName(callee) === "add" && args.length > 2).length;
}

function respellFix(tree: Tree, fix: ReportedFix): ReportedFix | [] {
  if (!fix.edits.some(({ text }) => STANDARD_LIBRARY.test(text))) return fix;
  const edits = fix.edits.map(({ range, text }) => ({
    range,
    text: text.replace(/\btable\.insert\b/g, "add").replace(/\btable\.remove\b/g, "deli"),
  }));
  const isUsable = edits.every(
    ({ range, text }) =>
      !STANDARD_LIBRARY.test(text) && ["add", "deli"].every((name) => isStandardName(tree, name, range[0])),
  );
  if (!isUsable || tree.names.has("table")) return [];
  const isAppend =
    insertionsAtPositions(parse(applyEdits(tree.text, edits), "pico8").tree) === insertionsAtPositions(tree);
  return isAppend ? { ...fix, title: respellMessage(fix.title), edits } : [];
}

/** PICO-8 has no standard library, so advice is put in its own words, and a fix that cannot be is dropped. */
export function inCartridgeWords(tree: Tree, candidate: Candidate): Candidate {
  const { message, fixes } = candidate.finding;
  const finding: Finding = {
    ...candidate.finding,
    // The message may quote the user's own `table`.
    message: tree.names.has("table") ? message : respellMessage(message),
    fixes: fixes.flatMap((fix) => respellFix(tree, fix)),
  };
  return { ...candidate, finding };
}
