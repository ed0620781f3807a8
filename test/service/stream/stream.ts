/** Drives a rig through a stretch of time, as devices and Lambda would. */
import { ensureQueue } from "../../../infra/local/resources.ts";
import type { Output } from "../../../shared/service/queue/messages.ts";
import { brief, type Rig, SECOND, START } from "../rig.ts";

export const HEARTBEAT = `
input heartbeat: boolean expires 2m
input heat: number
output offline, overheating
rule first_contact: if heartbeat then set seen = true
rule silent: if seen and not known(heartbeat) then offline
rule overheating: if heat > 80 for 20s then overheating
`;

export const SITE = `
input heartbeat: boolean
input site: string
event ping(device: string)
input contact: boolean expires 2m
output cut_off
rule tell: if heartbeat and ?s = site then send ping(device = subject()) to ?s and set heartbeat = false
rule hear: if ping() then set contact = true and set seen = true
rule cut_off: if seen and not known(contact) then cut_off
`;

export const beat = (more: object = {}) => ({ set: { heartbeat: true, ...more } });

/** "130s m1 +offline=true": each change with its time since the start. */
export function timed(outputs: Output[]) {
  return outputs.map((output) => {
    const when = output.type === "change" ? `${(Date.parse(output.change.at) - START) / SECOND}s ` : "";
    return when + brief(output);
  });
}

/** Calls `each` after every `stepMs`, and gathers the outputs that it gives. */
export async function every(rig: Rig, stepMs: number, forMs: number, each: (second: number) => Promise<Output[]>) {
  const outputs: Output[] = [];
  for (let passed = stepMs; passed <= forMs; passed += stepMs) {
    rig.pass(stepMs);
    outputs.push(...(await each((Date.now() - START) / SECOND)));
  }
  return outputs;
}

export async function openIntake(rig: Rig, queue = "intake") {
  const url = await ensureQueue(rig.emulators.sqs, queue);
  return {
    url,
    send: (subject: string, content: object) =>
      rig.sendText(JSON.stringify({ tenant: "acme", base: "plant", subject, ...content }), "", url),
    /** Passes on all that waits, and runs the other functions after each batch. */
    async catchUp() {
      const outputs: Output[] = [];
      while ((await rig.step(url, rig.container.intake)).records.length > 0) outputs.push(...(await rig.settle()));
      return outputs;
    },
  };
}
