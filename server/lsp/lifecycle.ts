import {
  type Connection,
  ErrorCodes,
  ExitNotification,
  InitializeRequest,
  Message,
  type MessageStrategy,
  ResponseError,
  ShutdownRequest,
} from "vscode-languageserver/node";

/** A request that comes out of turn is passed on under this name, since only a handler can answer it. */
const REFUSED = "$/lualint/refused";

interface Refused {
  readonly code: number;
  readonly message: string;
}

/** Keeps the protocol's order, which the library leaves to its user: `initialize`, the rest, `shutdown`, `exit`. */
export class Lifecycle implements MessageStrategy {
  private state: "new" | "running" | "shut down" = "new";

  listen(connection: Connection): void {
    connection.onRequest(REFUSED, ({ code, message }: Refused) => new ResponseError(code, message));
  }

  initialized(): void {
    this.state = "running";
  }

  handleMessage: MessageStrategy["handleMessage"] = (message, next) => {
    if (Message.isNotification(message))
      return this.state === "running" || message.method === ExitNotification.method ? next(message) : undefined;
    if (!Message.isRequest(message)) return next(message);
    const params = this.refusalOf(message.method);
    if (!params && message.method === ShutdownRequest.method) this.state = "shut down";
    const passed = params ? { ...message, method: REFUSED, params } : message;
    return next(passed);
  };

  private refusalOf(method: string): Refused | undefined {
    const isInitialize = method === InitializeRequest.method;
    if (this.state === "shut down") return { code: ErrorCodes.InvalidRequest, message: "The server was shut down." };
    if (this.state === "running")
      return isInitialize
        ? { code: ErrorCodes.InvalidRequest, message: "The server is initialized already." }
        : undefined;
    return isInitialize ? undefined : { code: ErrorCodes.ServerNotInitialized, message: "Send initialize first." };
  }
}
