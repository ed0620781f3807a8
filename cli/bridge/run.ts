/** Starts the parts of a bridge, and stops them in order. */

import type { Terminal } from "../output/terminal.ts";
import { addressOf, labelOf, openBase } from "../remote/connect.ts";
import type { Broker } from "./broker.ts";
import { type Context, Inbound } from "./inbound.ts";
import { Link } from "./link.ts";
import { Outbound } from "./outbound.ts";
import type { Report } from "./report.ts";
import { Retrier } from "./retry.ts";
import type { Flags, Publishing } from "./settings.ts";
import { defaultStatePath, StateFile, shortHash } from "./state.ts";

export type Settings = { flags: Flags; broker: Broker; publishing?: Publishing; env: Terminal["env"] };

/** How long the work that is under way may take once the bridge is told to stop. */
const GRACE_MS: number = 5000;
const PROGRESS_MS: number = 1000;

/** Runs until `stop` is aborted, or until the service or the broker refuses the bridge. */
export async function runBridge(settings: Settings, report: Report, stop: AbortSignal): Promise<void> {
  const { flags, broker, publishing, env } = settings;
  const retrier = new Retrier(report);
  const ending = new AbortController();
  const { signal } = ending;
  let inbound: Inbound | undefined;
  let grace: NodeJS.Timeout | undefined;
  const onStop = (): void => {
    inbound?.close();
    grace = setTimeout(() => ending.abort(), inbound === undefined ? 0 : GRACE_MS);
  };
  if (stop.aborted) return;
  stop.addEventListener("abort", onStop);
  const progress = setInterval(() => report.showProgress(), PROGRESS_MS);
  let address: object | undefined;
  try {
    const base = await retrier.run(() => openBase(flags, { env, closed: signal }), signal);
    const clientId = flags.clientId ?? defaultClientId(flags.url ?? env.PONENS_URL ?? "", labelOf(base), flags);
    const path = flags.state ?? defaultStatePath(broker.label, clientId, env);
    const context: Context = { base, file: new StateFile(path), report, retrier };
    const outbound = publishing && new Outbound(publishing, context);
    const starting = new Inbound(flags, context);
    await outbound?.start(signal);
    await starting.start(signal);
    if (stop.aborted) return;
    inbound = starting;
    address = addressOf(base);
    const message = `Bridging ${broker.label} and ${labelOf(base)}, with its state in ${path}. Ctrl-C stops it.`;
    report.status("started", message, { ...address, state: path });
    const link = new Link({ ...broker, options: { ...broker.options, clientId } }, flags, inbound, report);
    const linked = link.run(signal);
    const work = [inbound.run(signal), outbound?.run(link, stop, signal).catch(unlessAborted)];
    try {
      await Promise.race([linked, Promise.all(work)]);
    } finally {
      ending.abort();
      await Promise.allSettled([linked, ...work]);
    }
  } catch (error) {
    unlessAborted(error);
  } finally {
    ending.abort();
    stop.removeEventListener("abort", onStop);
    clearTimeout(grace);
    clearInterval(progress);
    if (address !== undefined) report.finish(address);
  }
}

/**
 * The same command gets the same session. Bridges that differ in their service, base or topics get their own, since a
 * broker allows one connection for each id. 22 letters and digits are an id that every broker must accept.
 */
function defaultClientId(url: string, base: string, { topic = [], publish = "" }: Flags): string {
  const { origin, pathname } = new URL(url);
  const topics = topic.length > 0 ? [...new Set(topic)].sort() : ["", publish];
  return `ponens${shortHash([origin + pathname.replace(/\/+$/, ""), base, ...topics])}`;
}

function unlessAborted(error: unknown): void {
  if (!(error instanceof Error && error.name === "AbortError")) throw error;
}
