/**
 * A plain interpreter of AWS IoT Events detector models, under their default method BATCH: in each group of events, all
 * conditions are evaluated before any action. A timer's run has no input.
 */

type Action = {
  setVariable?: { variableName: string; value: string };
  setTimer?: { timerName: string; seconds: number };
  resetTimer?: { timerName: string };
  sns?: { targetArn: string };
};
type ModelEvent = { condition: string; actions?: Action[]; nextState?: string };
type Group = { events?: ModelEvent[]; transitionEvents?: ModelEvent[] };
type State = { stateName: string; onEnter?: Group; onInput?: Group; onExit?: Group };
export type Model = { initialStateName: string; states: State[] };
type Trigger = { message?: object; timer?: string };

export class Detector {
  state: State | undefined;
  /** The last part of the ARN of each SNS topic that was sent to. */
  readonly topics: string[] = [];
  /** The transition events that were taken. */
  readonly taken = new Set<ModelEvent>();
  readonly #model: Model;
  readonly #variables: Record<string, unknown> = {};
  readonly #timers = new Map<string, { seconds: number; ends: number }>();
  #seconds = 0;

  constructor(model: Model) {
    this.#model = model;
  }

  /** Ends the timers that are due, and then takes the message. */
  receive(seconds: number, message: object) {
    for (;;) {
      // IoT Events gives no order for timers that end together. Here the shorter goes first.
      const [due] = [...this.#timers]
        .filter(([, { ends }]) => ends <= seconds)
        .sort(([, a], [, b]) => a.ends - b.ends || a.seconds - b.seconds);
      if (due === undefined) break;
      this.#seconds = due[1].ends;
      this.#timers.delete(due[0]);
      this.#run({ timer: due[0] });
    }
    this.#seconds = seconds;
    if (this.state === undefined) this.#enter(this.#model.initialStateName, { message });
    this.#run({ message });
  }

  #run(trigger: Trigger) {
    const { onInput, onExit } = this.state as State;
    const [transition] = this.#holding(onInput?.transitionEvents, trigger);
    this.#act(this.#holding(onInput?.events, trigger), trigger);
    if (transition?.nextState === undefined) return;
    this.taken.add(transition);
    this.#act([transition], trigger);
    this.#act(this.#holding(onExit?.events, trigger), trigger);
    this.#enter(transition.nextState, trigger);
  }

  #enter(name: string, trigger: Trigger) {
    this.state = this.#model.states.find(({ stateName }) => stateName === name);
    this.#act(this.#holding(this.state?.onEnter?.events, trigger), trigger);
  }

  #holding(events: ModelEvent[] | undefined, trigger: Trigger) {
    return (events ?? []).filter(({ condition }) => this.#evaluate(condition, trigger) === true);
  }

  #act(events: ModelEvent[], trigger: Trigger) {
    for (const { setVariable, setTimer, resetTimer, sns } of events.flatMap(({ actions = [] }) => actions)) {
      if (setVariable) this.#variables[setVariable.variableName] = this.#evaluate(setVariable.value, trigger);
      if (sns) this.topics.push(sns.targetArn.replace(/.*:/, ""));
      const name = (setTimer ?? resetTimer)?.timerName ?? "";
      const seconds = (setTimer ?? this.#timers.get(name))?.seconds;
      if (seconds !== undefined) this.#timers.set(name, { seconds, ends: this.#seconds + seconds });
    }
  }

  /** The models' expressions are also JavaScript. They test for an undefined variable by `x != x`, as with NaN. */
  #evaluate(expression: string, { message, timer }: Trigger): unknown {
    return new Function("$input", "$variable", "timeout", "currentInput", `return ${expression}`)(
      new Proxy({}, { get: () => message ?? {} }),
      new Proxy(this.#variables, { get: (variables, name: string) => variables[name] ?? Number.NaN }),
      (name: string) => name === timer,
      () => message !== undefined,
    );
  }
}
