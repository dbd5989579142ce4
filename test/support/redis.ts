import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll } from "vitest";

/** A RESP2 reply. A status and an error look as they do to a script. */
export type Reply = string | number | null | { ok: string } | { err: string } | Reply[];

/** The reply that starts at an offset, and where it ends; nothing while it is incomplete. */
function parseReply(data: Buffer, start: number): [Reply, number] | undefined {
  const lineEnd = data.indexOf("\r\n", start);
  if (lineEnd < 0) return undefined;
  const type = data.toString("latin1", start, start + 1);
  const line = data.toString("utf8", start + 1, lineEnd);
  const number = Number(line);
  let next = lineEnd + 2;
  if (type === "+") return [{ ok: line }, next];
  if (type === "-") return [{ err: line }, next];
  if (type === ":") return [number, next];
  if (type !== "$" && type !== "*") throw new Error(`not a RESP2 reply: ${type}${line}`);
  if (number < 0) return [null, next];
  if (type === "$") {
    const end = next + number;
    return data.length < end + 2 ? undefined : [data.toString("utf8", next, end), end + 2];
  }
  const items: Reply[] = [];
  while (items.length < number) {
    const item = parseReply(data, next);
    if (!item) return undefined;
    items.push(item[0]);
    next = item[1];
  }
  return [items, next];
}

/** A private redis-server on a Unix socket, and one connection to it. */
export class Redis {
  private folder = "";
  private server: ChildProcess | undefined;
  private socket: Socket | undefined;
  private received = Buffer.alloc(0);
  private readonly waiting: { resolve: (reply: Reply) => void; reject: (error: Error) => void }[] = [];

  constructor(private readonly program: string = "redis-server") {}

  get socketPath(): string {
    return join(this.folder, "redis.sock");
  }

  async start(): Promise<void> {
    this.folder = mkdtempSync(join(tmpdir(), "lualint-redis-"));
    const path = this.socketPath;
    const options = ["--port", "0", "--unixsocket", path, "--save", "", "--dir", this.folder];
    const server = spawn(this.program, options, { stdio: "ignore" });
    await once(server, "spawn");
    this.server = server;
    for (let attempt = 0; !this.socket; attempt++) {
      const socket = connect(path);
      try {
        await once(socket, "connect");
        this.socket = socket;
      } catch (cause) {
        if (attempt === 400 || server.exitCode !== null) throw new Error("redis-server did not start", { cause });
        await sleep(25);
      }
    }
    this.socket.on("data", (data) => this.receive(data));
    this.socket.on("close", () => {
      for (const { reject } of this.waiting.splice(0)) reject(new Error("redis-server closed the connection"));
    });
  }

  async stop(): Promise<void> {
    this.socket?.destroy();
    // A server that is busy with an endless script ignores gentler signals.
    if (this.server?.kill("SIGKILL")) await once(this.server, "exit");
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Sends one command. An error reply is returned, not thrown. */
  command(...words: readonly (string | number)[]): Promise<Reply> {
    const bulks = words.map((word) => `$${Buffer.byteLength(String(word))}\r\n${word}\r\n`);
    return new Promise((resolve, reject) => {
      if (!this.socket) throw new Error("redis-server is not started");
      this.waiting.push({ resolve, reject });
      this.socket.write(`*${words.length}\r\n${bulks.join("")}`);
    });
  }

  /** Runs a script on an empty server. Of a function library, it calls the function that is named first. */
  async run(script: string, keys: readonly string[] = ["k1", "k2"], args: readonly string[] = []): Promise<Reply> {
    await this.command("FLUSHALL");
    if (!/^#!lua\s+name=/.test(script)) return this.command("EVAL", script, keys.length, ...keys, ...args);
    await this.command("FUNCTION", "FLUSH");
    const library = await this.command("FUNCTION", "LOAD", script);
    if (isError(library)) return library;
    const name = /(?:register_function\s*\(|function_name\s*=)\s*["'](\w+)/.exec(script)?.[1] ?? "";
    return this.command("FCALL", name, keys.length, ...keys, ...args);
  }

  private receive(data: Buffer): void {
    this.received = Buffer.concat([this.received, data]);
    for (let parsed = parseReply(this.received, 0); parsed; parsed = parseReply(this.received, 0)) {
      this.received = this.received.subarray(parsed[1]);
      this.waiting.shift()?.resolve(parsed[0]);
    }
  }
}

export function isError(reply: Reply): reply is { err: string } {
  return typeof reply === "object" && reply !== null && "err" in reply;
}

/** A server that lives as long as the test file or `describe` block that calls this. */
export function useRedis(program?: string): Redis {
  const redis = new Redis(program);
  beforeAll(() => redis.start());
  afterAll(() => redis.stop());
  return redis;
}
