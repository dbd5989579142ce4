import { createRequire } from "node:module";
import { join } from "node:path";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { type Files, type Outcome, outcomeOf } from "./lua";

/** Luau has no hook that could stop a program, so it runs in a thread that is ended after this long. */
const MAX_MILLISECONDS = 60_000;

interface Thread {
  readonly worker: Worker;
  readonly port: MessagePort;
  readonly done: Int32Array;
}

let thread: Thread | undefined;

function start(): Thread {
  // A thread that cannot load it could not say so while this one waits.
  createRequire(__filename).resolve("luau-web");
  const { port1, port2 } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  const options = { workerData: { port: port2, done }, transferList: [port2], execArgv: [] };
  const worker = new Worker(join(__dirname, "luau-worker.mjs"), options);
  worker.unref();
  return { worker, port: port1, done };
}

function ask(request: { text: string } | { files: Files }): string {
  thread ??= start();
  const { worker, port, done } = thread;
  Atomics.store(done, 0, 0);
  worker.postMessage(request);
  Atomics.wait(done, 0, 0, MAX_MILLISECONDS);
  const answer: string | { failure: string } | undefined = receiveMessageOnPort(port)?.message;
  if (typeof answer === "string") return answer;
  void worker.terminate();
  thread = undefined;
  throw new Error(`Luau failed: ${answer?.failure ?? "the program does not end"}`);
}

/** The complaint of Luau's compiler about a text, if it has one. */
export function luauCompileError(text: string): string | undefined {
  return ask({ text }) || undefined;
}

/** Runs `main.lua`, which can `require` the other files as `./name`. */
export function runLuau(files: Files): Outcome {
  return outcomeOf(ask({ files }));
}
