/** Stores a subject that comes from another service. */

import type { SavedSubject } from "../../engine/state/saved.ts";
import { overServiceLimit } from "../limits.ts";
import type { Service } from "../service.ts";
import type { ActiveBase } from "../store/bases.ts";
import { readStored } from "../store/subjects/load.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import { writeCommit } from "../store/subjects/write.ts";
import { type SubjectId, subjectPartition } from "../store/table.ts";
import { prepareCommit } from "./commit.ts";
import { flush } from "./outbox/flush.ts";
import { Spending } from "./outbox/spending.ts";
import type { Turn } from "./scheduler.ts";
import { openUnitOfWork } from "./unit-of-work.ts";

const UNHURRIED: Turn = {
  mayWork: async () => true,
  maySend: () => true,
  goAlone: async () => {},
  timed: (work) => work(),
};

/**
 * Writes the subject, its entries in the holds index and its wake-up, and publishes nothing. `base.rules` must be those
 * that the subject is under. If the subject exists, this only finishes its outbox, so a failed call can be repeated.
 * Returns when the wake-up is due, if there is one.
 */
export async function importSubject(
  service: Service,
  base: ActiveBase,
  name: Pick<SubjectId, "subject" | "hash">,
  { saved, metadata }: { saved: SavedSubject | undefined; metadata: SubjectMetadata },
): Promise<number | undefined> {
  const id = { tenant: base.tenant, base: base.base, generation: base.generation, ...name };
  const unit = openUnitOfWork(
    service,
    { id, active: base, turn: UNHURRIED, refused: new Map(), weighsEach: false, spending: new Spending() },
    {
      metadata: { ...metadata, holds: [], wake: undefined },
      subject: saved && base.rules.restoreSubject(saved),
      unmoved: undefined,
      savedBytes: 0,
    },
  );
  Object.assign(unit, { metadataChanged: true, factsChanged: true, outputsChanged: true });
  if (metadata.data !== base.data) unit.importedReport = metadata.deadline ?? null;
  const commit = prepareCommit(unit, id, undefined);
  if (commit === "too large")
    throw overServiceLimit(service.config.serviceLimits, "subjectBytes", "bytes in one subject");
  const written = commit && (await writeCommit(service.table, id, undefined, { ...commit, isImported: true }));
  const stored = written ?? (await readStored(service.table, subjectPartition(id)));
  if (stored !== undefined) await flush(service, id, stored, UNHURRIED);
  return stored?.metadata.wake?.due;
}
