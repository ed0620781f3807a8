import type { ComponentType } from "preact";
import type { Scope } from "../../client/types.ts";
import { AskView } from "../ask/ask-view.tsx";
import { SharedDataView } from "../data/data-view.tsx";
import { DestinationsView } from "../destinations/destinations-view.tsx";
import { MapView } from "../map/map-view.tsx";
import { OverviewView } from "../overview/overview-view.tsx";
import { RulesView } from "../rules/rules-view.tsx";
import { SourcesView } from "../sources/sources-view.tsx";
import { SubjectsView } from "../subjects/subjects-view.tsx";
import type { Route } from "./route.ts";

export type View = {
  name: string;
  title: string;
  Page: ComponentType<{ route: Route }>;
  /** It has nothing to show until the base has a version. */
  published: boolean;
  /** It has nothing to show to a key without this scope. */
  scope?: Scope;
};

export const VIEWS: [View, ...View[]] = [
  { name: "overview", title: "Overview", Page: OverviewView, published: true, scope: "read" },
  { name: "subjects", title: "Subjects", Page: SubjectsView, published: true, scope: "read" },
  { name: "rules", title: "Rules", Page: RulesView, published: false },
  { name: "map", title: "Map", Page: MapView, published: false },
  { name: "ask", title: "Ask", Page: AskView, published: true },
  { name: "data", title: "Data", Page: SharedDataView, published: true },
  { name: "sources", title: "Sources", Page: SourcesView, published: true },
  { name: "destinations", title: "Destinations", Page: DestinationsView, published: true },
];

export function viewOf({ view }: Route): View {
  return VIEWS.find(({ name }: View): boolean => name === view) ?? VIEWS[0];
}
