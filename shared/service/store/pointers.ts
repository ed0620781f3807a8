/**
 * The pointer is the only mutable item of a rule base, and says which version and which shared data are active. Deleting
 * the base empties the item but keeps it, so that activation numbers keep increasing if the name is used again.
 */
import { randomBytes } from "node:crypto";
import type { Subscription } from "./destinations/types.ts";
import { type Manifest, manifestText, readManifestText } from "./shared-data/manifest.ts";
import { type BaseId, type DynamoTable, type Item, joinKey, type Key, keyOf } from "./table.ts";
import {
  FORMAT_NAME,
  FORMAT_VALUE,
  getStamped,
  type Page,
  type PageRequest,
  readPage,
  tenantPartition,
  type Update,
  updateIf,
} from "./tenancy/items.ts";

export type BaseName = { tenant: string; base: string };

export type ActivePointer = {
  generation: string;
  version: number;
  /** Rises with each publish, rollback, change of shared data or of destinations, and deletion. */
  activation: number;
  /** Epoch milliseconds. */
  activatedAt: number;
  ruleCount: number;
  /** Whether the base's indexes are spread over several keys. Once set, it stays for the generation. */
  sharded?: boolean;
  /** The revision of the shared data. It and the manifest are absent until some is set. */
  data?: number;
  manifest?: Manifest;
  /** The webhooks. They are here so that `infer` learns of them with no call of its own. */
  destinations?: Subscription[];
};

/** `seen` is the manifest that the writer relied on, and `data` is the one to put in its place. */
export type PointerMove = {
  version: number;
  ruleCount: number;
  now: number;
  replacing?: number;
  seen?: Manifest;
  data?: Manifest;
};

/** `replacing` is the activation that the name had when the import began, and `latest` the highest version. */
export type ImportedPointer = Omit<ActivePointer, "generation" | "ruleCount" | "data"> & {
  /** Absent until the active version is stored. */
  ruleCount?: number;
  latest: number;
  replacing: number;
};

const PREFIX: string = "base#";
const SET_MANIFEST: string = "manifest = :manifest, dataStamp = :stamp, dataOf = :generation";

export async function readPointer(table: DynamoTable, name: BaseName): Promise<ActivePointer | undefined> {
  return pointerOf(await getStamped(table, pointerKey(name)));
}

export function listPointers(
  table: DynamoTable,
  tenant: string,
  page: PageRequest,
): Promise<Page<ActivePointer & { base: string }>> {
  return readPage(table, { pk: tenantPartition(tenant), prefix: PREFIX }, page, (item: Item) => {
    const pointer: ActivePointer | undefined = pointerOf(item);
    return pointer && { ...pointer, base: keyOf(item).sk.slice(PREFIX.length) };
  });
}

/** Takes a version number that no other publisher has, and starts a generation if there is none. */
export async function reserveVersion(
  table: DynamoTable,
  name: BaseName,
): Promise<{ generation: string; version: number }> {
  const item: Item | undefined = await updateIf(table, pointerKey(name), {
    UpdateExpression: "SET #format = :format, #generation = if_not_exists(#generation, :new) ADD #latest :one",
    ExpressionAttributeNames: { ...FORMAT_NAME, "#generation": "generation", "#latest": "latest" },
    ExpressionAttributeValues: { ...FORMAT_VALUE, ":new": { S: randomBytes(6).toString("hex") }, ":one": { N: "1" } },
  });
  return { generation: item?.generation?.S ?? "", version: Number(item?.latest?.N) };
}

/**
 * Makes a stored version the active one, with other shared data if `data` is given. Gives `undefined` if the base was
 * deleted, `replacing` is not active, or the manifest is no longer `seen`.
 */
