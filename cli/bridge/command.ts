/** `ponens bridge`: between an MQTT broker and a service. */
import { type Command, Option } from "commander";
import { addCommand, repeated, wholeNumber } from "../flags/flags.ts";
import { listedNames } from "../flags/outputs.ts";
import type { Terminal } from "../output/terminal.ts";
import { addServiceFlags } from "../remote/flags.ts";
import { findBroker } from "./broker.ts";
import { Report } from "./report.ts";
import { checkInbound, type Flags, readPublishing } from "./settings.ts";

const ENVIRONMENT: string =
  "\nThe broker's login is read from its URL, or PONENS_MQTT_USERNAME and PONENS_MQTT_PASSWORD.";

export function register(program: Command, terminal: Terminal): void {
  const level = (flags: string, description: string, rival: string): Option =>
    new Option(flags, description).argParser(wholeNumber(1)).conflicts(rival);
  const command = addCommand(program, "bridge", "Send MQTT messages to a service as events, and publish its changes.", [
    "ponens bridge --mqtt mqtt://127.0.0.1 --topic 'plant/+/telemetry' --subject-level 2",
    "ponens bridge --mqtt mqtt://127.0.0.1 --topic 'plant/+/+' --subject-level 2 --field-level 3 --publish 'alerts/{subject}'",
  ])
    .optionsGroup("The broker:")
    .option("--mqtt <url>", "mqtt://, mqtts://, ws:// or wss:// (default: PONENS_MQTT_URL)")
    .addOption(new Option("--mqtt-version <version>", "(default: 5, if the broker has it)").choices(["3.1.1", "5"]))
    .option("--client-id <id>", "names the session (default: made from the service, the base and the topics)")
    .option("--ca <file>", "the certificate authority to trust, as PEM")
    .option("--cert <file>", "the bridge's certificate, as PEM")
    .option("--key <file>", "the private key of that certificate")
    .option("--state <file>", "where it notes how far it has come (default: under ~/.local/state/ponens)")
    .optionsGroup("From the broker:")
    .option("--topic <filter>", "what to subscribe to; may be repeated", repeated)
    .addOption(level("--subject-level <number>", "the level of the topic that names the subject, from 1", "subject"))
    .option("--subject <path>", "the field that names the subject")
    .option("--field <name>", "the field that a bare number or word is the value of")
    .addOption(level("--field-level <number>", "the level of the topic that names that field", "field"))
    .option("--time <path>", "the field that holds the time (default: arrival at the service)")
    .option("--id <path>", "the field that holds the id; a repeat changes nothing")
    .option("--each <path>", "the records inside each message, such as 'readings[*]'")
    .option("--retained", "take the retained messages too, when it first subscribes")
    .optionsGroup("To the broker:")
    .option("--publish <topic>", "publish changes to this topic, such as 'plant/{subject}/changes'")
    .option("--on <names>", "only these outputs and emitted events, +name, -name or rejected", listedNames)
    .option("--body <json>", "a JSON template, or @FILE, in place of the output as on the queue")
    .action((flags: Flags) => bridge(flags, terminal));
  addServiceFlags(command).addHelpText("after", ENVIRONMENT);
}

async function bridge(flags: Flags, terminal: Terminal): Promise<void> {
  const broker = findBroker(flags, terminal.env);
  checkInbound(flags);
  const report = new Report(flags, terminal);
  const publishing = await readPublishing(flags, report, terminal);
  const { runBridge } = await import("./run.ts");
  const interrupted = new AbortController();
  // With no listener left, a second Ctrl-C ends the process at once.
  const interrupt = (): void => {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
    interrupted.abort();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  try {
    await runBridge({ flags, broker, publishing, env: terminal.env }, report, interrupted.signal);
  } finally {
    interrupt();
  }
}
