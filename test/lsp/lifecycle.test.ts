import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { Client } from "./client";
import { MAP_LENGTH } from "./support";

const NOT_INITIALIZED = { code: -32002 };
const INVALID_REQUEST = { code: -32600 };

test("a request out of turn is refused, and a notification dropped", async () => {
  const client = new Client({});
  onTestFinished(() => void client.process.kill());
  const initialize = () => client.request("initialize", { processId: null, rootUri: null, capabilities: {} });
  client.open("untitled:early", MAP_LENGTH);
  await expect(client.hover("untitled:early", "ages")).rejects.toMatchObject(NOT_INITIALIZED);
  await expect(client.request("shutdown")).rejects.toMatchObject(NOT_INITIALIZED);

  await initialize();
  client.notify("initialized", {});
  await expect(initialize()).rejects.toMatchObject(INVALID_REQUEST);
  client.open("untitled:a", MAP_LENGTH);
  expect(await client.hover("untitled:a", "ages")).not.toBeNull();
  expect(await client.hover("untitled:early", "ages")).toBeNull();

  await client.request("shutdown");
  await expect(client.hover("untitled:a", "ages")).rejects.toMatchObject(INVALID_REQUEST);
  await expect(client.request("shutdown")).rejects.toMatchObject(INVALID_REQUEST);
  const exited = once(client.process, "exit");
  await client.connection.sendNotification("exit");
  expect((await exited)[0]).toBe(0);
});

test("exit before initialize ends the server, with status 1", async () => {
  const client = new Client({});
  const exited = once(client.process, "exit");
  await client.connection.sendNotification("exit");
  expect((await exited)[0]).toBe(1);
});
