/** What the views of one rule base share. */
import { type Context, createContext } from "preact";
import { useContext } from "preact/hooks";
import type { BaseClient } from "../../client/http.ts";
import type { Scope, VersionSource } from "../../client/types.ts";
import type { Rules, Version } from "../engine/compiled.ts";
import type { Drafting } from "../rules/use-draft.ts";

export type Workspace = Drafting & {
  base: BaseClient;
  /** Absent until the base is first published. */
  active: Version | undefined;
  /** Asks the service again which version is active. */
  refresh(): void;
  /** What the key may do. The admin key has every scope. */
  hasScope(scope: Scope): boolean;
  mayDeploy: boolean;
  /** Sample events, as the user typed them. */
  samples: string | undefined;
  setSamples(text: string): void;
  /** The options for reading the samples, as flags. */
  reading: string | undefined;
  setReading(flags: string): void;
};

export const WorkspaceContext: Context<Workspace | undefined> = createContext<Workspace | undefined>(undefined);

export function useWorkspace(): Workspace {
  return useContext(WorkspaceContext) as Workspace;
}

/** For the views that are shown only once the base is published. */
export function useActive(): Version {
  return useWorkspace().active as Version;
}

export async function readVersion(base: BaseClient, version: number): Promise<Version> {
  const { files, format, hitPolicy, partition, cases }: VersionSource = await base.version(version);
  return { version, rules: { files, format: format as Rules["format"], hitPolicy, partition }, cases };
}
