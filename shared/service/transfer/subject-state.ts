/** Converts between a subject's metadata and the state that its record in an export has. */
import { createHash } from "node:crypto";
import { PonensError } from "../../core/errors.ts";
import type { Config } from "../config.ts";
import { hashOf } from "../infer/apply/idempotency.ts";
import { type RelayHeader, readEnvelope } from "../queue/messages.ts";
import { type Buffered, newMetadata, type SubjectMetadata } from "../store/subjects/metadata.ts";
import type { SubjectId } from "../store/table.ts";
import { silentUntil } from "../versions.ts";
import type { SubjectState } from "./records.ts";

/** The activation of a base, and the revision of its shared data. */
export type BaseState = { activation: number; data?: number };

type ExportedMessage = NonNullable<SubjectState["buffered"]>[number];

export function exportedState(metadata: SubjectMetadata, base: BaseState): SubjectState {
  const { life, version, ids, packs, receipts, unfinished, anchor, anchorFrom, slowUntil, setBack } = metadata;
  const { data = 0, viaIntake, confirmed, buffered, supports } = metadata;
  const current = base.data ?? 0;
  const deadline = silentUntil(metadata) + 1;
  return {
    life,
    version,
    // Data that was set during the export is not in it, so such a subject has yet to move to the data that is.
    revision: (data > current ? Math.max(0, current - 1) : data) || undefined,
    deadline: data !== current && Number.isFinite(deadline) ? deadline : undefined,
    unmoved: metadata.activation === base.activation ? undefined : true,
    ...{ ids, packs, receipts, unfinished, anchor, anchorFrom, slowUntil, setBack, viaIntake, confirmed },
    senders: metadata.senders.map(([sender, seen]) => [sender, seen]),
    buffered: buffered?.map(({ envelope: { events, relay }, ...message }) => ({ ...message, events, relay })),
    supports: supports.length === 0 ? undefined : supports,
  };
}

/**
 * Every subject gets a new life, and counts its outputs and messages from 1 again. With the old life, its ids would
 * repeat those that the original has used since the export, and a receiver that was exported later than its sender would
 * drop that sender's next messages as repeats.
 */
export function importedMetadata(
  { life, revision = 0, unmoved, senders, buffered, supports = [], ...same }: SubjectState,
  id: SubjectId,
  base: BaseState,
  { limits }: Config,
  now: number,
): SubjectMetadata {
  if (revision > (base.data ?? 0)) throw new PonensError("bad-export", "its shared data is later than the base's");
  const importMessage = ({ events, relay, ...message }: ExportedMessage): Buffered => {
    const { tenant, base: name, generation, subject } = id;
    const envelope = readEnvelope({ tenant, base: name, generation, subject, events, relay });
    const header: RelayHeader | undefined = envelope.relay && {
      ...envelope.relay,
      life: newLife(id, hashOf(envelope.relay.life)),
      sequence: 0,
      budgets: envelope.relay.budgets.map(([hops, left]) => [hops, Math.min(left, limits.messages)]),
    };
    return { ...message, envelope: { ...envelope, ...(header && { relay: header }) } };
  };
  return {
    ...newMetadata(),
    ...same,
    confirmed: same.confirmed,
    life: newLife(id, hashOf(life)),
    activation: base.activation - (unmoved ? 1 : 0),
    data: revision || undefined,
    committedAt: now,
    senders: senders.map(([sender, seen]) => [hashOf(newLife(id, sender)), seen, 0]),
    buffered: buffered?.map(importMessage).sort((a, b) => a.time - b.time),
    supports,
  };
}

/** A receiver knows its senders only by the hashes of their lives, so the new life is made from that hash. */
function newLife({ tenant, base, generation }: SubjectId, hashOfLife: string): string {
  return createHash("sha256").update([tenant, base, generation, hashOfLife].join()).digest("hex").slice(0, 16);
}
