/** One HTTP POST to a receiver that is not trusted: the time, the reply's size and the address are all limited. */
import http from "node:http";
import https from "node:https";
import { isIP, type LookupFunction } from "node:net";
import type { Duplex } from "node:stream";
import { PonensError } from "../../../core/errors.ts";
import { type Endpoint, guardAddresses } from "./guard.ts";
import { type Resolve, resolveInDns, resolveInSystem } from "./resolve.ts";

/** Opens a socket as `net.connect` or `tls.connect` does, so it must find a name's addresses with `options.lookup`. */
export type Connect = (options: http.ClientRequestArgs) => Duplex;

export type Network = { resolve?: Resolve; connect?: Connect; timeoutMs: number };

/** `body` is only the start of the reply's body. */
export type Reply = { status: number; headers: http.IncomingHttpHeaders; body: string };

/** Rejects with the guard's `PonensError` or with a `CallError`. */
export type Post = (endpoint: Endpoint, headers: Record<string, string>, body: Buffer) => Promise<Reply>;

/** `deadline` is on the clock of `performance.now`. */
type Call = { endpoint: Endpoint; headers: Record<string, string>; body: Buffer; deadline: number; resolve: Resolve };

export type Stage = "dns" | "connect" | "tls" | "reply";

/** A call that got no status. `reason` is Node's code, such as ECONNREFUSED, or `TIMED_OUT`. */
export class CallError extends Error {
  readonly stage: Stage;
  readonly reason: string;
  /** The receiver closed a connection that was kept from an earlier call. */
  readonly stale: boolean;

  constructor(stage: Stage, reason: string, reused: boolean) {
    super(`${reason} at the stage ${stage}`);
    this.stage = stage;
    this.reason = reason;
    this.stale = reused && (reason === "ECONNRESET" || reason === "EPIPE");
  }
}

export const TIMED_OUT: string = "timed-out";

const MAX_REPLY_BYTES: number = 16_384;
/** The status decides the outcome. The body is read only to quote it and to keep the connection. */
const REPLY_BODY_MS: number = 250;
/** Node's and Apache's servers close an idle connection after five seconds. */
const IDLE_MS: number = 4000;

export function createPost({ resolve, connect, timeoutMs }: Network): Post {
  // Node applies HTTPS_PROXY only to its global agents. A proxy would resolve the name itself, out of the guard's sight.
  const agentsWith = (options: http.AgentOptions): { plain: http.Agent; secure: http.Agent } => {
    const agents = { plain: new http.Agent(options), secure: new https.Agent(options) };
    if (connect !== undefined) for (const agent of Object.values(agents)) agent.createConnection = connect;
    return agents;
  };
  const pooled = agentsWith({ keepAlive: true, timeout: IDLE_MS });
  const fresh = agentsWith({ keepAlive: false });

  return async (endpoint, headers, body) => {
    const deadline = performance.now() + timeoutMs;
    const kind = endpoint.url.protocol === "https:" ? "secure" : "plain";
    const call = {
      endpoint,
      headers,
      body,
      deadline,
      resolve: resolve ?? (endpoint.allowed ? resolveInSystem : resolveInDns),
    };
    try {
      return await exchange(call, pooled[kind]);
    } catch (error) {
      if (!(error instanceof CallError && error.stale)) throw error;
      // The pool's other connections are probably closed too.
      return exchange(call, fresh[kind]);
    }
  };
}

/**
 * The socket connects to the very addresses that were checked, so a name cannot change its answer in between. Node does
 * not call this for a literal address, which `guardUrl` has checked.
 */
function guardedLookup(endpoint: Endpoint, resolve: Resolve, onResolved: () => void): LookupFunction {
  const find = async (): Promise<[string, ...string[]]> => {
    const [first, ...rest] = await resolve(endpoint.host);
    if (first === undefined) throw Object.assign(new Error("the name has no address"), { code: "ENODATA" });
    guardAddresses(endpoint, [first, ...rest]);
    onResolved();
    return [first, ...rest];
  };
  return (_host, { all }, callback) => {
    find().then(
      (addresses) => {
        const entries = addresses.map((address) => ({ address, family: isIP(address) }));
        if (all) callback(null, entries);
        else callback(null, addresses[0], isIP(addresses[0]));
      },
      (error) => callback(error, []),
    );
  };
}

function exchange({ endpoint, headers, body, deadline, resolve }: Call, agent: http.Agent): Promise<Reply> {
  return new Promise((fulfil, reject) => {
    const { url, host, port } = endpoint;
    const secure = url.protocol === "https:";
    let stage: Stage = isIP(host) === 0 ? "dns" : "connect";
    const lookup = guardedLookup(endpoint, resolve, () => (stage = "connect"));
    const request = (secure ? https : http).request({
      method: "POST",
      host,
      port,
      path: url.pathname + url.search,
      headers,
      agent,
      lookup,
      rejectUnauthorized: true,
    });
    const chunks: Buffer[] = [];
    let response: http.IncomingMessage | undefined;
    let timer = setTimeout(stop, deadline - performance.now(), TIMED_OUT);

    function stop(cause?: string | Error): void {
      clearTimeout(timer);
      // A connection whose reply was read to the end is back in the pool.
      if (!response?.readableEnded || !request.writableFinished) request.destroy();
      if (response !== undefined) {
        fulfil({
          status: response.statusCode ?? 0,
          headers: response.headers,
          body: Buffer.concat(chunks).toString(),
        });
      } else if (cause instanceof PonensError) reject(cause);
      else reject(new CallError(stage, codeOf(cause), request.reusedSocket));
    }

    request.on("socket", (socket) => {
      if (request.reusedSocket) stage = "reply";
      else {
        socket.once("connect", () => (stage = secure ? "tls" : "reply"));
        socket.once("secureConnect", () => (stage = "reply"));
      }
    });
    request.on("response", (incoming) => {
      response = incoming;
      clearTimeout(timer);
      timer = setTimeout(stop, Math.min(REPLY_BODY_MS, deadline - performance.now()));
      let bytes = 0;
      incoming.on("data", (chunk: Buffer) => {
        if (bytes < MAX_REPLY_BYTES) chunks.push(chunk.subarray(0, MAX_REPLY_BYTES - bytes));
        bytes += chunk.length;
        if (bytes > MAX_REPLY_BYTES) stop();
      });
      incoming.on("end", stop).on("error", stop);
    });
    // The status 101 comes as an event of its own, and hands over the socket.
    request.on("upgrade", (incoming, socket) => {
      response = incoming;
      socket.destroy();
      stop();
    });
    request.on("error", stop);
    request.end(body);
  });
}

/** Node's messages name the address, so only the code is kept. */
function codeOf(cause: string | Error | undefined): string {
  if (typeof cause === "string") return cause;
  return cause !== undefined && "code" in cause && typeof cause.code === "string" ? cause.code : "unknown error";
}