export async function movePointer(
  table: DynamoTable,
  base: BaseId,
  to: PointerMove,
): Promise<ActivePointer | undefined> {
  // The last clause lets the SDK repeat a write whose reply was lost.
  const expected: string = " AND (version = :replacing OR version = :version)";
  const unchanged = whileManifestIs(base, to.seen);
  const setData = to.data === undefined ? "" : `, ${SET_MANIFEST}`;
  return pointerOf(
    await updateIf(table, pointerKey(base), {
      ...unchanged,
      UpdateExpression: `SET version = :version, ruleCount = :rules, activatedAt = :now${setData} ADD activation :one`,
      ConditionExpression: `${unchanged.ConditionExpression}${to.replacing === undefined ? "" : expected}`,
      ExpressionAttributeValues: {
        ...unchanged.ExpressionAttributeValues,
        ...(to.data && manifestValues(to.data)),
        ":version": { N: String(to.version) },
        ":rules": { N: String(to.ruleCount) },
        ":now": { N: String(to.now) },
        ":one": { N: "1" },
        ...(to.replacing === undefined ? {} : { ":replacing": { N: String(to.replacing) } }),
      },
    }),
  );
}

/** Stores another manifest for the same data, which moves no subject. Returns false if the manifest is not `seen`. */
export async function restateManifest(
  table: DynamoTable,
  base: BaseId,
  seen: Manifest,
  manifest: Manifest,
): Promise<boolean> {
  const unchanged = whileManifestIs(base, seen);
  const written = await updateIf(table, pointerKey(base), {
    ...unchanged,
    UpdateExpression: `SET ${SET_MANIFEST}`,
    ExpressionAttributeValues: { ...unchanged.ExpressionAttributeValues, ...manifestValues(manifest) },
  });
  return written !== undefined;
}

/** Returns false if the base was deleted, or has had an activation since `seen`. */
export async function setSubscriptions(
  table: DynamoTable,
  seen: BaseName & ActivePointer,
  destinations: Subscription[],
): Promise<boolean> {
  const written = await updateIf(table, pointerKey(seen), {
    UpdateExpression: "SET destinations = :new, destinationsOf = :generation ADD activation :one",
    // The last clause lets the SDK repeat a write whose reply was lost.
    ConditionExpression: "#generation = :generation AND (activation = :seen OR destinations = :new)",
    ExpressionAttributeNames: { "#generation": "generation" },
    ExpressionAttributeValues: {
      ":new": { S: JSON.stringify(destinations) },
      ":generation": { S: seen.generation },
      ":seen": { N: String(seen.activation) },
      ":one": { N: "1" },
    },
  });
  return written !== undefined;
}

function whileManifestIs({ generation }: BaseId, seen: Manifest | undefined): Update {
  const same = seen === undefined ? "(attribute_not_exists(dataOf) OR dataOf <> :generation)" : "dataStamp = :seen";
  return {
    ConditionExpression: `#generation = :generation AND ${same}`,
    ExpressionAttributeNames: { "#generation": "generation" },
    ExpressionAttributeValues: { ":generation": { S: generation }, ...(seen && { ":seen": { S: seen.stamp } }) },
  };
}

function manifestValues(manifest: Manifest): Item {
  return { ":manifest": { S: manifestText(manifest) }, ":stamp": { S: manifest.stamp } };
}

/**
 * Marks the base as deleted, and returns the generations whose data must still be removed. They stay listed until
 * `forgetGeneration`, so that the next deletion can finish an interrupted one.
 */
export async function retirePointer(table: DynamoTable, name: BaseName): Promise<string[]> {
  const before: Item | undefined = await getStamped(table, pointerKey(name));
  const generation: string | undefined = before?.generation?.S;
  if (generation === undefined) return before?.retired?.SS ?? [];
  await updateIf(table, pointerKey(name), {
    UpdateExpression:
      "REMOVE #generation, #latest, version, ruleCount, activatedAt, sharded, manifest, dataStamp, dataOf, " +
      "destinations, destinationsOf ADD activation :one, retired :ended",
    ConditionExpression: "#generation = :generation",
    ExpressionAttributeNames: { "#generation": "generation", "#latest": "latest" },
    ExpressionAttributeValues: { ":generation": { S: generation }, ":ended": { SS: [generation] }, ":one": { N: "1" } },
  });
  return [...(before?.retired?.SS ?? []), generation];
}

