import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const FOLDER = "test/corpus/judgements";

export const VERDICTS = ["fault", "luck", "harmless", "false"] as const;

export interface Judgement {
  readonly packageName: string;
  readonly rule: string;
  readonly verdict: (typeof VERDICTS)[number];
  readonly reason: string;
}

/** The first four columns of a judgement. */
export function judgementKey(
  packageName: string,
  place: { file: string; line: number | string; rule: string },
): string {
  return [packageName, place.file, place.line, place.rule].join("\t");
}

export type Judgements = ReadonlyMap<string, Judgement>;

/** Whether the finding is worth reporting. */
export function isRight(verdict: string | undefined): boolean {
  return verdict === "fault" || verdict === "luck";
}

/** Those of the corpus. The public projects' are in their lists. */
export function readJudgements(): Judgements {
  const judgements = new Map<string, Judgement>();
  for (const name of readdirSync(FOLDER)) {
    for (const [index, row] of readFileSync(join(FOLDER, name), "utf8").split(/\r?\n/).entries()) {
      if (row === "" || row.startsWith("#")) continue;
      const [packageName = "", file = "", line = "", rule = "", word, reason] = row.split("\t");
      const verdict = VERDICTS.find((known) => known === word);
      const key = judgementKey(packageName, { file, line, rule });
      const place = `${FOLDER}/${name}:${index + 1}`;
      if (!verdict || !reason || !/^\d+$/.test(line))
        throw new Error(
          `${place}: expected package, path, line, rule, ${VERDICTS.join("|")} and a reason, between tabs`,
        );
      if (judgements.has(key)) throw new Error(`${place}: this finding is judged twice`);
      judgements.set(key, { packageName, rule, verdict, reason });
    }
  }
  return judgements;
}
