type Cleanup = () => unknown;

/** What has been started, to be stopped in reverse order, once. */
export class Teardown {
  readonly #steps: Cleanup[] = [];
  #done: Promise<void> | undefined;

  add(step: Cleanup): void {
    this.#steps.unshift(step);
  }

  run(): Promise<void> {
    this.#done ??= this.#runSteps();
    return this.#done;
  }

  /** Runs `start`, and if that fails, stops whatever it had started. */
  async unlessStarted<Started>(start: () => Promise<Started>): Promise<Started> {
    try {
      return await start();
    } catch (error) {
      await this.run();
      throw error;
    }
  }

  async #runSteps(): Promise<void> {
    for (const step of this.#steps) await step();
  }
}
