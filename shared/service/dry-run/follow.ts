/**
 * Follows a dry run's messages from subject to subject, to a fixed point. A subject's outcome depends only on its
 * stored state and its incoming channels, so it is recomputed whenever one of those channels changes. This needs no
 * state in the service, so it works across pages: the client runs it over HTTP, and the service runs it for a single
 * page.
 */
import { groupBy } from "../../core/group-by.ts";
import type { Channel, Difference, Forecast, Inbox } from "./schemas.ts";
import { differs } from "./totals.ts";

/** Returns a forecast for each inbox, or `undefined` if it cannot continue. */
export type Forecaster = (inboxes: Inbox[]) => Promise<Forecast[] | undefined>;

/** `cutShort` names the reached subjects that were not followed to the end. */
export type Reach = { reached: Difference[]; cutShort: string[] };

/**
 * Each round follows every message by one hop. The bound is needed because two subjects can reply to each other
 * forever.
 */
const MAX_ROUNDS: number = 64;

/** `differences` and `channels` are what each subject would do by itself, before it receives any message. */
export async function follow(
  { differences, channels }: { differences: Difference[]; channels: Channel[] },
  forecast: Forecaster,
): Promise<Reach | undefined> {
  const post = new Post();
  for (const [from, sent] of groupBy(channels, (channel) => channel.from)) post.replace(from, sent);
  const latest = new Map<string, Forecast>();
  for (let round = 0; round < MAX_ROUNDS && post.changed.size > 0; round++) {
    const forecasts = await forecast(post.takeChanged());
    if (forecasts === undefined) return undefined;
    for (const each of forecasts) {
      latest.set(each.difference.subject, each);
      post.replace(each.difference.subject, each.channels);
    }
  }
  const own = new Map(differences.map((difference) => [difference.subject, JSON.stringify(difference)]));
  const reached = [...latest.values()]
    .map(({ difference }) => difference)
    .filter((each) => (own.has(each.subject) ? own.get(each.subject) !== JSON.stringify(each) : differs(each)));
  const unfinished = [...latest].flatMap(([subject, { cutShort }]) => (cutShort ? [subject] : []));
  return { reached, cutShort: [...unfinished, ...post.changed] };
}

/** The channels between subjects, by sender and by receiver. */
class Post {
  /** The subjects whose inbox has changed since their last forecast. */
  readonly changed: Set<string> = new Set();
  readonly #byReceiver: Map<string, Map<string, Channel>> = new Map();
  readonly #bySender: Map<string, Channel[]> = new Map();

  replace(from: string, channels: Channel[]): void {
    const receivers = new Set(channels.map(({ to }) => to));
    for (const { to } of this.#bySender.get(from) ?? []) {
      if (!receivers.has(to) && this.#byReceiver.get(to)?.delete(from)) this.changed.add(to);
    }
    this.#bySender.set(from, channels);
    for (const channel of channels) {
      const inbox = this.#byReceiver.get(channel.to) ?? new Map<string, Channel>();
      if (JSON.stringify(inbox.get(from)) !== JSON.stringify(channel)) this.changed.add(channel.to);
      this.#byReceiver.set(channel.to, inbox.set(from, channel));
    }
  }

  takeChanged(): Inbox[] {
    const inboxes = [...this.changed].map((subject) => ({
      subject,
      channels: [...(this.#byReceiver.get(subject)?.values() ?? [])],
    }));
    this.changed.clear();
    return inboxes;
  }
}
