/** Where the user is. It lives in the URL's fragment, so each place has a link and the back button works. */

const FIELDS = [
  "tenant",
  "base",
  "view",
  "subject",
  // A goal as `ask` takes it, or the name of an emitted event.
  "fact",
  // An ISO time on the subject's clock.
  "at",
  // The times that a subject's chart shows: 1h, 24h, 7d, all, or two ISO times with "/" between them.
  "range",
  // The filters of the list of subjects: the start of a name, and an output that holds.
  "prefix",
  "holds",
  // The list that the overview shows in full, and its filters: an output or emitted event, and an ISO time.
  "list",
  "name",
  "before",
  "goal",
  "chart",
  "node",
  "destination",
  "source",
  "table",
  // The text that a table's rows are searched for, and the page of rows.
  "find",
  "page",
  "machine",
  // In the Rules view: the tool beside the editor, and the file in it.
  "tool",
  "file",
] as const;

export type Route = { [Field in (typeof FIELDS)[number]]?: string };

export function readRoute(): Route {
  const given: URLSearchParams = new URLSearchParams(location.hash.slice(1));
  return Object.fromEntries(
    FIELDS.map((field: keyof Route): [string, string | undefined] => [field, given.get(field) || undefined]),
  );
}

/**
 * A link to `route`, in the current tenant and base unless it says otherwise. A link to a subject keeps the filters of
 * the list beside it.
 */
export function linkTo(route: Route): string {
  const { tenant, base, prefix, holds } = readRoute();
  const whole: Route = { tenant, base, ...(route.subject !== undefined && { prefix, holds }), ...route };
  const pairs: string[][] = FIELDS.flatMap((field: keyof Route): string[][] =>
    whole[field] ? [[field, whole[field]]] : [],
  );
  return `#${new URLSearchParams(pairs)}`;
}

export function goTo(route: Route): void {
  location.hash = linkTo(route);
}

/** As `goTo`, but the back button does not return to the place that is left. */
export function redirectTo(route: Route): void {
  history.replaceState(null, "", linkTo(route));
  dispatchEvent(new HashChangeEvent("hashchange"));
}
