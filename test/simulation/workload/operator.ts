/** The tenant's operator, who deploys, rolls back, reevaluates, redrives and deletes, all over HTTP. */
import type { Fact } from "../../../shared/engine/types.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import type { Activation, KeptEvent } from "../model/history.ts";
import { between, MINUTE, SECOND } from "../world/world.ts";
import type { Budget } from "./budget.ts";
import { BASE, call, deleteSubject, type Fleet, insist, type Request } from "./fleet.ts";
import { dataRulesOf, type Edition, FIRST_EDITION, rulesOf } from "./rules.ts";

const PATH: string = `/bases/${BASE}`;

export class Operator {
  readonly #fleet: Fleet;
  readonly #dice: Dice;
  readonly #activations: Activation[];

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
    this.#dice = fleet.world.diceFor(`${fleet.tenant} operator`);
    this.#activations = fleet.history.activations;
  }

  async run(budget: Budget): Promise<void> {
    const { features, world, history } = this.#fleet;
    const dice = this.#dice;
    const deploys = features.has("edits") || features.has("declarations");
    while (budget.events > 0) {
      // Some steps come so close together that containers still hold the version before last.
      await world.scheduler.sleep(dice.chance(20) ? between(dice, 0, 8 * SECOND) : between(dice, MINUTE, 8 * MINUTE));
      if (budget.isPaused) continue;
      await dice.weigh<Promise<void> | void>(
        [deploys && 3, () => this.publish(this.#nextEdition())],
        [deploys && 3, () => this.rollBack(dice.chance(70) ? this.#activations.at(-2) : dice.pick(this.#activations))],
        [features.has("deletions"), () => deleteSubject(this.#fleet, dice.pick(history.devices).site)],
        [1, () => this.redrive()],
      );
      if (deploys && dice.chance(50)) await this.reevaluate();
    }
  }

  publish(edition: Edition = FIRST_EDITION): Promise<void> {
    const body = rulesOf(edition) + (this.#fleet.features.has("shared-data") ? dataRulesOf(edition) : "");
    return this.#activate("deploys", edition, { method: "PUT", path: PATH, body });
  }

  async rollBack(to: Activation | undefined): Promise<void> {
    if (to === undefined || to.version === this.#activations.at(-1)?.version) return;
    const body = { version: to.version };
    await this.#activate("rollbacks", to.edition, { method: "POST", path: `${PATH}/activate`, body });
  }

  async reevaluate(): Promise<void> {
    this.#note("reevaluations");
    await insist(this.#fleet, { method: "POST", path: `${PATH}/reevaluate` }, 202);
  }

  async redrive(): Promise<void> {
    // A fatal event would block its subject for hours again, each time.
    if (this.#fleet.history.fatalEvents.size > 0) return;
    this.#note("redrives");
    await insist(this.#fleet, { method: "POST", path: "/redrive", body: {} }, 200);
  }

  /** Gives `undefined` if there is no such subject. */
  async factsOf(subject: string): Promise<Fact[] | undefined> {
    const request = { method: "GET", path: `${PATH}/subjects/${subject}` };
    return (await insist<{ facts?: Fact[] }>(this.#fleet, request, 200, 404)).body.facts;
  }

  async eventsOf(subject: string): Promise<KeptEvent[]> {
    const events: KeptEvent[] = [];
    for (let query: string | undefined = ""; query !== undefined; ) {
      const request: Request = { method: "GET", path: `${PATH}/subjects/${subject}/events?limit=400${query}` };
      const { body } = await insist<{ events?: KeptEvent[]; cursor?: string }>(this.#fleet, request, 200, 404);
      events.push(...(body.events ?? []));
      query = body.cursor ? `&cursor=${encodeURIComponent(body.cursor)}` : undefined;
    }
    this.#fleet.world.trace.count("kept events read", events.length);
    return events;
  }

  /** The subjects in which an output holds, by the index. */
  async holdersOf(goal: string): Promise<string[]> {
    const request = { method: "GET", path: `${PATH}/subjects?holds=${goal}` };
    const { body } = await insist<{ subjects: { subject: string }[] }>(this.#fleet, request, 200);
    return body.subjects.map(({ subject }) => subject);
  }

  /** A deletion that is cut short is finished by the next. */
  async deleteBase(): Promise<void> {
    this.#note("bases deleted");
    while ((await call(this.#fleet, { method: "DELETE", path: PATH })).status >= 500);
  }

  async #activate(kind: string, edition: Edition, request: Request): Promise<void> {
    const { now } = this.#fleet.world.scheduler;
    const askedAt = now();
    this.#note(kind, JSON.stringify(edition));
    const { version } = (await insist<{ version: number }>(this.#fleet, request, 200)).body;
    this.#activations.push({ version, edition, askedAt, answeredAt: now() });
  }

  #nextEdition(): Edition {
    const { features } = this.#fleet;
    const dice = this.#dice;
    const edition: Edition = { ...FIRST_EDITION, number: this.#activations.length + 1 };
    if (features.has("edits")) {
      edition.limit = dice.pick([80, 85]);
      edition.ships = dice.pick(["all", "to customers", "large"]);
    }
    if (features.has("declarations")) {
      edition.support = dice.pick(["warm", "hot"]);
      edition.isLean = dice.chance(40);
    }
    return edition;
  }

  #note(kind: string, detail: string = ""): void {
    const { world, tenant } = this.#fleet;
    world.trace.count(kind);
    world.trace.note(`${tenant} operator`, `${kind} ${detail}`);
  }
}
