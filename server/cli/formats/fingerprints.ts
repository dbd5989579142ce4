import { createHash } from "node:crypto";
import type { Finding } from "../../../rules";
import { codeOf } from "../../project/baseline";
import type { Location } from "../report";

/** Gives each finding of a run, in turn, an id of its own that stays when its line moves. */
export function fingerprinter(): (finding: Finding, location: Location) => string {
  const seen = new Map<string, number>();
  return (finding, { file, lines }) => {
    const identity = `${file}\0${finding.rule}\0${codeOf(finding, lines)}`;
    const occurrence = (seen.get(identity) ?? 0) + 1;
    seen.set(identity, occurrence);
    return createHash("sha256").update(`${identity}\0${occurrence}`).digest("hex").slice(0, 32);
  };
}
