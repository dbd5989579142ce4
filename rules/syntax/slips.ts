import { distance } from "fastest-levenshtein";

/** Letters after these are not compared, since the cost grows with the square of the length. */
const MAX_COMPARED = 80;

/** How many letters must be added, dropped or changed to turn one name into the other. */
export function editsBetween(a: string, b: string): number {
  return distance(a.slice(0, MAX_COMPARED), b.slice(0, MAX_COMPARED));
}

function sortedLetters(word: string): string {
  return [...word].sort().join("");
}

/** Whether a name is the known one but for its case and one slip: a letter too many, too few, wrong or out of place. */
export function isSlipOf(written: string, known: string): boolean {
  if (Math.abs(written.length - known.length) > 1 || written.length > MAX_COMPARED) return false;
  const [a, b] = [written.toLowerCase(), known.toLowerCase()];
  const edits = editsBetween(a, b);
  return edits < 2 || (edits === 2 && sortedLetters(a) === sortedLetters(b));
}
