import { Worker } from "node:worker_threads";
import type { Summary } from "../../rules";
import type { Surroundings } from "./analyser";
import type { StoredSummary } from "./cache/stored-summary";
import { causeOf, type Fault } from "./errors";
import type { Outcome } from "./outcome";
import type { FileSettings } from "./settings";

/** An idle thread ends after so many milliseconds, which gives its memory back. */
const IDLE_LIFE = 2000;

export interface Job {
  readonly path: string;
  /** Absent for a file that is read from the disk. */
  readonly unsaved: string | undefined;
  readonly settings: Omit<FileSettings, "nearbyHosts">;
  /** An earlier summary, which saves the parse if it still holds. */
  readonly stored: StoredSummary | undefined;
  /** Otherwise only the summary is wanted. */
  readonly wantsFindings: boolean;
}

/** A summary crosses once in a job. After that its path stands for it. */
export type Sent = Summary | string;

/** What the thread asks of the workspace while it does a job. It waits for each answer. */
export interface Services extends Surroundings {
  fault(fault: Fault): void;
  summarised(stored: StoredSummary, trouble: string | undefined): void;
  /** Comes after `summarised`, and before the calls below. Says whether the project is indexed. */
  startCheck(): boolean;
  module(name: string, from: string): Sent | undefined;
  filesWith(key: string, most: number): Sent[] | undefined;
  definers(key: string): Sent[];
  holds(fact: string): boolean;
}

export type Request =
  | { readonly service: keyof Services; readonly args: readonly unknown[] }
  | { readonly service?: undefined; readonly outcome: Outcome };

/** The thread that works on the editor's large files, one at a time. */
export class LargeThread {
  private running: { readonly worker: Worker; readonly answered: Int32Array } | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(private readonly script: string) {}

  /** Never rejects. The last job must have settled. */
  run(job: Job, services: Services): Promise<Outcome> {
    clearTimeout(this.idle);
    return new Promise<Outcome>((resolve, reject) => {
      this.running ??= this.start();
      const { worker, answered } = this.running;
      worker.removeAllListeners("message").once("error", reject);
      worker.on("message", (request: Request) => {
        if (!request.service) {
          worker.off("error", reject);
          this.idle = setTimeout(() => this.stop(), IDLE_LIFE).unref();
          return resolve(request.outcome);
        }
        try {
          worker.postMessage(Reflect.apply(services[request.service], services, request.args));
          Atomics.store(answered, 0, 1);
          Atomics.notify(answered, 0);
        } catch (error) {
          reject(error);
        }
      });
      worker.postMessage(job);
    }).catch((error: unknown) => {
      this.stop();
      return { kind: "refused", reason: `lualint failed on it (${causeOf(error)})` };
    });
  }

  private start(): NonNullable<LargeThread["running"]> {
    const answered = new Int32Array(new SharedArrayBuffer(4));
    return { worker: new Worker(this.script, { workerData: answered }), answered };
  }

  private stop(): void {
    void this.running?.worker.terminate();
    this.running = undefined;
  }
}
