import type { Finding } from "../../rules";
import type { Baseline, FileFindings } from "../project/baseline";
import type { Settings } from "./settings";

export interface ShownFinding extends Finding {
  /** The baseline holds it, so it shows as a hint. */
  readonly isAccepted?: boolean;
}

/** A file's findings, with those of the baseline marked or left out, as the setting says. */
export function withBaseline(
  file: FileFindings,
  baseline: Baseline | undefined,
  setting: Settings["baselineFindings"],
): readonly ShownFinding[] {
  if (!baseline || setting === "show") return file.findings;
  const { accepted } = baseline.match(file);
  if (setting === "hide") return file.findings.filter((finding) => !accepted.has(finding));
  return file.findings.map((finding) =>
    accepted.has(finding)
      ? { ...finding, isAccepted: true, message: `${finding.message} (Accepted in the baseline.)` }
      : finding,
  );
}
