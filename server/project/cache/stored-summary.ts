import { deserialize, serialize } from "node:v8";
import type { Summary } from "../../../rules";

/** A file's summary, packed so that a run which does not need it does not pay for reading it. */
export interface StoredSummary {
  /** Of the text and the settings that it was made from. */
  readonly digest: string;
  /** The keys of its index, as JSON. */
  readonly keys: string;
  /** Absent for a file that cannot be analysed. */
  readonly packed: Uint8Array | undefined;
  /** Known to have been read in full, without a syntax error. */
  readonly isWhole: boolean;
}

export function storeSummary(digest: string, summary: Summary | undefined, isWhole: boolean): StoredSummary {
  const keys = JSON.stringify([...(summary?.index.keys() ?? [])]);
  return { digest, keys, packed: summary && serialize(summary), isWhole };
}

export function storedKeys({ keys }: StoredSummary): string[] {
  return JSON.parse(keys) as string[];
}

export function restoreSummary({ packed }: StoredSummary): Summary | undefined {
  return packed && (deserialize(packed) as Summary);
}