/** A deleted base has one too. It is 0 for a name that was never used. */
export async function readActivation(table: DynamoTable, name: BaseName): Promise<number> {
  return Number((await getStamped(table, pointerKey(name)))?.activation?.N ?? 0);
}

/** Makes an imported generation the base, unless the name has been activated since the import began. */
export async function adoptGeneration(table: DynamoTable, base: BaseId, imported: ImportedPointer): Promise<void> {
  const { version, latest, activation, activatedAt, ruleCount = 0, replacing, sharded = false, manifest } = imported;
  const numbers = Object.entries({ version, latest, activation, activatedAt, ruleCount });
  // A first publish that failed has left a generation with no active version.
  const failed = (await getStamped(table, pointerKey(base)))?.generation?.S;
  const assignments = [
    "#format = :format, #generation = :generation, sharded = :sharded",
    ...numbers.map(([name]) => `#${name} = :${name}`),
    ...(manifest ? [SET_MANIFEST] : []),
  ];
  await updateIf(table, pointerKey(base), {
    UpdateExpression: `SET ${assignments.join(", ")}${failed === undefined ? "" : " ADD retired :failed"}`,
    ConditionExpression:
      "attribute_not_exists(#version) AND (attribute_not_exists(#activation) OR #activation = :replacing)",
    ExpressionAttributeNames: {
      ...FORMAT_NAME,
      "#generation": "generation",
      ...Object.fromEntries(numbers.map(([name]) => [`#${name}`, name])),
    },
    ExpressionAttributeValues: {
      ...FORMAT_VALUE,
      ...Object.fromEntries(numbers.map(([name, value]) => [`:${name}`, { N: String(value) }])),
      ...(manifest && manifestValues(manifest)),
      ...(failed !== undefined && { ":failed": { SS: [failed] } }),
      ":generation": { S: base.generation },
      ":sharded": { BOOL: sharded },
      ":replacing": { N: String(replacing) },
    },
  });
}

export async function markSharded(table: DynamoTable, base: BaseId): Promise<void> {
  await updateIf(table, pointerKey(base), {
    UpdateExpression: "SET sharded = :true",
    ConditionExpression: "#generation = :generation",
    ExpressionAttributeNames: { "#generation": "generation" },
    ExpressionAttributeValues: { ":generation": { S: base.generation }, ":true": { BOOL: true } },
  });
}

export async function forgetGeneration(table: DynamoTable, base: BaseId): Promise<void> {
  await updateIf(table, pointerKey(base), {
    UpdateExpression: "DELETE retired :ended",
    ExpressionAttributeValues: { ":ended": { SS: [base.generation] } },
  });
}

function pointerKey({ tenant, base }: BaseName): Key {
  return { pk: tenantPartition(tenant), sk: PREFIX + joinKey(base) };
}

function pointerOf(item: Item | undefined): ActivePointer | undefined {
  if (item?.generation?.S === undefined || item.version === undefined) return undefined;
  // A release that knows no shared data leaves the manifest behind when it deletes a base.
  const text = item.dataOf?.S === item.generation.S ? item.manifest?.S : undefined;
  const manifest = text === undefined ? undefined : readManifestText(text);
  return {
    generation: item.generation.S,
    version: Number(item.version.N),
    activation: Number(item.activation?.N),
    activatedAt: Number(item.activatedAt?.N),
    ruleCount: Number(item.ruleCount?.N),
    ...(item.sharded?.BOOL && { sharded: true }),
    ...(manifest && { data: manifest.revision, manifest }),
    ...(item.destinationsOf?.S === item.generation.S && { destinations: JSON.parse(item.destinations?.S ?? "[]") }),
  };
}
