import { createHash } from "node:crypto";

/** UTF-8 has one spelling for all of them, so a text with one is hashed as UTF-16. */
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Tells one content from another. It is fit for a file name. */
export function digestOf(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) {
    hash.update(`${part.length} `);
    if (typeof part === "string") hash.update(part, LONE_SURROGATE.test(part) ? "utf16le" : "utf8");
    else hash.update(part);
  }
  return hash.digest("hex").slice(0, 32);
}
