import { createConnection } from "vscode-languageserver/node";
import { readCapabilities } from "./capabilities";
import { Lifecycle } from "./lifecycle";
import { Server, serverDescription } from "./server";

const lifecycle = new Lifecycle();
const options = { messageStrategy: lifecycle };
const connection = process.argv.includes("--node-ipc")
  ? createConnection(options)
  : createConnection(process.stdin, process.stdout, options);
lifecycle.listen(connection);

connection.onInitialize((params) => {
  const capabilities = readCapabilities(params);
  new Server(connection, capabilities, params).listen();
  lifecycle.initialized();
  return serverDescription(capabilities);
});

// A request that the client refuses, or a message that it can no longer take, is no reason to stop.
process.on("unhandledRejection", (error) => connection.console.error(`${(error as Error)?.stack ?? error}`));

connection.listen();
