import { parentPort, workerData } from "node:worker_threads";
import { checkShare } from "./batch";
import { Disk } from "./disk";
import { faultOf } from "./errors";
import { serveLargeFiles } from "./large-worker";
import { Linter } from "./linter";
import type { Assignment, Message } from "./threads";

function checkAssignment({ batch, thread, threads, folders, flags, overlays }: Assignment): void {
  const post = (message: Message): void => parentPort?.postMessage(message);
  const linter = new Linter(new Disk(overlays), {
    folders,
    flags,
    onError: (path, error, rule) => post({ kind: "fault", fault: faultOf(path, error, rule) }),
  });
  checkShare(linter, batch, thread, threads, post);
}

if (parentPort && workerData instanceof Int32Array) serveLargeFiles(parentPort, workerData);
else checkAssignment(workerData as Assignment);
