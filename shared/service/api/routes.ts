import type { Route } from "./route.ts";
import { BASE_ROUTES } from "./routes/bases.ts";
import { DESTINATION_ROUTES } from "./routes/destinations.ts";
import { DRY_RUN_ROUTES } from "./routes/dry-run.ts";
import { EVENT_ROUTES } from "./routes/events.ts";
import { KEY_ROUTES } from "./routes/keys.ts";
import { OVERVIEW_ROUTES } from "./routes/overview.ts";
import { PAST_ROUTES } from "./routes/past.ts";
import { serviceRoutes } from "./routes/service.ts";
import { SHARED_DATA_ROUTES } from "./routes/shared-data.ts";
import { SOURCE_ROUTES } from "./routes/sources.ts";
import { SUBJECT_ROUTES } from "./routes/subjects.ts";
import { TENANT_ROUTES } from "./routes/tenants.ts";
import { TRANSFER_ROUTES } from "./routes/transfer.ts";
import { VERSION_ROUTES } from "./routes/versions.ts";

const RESOURCES: Route[] = [
  TENANT_ROUTES,
  KEY_ROUTES,
  BASE_ROUTES,
  DRY_RUN_ROUTES,
  VERSION_ROUTES,
  SHARED_DATA_ROUTES,
  EVENT_ROUTES,
  SOURCE_ROUTES,
  SUBJECT_ROUTES,
  PAST_ROUTES,
  OVERVIEW_ROUTES,
  DESTINATION_ROUTES,
  TRANSFER_ROUTES,
].flat();

export const ROUTES: readonly Route[] = [...serviceRoutes(RESOURCES), ...RESOURCES];
