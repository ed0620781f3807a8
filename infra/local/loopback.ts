import { once } from "node:events";
import type { IncomingMessage, RequestListener, Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { PonensError } from "../../shared/core/errors.ts";

const LOOPBACK_HOST: RegExp = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** Listens on 127.0.0.1 and gives the server's URL. Port 0 picks a free one. */
export async function listen(server: Server, port: number): Promise<string> {
  // Idle connections are never closed. A thread that was busy computing would not notice the close, and would reuse the
  // connection.
  server.keepAliveTimeout = 0;
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (cause) {
    const { code }: NodeJS.ErrnoException = cause as NodeJS.ErrnoException;
    if (code !== "EADDRINUSE" && code !== "EACCES") throw cause;
    const problem: string = code === "EACCES" ? "is not open to this user" : "is in use";
    throw new PonensError("port-busy", `port ${port} ${problem}; choose another with --port (0 picks a free one)`, {
      cause,
    });
  }
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Like `listen`, but uses any free port if this one is taken. */
export function listenNear(server: Server, port: number): Promise<string> {
  return listen(server, port).catch((): Promise<string> => listen(server, 0));
}

export function close(server: Server): Promise<void> {
  return new Promise((resolve: () => void): void => {
    server.close((): void => resolve());
    server.closeAllConnections();
  });
}

/**
 * The emulators check no credentials, so any page open in the user's browser could read and write them. A browser
 * marks its requests with Origin or Sec-Fetch-Site, and a page that rebinds its own name to 127.0.0.1 still sends
 * that name as Host. No AWS client does either.
 */
export function refuseBrowsers(listener: RequestListener): RequestListener {
  return (request: IncomingMessage, response: ServerResponse): void => {
    const { origin, host = "", "sec-fetch-site": site }: IncomingMessage["headers"] = request.headers;
    if (origin === undefined && site === undefined && LOOPBACK_HOST.test(host)) {
      listener(request, response);
      return;
    }
    response.writeHead(403, { "content-type": "text/plain" });
    response.end("This emulator answers AWS clients that address it as 127.0.0.1 or localhost, and no web page.\n");
  };
}

/** The request's body, or undefined if it is longer than `maxBytes`. */
export async function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size: number = 0;
  // The rest of an oversized body is read and discarded, so that the client can finish sending and see the error.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= maxBytes) chunks.push(chunk);
  }
  return size <= maxBytes ? Buffer.concat(chunks) : undefined;
}
