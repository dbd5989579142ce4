import { displayPath, type Report } from "../report";
import { skippedName } from "../skipped";
import { listOf } from "./json-parts";

function* findingsOf(report: Report): Generator<object> {
  for (const [finding, within] of report.findings()) {
    const { file, range } = report.locate(within, finding);
    const related = finding.related.map((place) => {
      const { file, range } = report.locate(within, place);
      return { file, range, message: place.message };
    });
    const fixes = finding.fixes.map(({ title, safe, edits }) => ({
      title,
      safe,
      edits: edits.map((edit) => ({ range: report.locate(within, edit).range, text: edit.text })),
    }));
    const { rule, severity, evidence, message } = finding;
    yield { file, rule, severity, evidence, message, range, related, fixes };
  }
}

export function* json(report: Report): Generator<string> {
  yield `{"version":1,"filesChecked":${report.files.length},"scriptsChecked":${report.countScripts()},"findings":`;
  yield* listOf(findingsOf(report));
  if (report.failures.length > 0) {
    yield ',"failures":';
    yield* listOf(report.failures.map(({ path, message }) => ({ file: displayPath(path), message })));
  }
  const unread = report.unreadScripts();
  if (unread.length > 0) {
    yield ',"unreadScripts":';
    yield* listOf(unread.map(({ file, range }) => ({ file, ...range.start })));
  }
  const skipped = report.skipped();
  if (skipped.length > 0) {
    yield ',"skipped":';
    yield* listOf(skipped.map((entry) => ({ path: skippedName(entry), reason: entry.reason })));
  }
  yield "}\n";
}
