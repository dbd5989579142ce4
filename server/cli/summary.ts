import { chooseFix } from "../project/fix";
import { plural, type Report } from "./report";
import { describeSkipped } from "./skipped";
import { printable } from "./terminal";

export interface Extras {
  /** How many fixes were applied, in how many files. */
  readonly fixed: { readonly fixes: number; readonly files: number } | undefined;
  /** How many findings the baseline holds. */
  readonly accepted: number;
}

const MAX_NAMED = 10;

function describeScripts(report: Report): string[] {
  const checked = report.countScripts();
  const places = report.unreadScripts().map(({ file, range }) => `${file}:${range.start.line}`);
  const lines = checked > 0 ? [`That includes ${plural(checked, "embedded script")}.`] : [];
  if (places.length === 0) return lines;
  const more = places.length > MAX_NAMED ? ` and ${places.length - MAX_NAMED} more, which --format json lists` : "";
  const subject = places.length === 1 ? "it is" : "they are";
  const count = plural(places.length, "embedded script");
  return [
    ...lines,
    `Did not check ${count}, since ${subject} incomplete or not valid Lua: ${places.slice(0, MAX_NAMED).join(", ")}${more}.`,
  ];
}

/** The closing lines of a run that a person reads. */
export function summaryOf(report: Report, { fixed, accepted }: Extras): string[] {
  const counts = [
    [report.count("error"), "error"],
    [report.count("warning"), "warning"],
    [report.count("info"), "info"],
  ] as const;
  const found = counts.filter(([count]) => count > 0).map(([count, noun]) => plural(count, noun));
  const nothing = accepted > 0 ? "no new findings" : "no findings";
  const known = accepted > 0 ? ` (${accepted} in the baseline)` : "";
  const lines = [`Checked ${plural(report.files.length, "file")}: ${found.join(", ") || nothing}${known}.`];
  if (fixed) lines.unshift(`Applied ${plural(fixed.fixes, "fix")} in ${plural(fixed.files, "file")}.`);
  lines.push(...describeScripts(report).map(printable));
  const skipped = report.skipped();
  if (skipped.length > 0) lines.push(printable(describeSkipped(skipped)));
  const fixes = [...report.findings()].flatMap(([finding]) => chooseFix(finding, true) ?? []);
  const safe = fixes.filter((fix) => fix.safe).length;
  const suggested = fixes.length - safe;
  if (safe > 0 && !fixed) lines.push(`--fix mends ${plural(safe, "finding")}.`);
  if (suggested > 0) lines.push(`--diff --unsafe shows the suggestions for ${plural(suggested, "finding")}.`);
  const [[first] = []] = report.findings();
  if (first) lines.push(`To learn about a rule: lualint --explain ${first.rule}`);
  return lines;
}
