/** Publishes the outputs in a base's feed. The place in the feed is saved once the broker has acknowledged them. */
import { setTimeout as sleep } from "node:timers/promises";
import { ApiError } from "../../client/api-error.ts";
import type { BaseDeclarations, FeedPage, Output } from "../../client/types.ts";
import { formatTime } from "../../shared/core/time.ts";
import { EVERY_CHANGE, REJECTED, wants } from "../../shared/service/destinations/filter.ts";
import { renderBody, renderTopic } from "../../shared/service/destinations/template.ts";
import { hintFor } from "../../shared/simulate/cases/names.ts";
import type { Connection } from "./connection.ts";
import type { Context } from "./inbound.ts";
import type { Link } from "./link.ts";
import { type Reason, show } from "./report.ts";
import type { Publishing } from "./settings.ts";
import { levelsOf, matches, topicProblem } from "./topics.ts";

type Publication = { output: string; topic: string; body: string };

const POLL_MS: number = 250;
const PAGE_COMMITS: number = 500;
/** A broker may refuse a publication by closing the connection. After so many in a row, it counts as refused. */
const MAX_CLOSED_CONNECTIONS: number = 4;
/** MQTT repeats a publication only on a new connection, so one that a throttling broker has dropped would wait for ever. */
const ANSWER_MS: number = 30_000;
const TRUNCATED: Reason = { code: "output-too-large", message: "it is too large for the feed; read the outputs queue" };

export class Outbound {
  readonly #settings: Publishing;
  readonly #context: Context;

  constructor(settings: Publishing, context: Context) {
    this.#settings = settings;
    this.#context = context;
  }

  /** Checks that the feed can be read. A first start fixes its place now, before any message can cause a change. */
  async start(signal: AbortSignal): Promise<void> {
    const { base, file, retrier } = this.#context;
    const { cursor } = await retrier.run(() => base.feed({ limit: 1 }), signal);
    if (file.state.feed === undefined) file.save({ feed: { cursor, at: Date.now() } });
    if (this.#settings.on !== undefined)
      this.#checkNames(this.#settings.on, await retrier.run(() => base.declarations(), signal));
  }

  /** The declarations do not list emitted events, so only a name that is like an output's is taken for a mistake. */
  #checkNames(on: string[], { attributes, facts }: BaseDeclarations): void {
    const outputs = [...attributes, ...facts].filter(({ output }) => output).map(({ name }) => name);
    for (const name of on.map((entry) => entry.replace(/^[+-]/, ""))) {
      if (outputs.includes(name) || name === EVERY_CHANGE || name === REJECTED) continue;
      const hint = hintFor(name, [...outputs, REJECTED]);
      if (hint?.startsWith("did you mean"))
        this.#context.report.warn("unknown-output", `--on: ${show(name)} is not an output; ${hint}`);
    }
  }

  /** Once `stop` is aborted it finishes the page that it has, unless `signal` is aborted too. */
  async run(link: Link, stop: AbortSignal, signal: AbortSignal): Promise<void> {
    const { file, retrier } = this.#context;
    while (!stop.aborted) {
      const { outputs, cursor } = await retrier.run(() => this.#readPage(), stop);
      const publications = outputs.flatMap((output) => this.#render(output));
      await this.#publishAll(link, publications, signal);
      if (cursor !== file.state.feed?.cursor) file.save({ feed: { cursor, at: Date.now() } });
      else await sleep(POLL_MS, undefined, { signal: stop });
    }
  }

  async #readPage(): Promise<FeedPage> {
    const { base, file, report } = this.#context;
    const { cursor, at = Date.now() } = file.state.feed ?? {};
    try {
      return await base.feed({ cursor, limit: PAGE_COMMITS });
    } catch (error) {
      if (!(error instanceof ApiError && error.code === "bad-cursor")) throw error;
      const problem = "the saved place is in the feed of another base, or of one that was deleted";
      report.warn("new-feed", `${problem}; publishing this base's changes since ${formatTime(at)}`);
      return base.feed({ since: at, limit: PAGE_COMMITS });
    }
  }

  #render(output: Output): Publication[] {
    const { on, subscribed } = this.#settings;
    // The feed keeps a very large change without its facts.
    const isTruncated = output.type === "change" && !wants(undefined, output);
    if (!isTruncated && !wants(on, output)) return [];
    const topic = renderTopic(this.#settings.topic, output, on);
    const problem = isTruncated ? TRUNCATED : problemOf(topic, subscribed);
    if (problem === undefined) return [{ output: output.id, topic, body: renderBody(this.#settings, output, on) }];
    this.#context.report.unpublished(topic, output.id, problem);
    return [];
  }

  /** After a connection has ended, the first that is left goes alone, to find out whether it was the cause. */
  async #publishAll(link: Link, publications: Publication[], signal: AbortSignal): Promise<void> {
    let left = publications;
    for (let closed = 0; left[0] !== undefined; ) {
      const first = left[0];
      const connection = await link.connection(signal);
      const answered = await this.#publish(connection, closed > 0 ? [first] : left, signal);
      left = left.filter((publication) => !answered.has(publication));
      closed = answered.has(first) ? 0 : closed + 1;
      if (closed < MAX_CLOSED_CONNECTIONS) continue;
      const message = "the broker closes the connection each time; is the topic allowed, and the body not too large?";
      this.#context.report.unpublished(first.topic, first.output, { code: "publish-refused", message });
      [left, closed] = [left.slice(1), 0];
    }
  }

  /** Publishes in order, until all are answered or the connection ends. Returns those that the broker answered. */
  #publish(connection: Connection, publications: Publication[], signal: AbortSignal): Promise<Set<Publication>> {
    const { report } = this.#context;
    const answered = new Set<Publication>();
    const queue = publications.values();
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const silence = setTimeout(() => {
        report.warn("no-answer", `the broker has acknowledged no publication for ${ANSWER_MS / 1000} s`);
        void connection.close();
      }, ANSWER_MS);
      const abort = (): void => {
        reject(signal.reason);
        finish();
      };
      const finish = (): void => {
        clearTimeout(silence);
        signal.removeEventListener("abort", abort);
        stopListening();
        resolve(answered);
      };
      const publishNext = (): void => {
        const publication = queue.next().value;
        if (publication === undefined) return;
        const { topic, body, output } = publication;
        connection.publish(topic, body, (refusal) => {
          silence.refresh();
          if (refusal) report.unpublished(topic, output, { code: "publish-refused", message: refusal.message });
          else report.totals.published++;
          if (answered.add(publication).size === publications.length) finish();
          else publishNext();
        });
      };
      signal.addEventListener("abort", abort);
      const stopListening = connection.onEnd(finish);
      for (let i = 0; i < connection.sendMaximum; i++) publishNext();
    });
  }
}

function problemOf(topic: string, subscribed: string[]): Reason | undefined {
  const problem = topicProblem(topic);
  if (problem !== undefined) return { code: "bad-topic", message: problem };
  const loop = subscribed.find((filter) => matches(levelsOf(filter), topic.split("/")));
  if (loop === undefined) return undefined;
  return { code: "loop", message: `its topic matches --topic ${show(loop)}, so it would come back as a reading` };
}
