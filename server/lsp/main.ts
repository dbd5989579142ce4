import { createConnection } from "vscode-languageserver/node";
import { readCapabilities } from "./capabilities";
import { Server, serverDescription } from "./server";

const connection = process.argv.includes("--node-ipc")
  ? createConnection()
  : createConnection(process.stdin, process.stdout);

connection.onInitialize((params) => {
  const capabilities = readCapabilities(params);
  new Server(connection, capabilities, params).listen();
  return serverDescription(capabilities);
});

// A request that the client refuses, or a message that it can no longer take, is no reason to stop.
process.on("unhandledRejection", (error) => connection.console.error(`${(error as Error)?.stack ?? error}`));

connection.listen();
