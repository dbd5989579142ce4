import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { causeOf, Refusal } from "./errors";

/** Leaves room for a suffix within the 255 bytes that a name may have. */
const MAX_STEM_LENGTH = 60;
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function writeDurably(descriptor: number, bytes: Buffer): void {
  for (let done = 0; done < bytes.length; ) done += fs.writeSync(descriptor, bytes, done, bytes.length - done, done);
  fs.ftruncateSync(descriptor, bytes.length);
  fs.fsyncSync(descriptor);
}

/** Leaves no file if it fails. */
function create(path: string, bytes: Buffer, mode?: number): void {
  const descriptor = fs.openSync(path, "wx", mode);
  try {
    writeDurably(descriptor, bytes);
  } catch (error) {
    fs.rmSync(path);
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}

function backupPath(target: string): string {
  const stem = basename(target).slice(0, MAX_STEM_LENGTH);
  return join(dirname(target), `${stem}.lualint-${Math.random().toString(36).slice(2, 10)}.bak`);
}

/** Keeps the old bytes in a backup until the file is whole again. */
function overwrite(target: string, bytes: Buffer, before: Buffer): void {
  const backup = backupPath(target);
  let descriptor: number | undefined;
  let isWhole = true;
  create(backup, before, 0o600);
  try {
    // Asked after the backup, which waits for the disk, so that the answer is fresh.
    if (!fs.readFileSync(target).equals(before)) throw new Refusal("it changed while lualint was working on it");
    descriptor = fs.openSync(target, "r+");
    writeDurably(descriptor, bytes);
  } catch (error) {
    try {
      if (descriptor !== undefined) writeDurably(descriptor, before);
    } catch {
      isWhole = false;
      throw new Refusal(`${causeOf(error)}; its old text is in ${backup}`);
    }
    throw error;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
    if (isWhole) fs.rmSync(backup);
  }
}

/**
 * Replaces a file's bytes, or throws a `Refusal` and leaves it as it was. Call it through `eachUninterrupted`.
 * With `expected` the file must still hold those bytes; without, it is made if it is missing.
 *
 * It writes in place. A renamed copy would lose the file's hard links, and its ACL and extended attributes, which Node
 * can neither read nor copy.
 */
export function replaceFile(path: string, bytes: Buffer, expected?: Buffer): void {
  try {
    const stats = expected ? fs.statSync(path) : fs.statSync(path, { throwIfNoEntry: false });
    if (stats && !stats.isFile()) throw new Refusal("it is not a regular file");
    const now = stats && fs.readFileSync(path);
    if (!now) create(path, bytes);
    // It may have been fixed already, under another of its names.
    else if (!now.equals(bytes)) overwrite(fs.realpathSync(path), bytes, expected ?? now);
  } catch (error) {
    throw new Refusal(causeOf(error));
  }
}

/** Takes a synchronous step for each item. Ctrl+C and the like end the process between two steps, never within one. */
export async function eachUninterrupted<T>(items: Iterable<T>, step: (item: T) => void): Promise<void> {
  // A listener runs only when the event loop turns. It has been removed by then, so the signal takes its usual course.
  const resend = (signal: NodeJS.Signals): void => void process.kill(process.pid, signal);
  for (const signal of STOP_SIGNALS) process.once(signal, resend);
  try {
    // Only from one immediate to the next is the loop sure to look for signals.
    await setImmediate();
    for (const item of items) {
      step(item);
      await setImmediate();
    }
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, resend);
  }
}
