import type { Row } from "../memory/rows.ts";
import type { TrailedMap } from "../memory/trail.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { RuleNetwork } from "../rules/rule-network.ts";
import type { Marks } from "../state/marks.ts";
import type { RemovedKey, RemovedKeys } from "../state/removed-keys.ts";
import type { Bases } from "./basis.ts";
import type { Difference } from "./differences.ts";
import type { SuspendedFirings } from "./suspended-firings.ts";

/** What the record of other versions needs of a subject. */
export type VersionContext = {
  readonly memory: WorkingMemory;
  readonly network: RuleNetwork;
  readonly bases: Bases;
  /** The base facts that have come and gone since conclusions last settled. They are noted only while it has former firings or timers. */
  differences: Difference[] | undefined;
  /** Whether this run follows from a change of version, here or at a supporter, and from no event. */
  followsMove: boolean;
  suspended: SuspendedFirings | undefined;
  readonly removedKeys: RemovedKeys | undefined;
  noteRemoved(removed: RemovedKey, expires?: number): void;
  readonly marks: TrailedMap<Row, Marks> | undefined;
};
