import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Batch, Piece } from "./batch";
import type { Preferences } from "./configuration";
import { causeOf, type Fault } from "./errors";

export const WORKER_SCRIPT = join(__dirname, "worker.js");

export interface Assignment {
  readonly batch: Batch;
  readonly thread: number;
  readonly threads: number;
  readonly folders: readonly string[];
  readonly flags: Preferences;
  readonly overlays: Map<string, string>;
}

export type Message = Piece | { readonly kind: "fault"; readonly fault: Fault };

/** Settles when the thread has ended, with the cause if it failed: the files that it had claimed then have no result. */
export function runWorker(assignment: Assignment, receive: (message: Message) => void): Promise<string | undefined> {
  return new Promise((resolve) => {
    let cause: string | undefined;
    try {
      new Worker(WORKER_SCRIPT, { workerData: assignment })
        .on("message", receive)
        .on("error", (error) => {
          cause = causeOf(error);
        })
        .on("exit", () => resolve(cause));
    } catch (error) {
      resolve(causeOf(error));
    }
  });
}
