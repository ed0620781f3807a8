import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { linkTo, type Route } from "./route.ts";
import { SkipLinks } from "./skip-links.tsx";
import { ThemeSwitch } from "./theme-switch.tsx";
import { VIEWS, type View, viewOf } from "./views.ts";

/** There is no route until the user has signed in. */
type Props = { route: Route | undefined; onSignOut(): void };

export function Header({ route, onSignOut }: Props): JSX.Element {
  const current: View | undefined = route?.base ? viewOf(route) : undefined;
  useEffect((): void => {
    document.title = current ? `${current.title} · ${route?.base} · Ponens` : "Ponens";
  }, [current, route?.base]);
  return (
    <header class="masthead">
      <SkipLinks route={route} />
      <h1>
        <span aria-hidden="true">∴</span> Ponens
      </h1>
      {route?.tenant && (
        <a class="place" href={linkTo({ base: undefined, view: "bases" })} title="Choose a rule base">
          {route.tenant}
          {route.base && <strong> / {route.base}</strong>}
        </a>
      )}
      {current && (
        <nav aria-label="Views">
          {VIEWS.map(
            (view: View): JSX.Element => (
              <a
                key={view.name}
                href={linkTo({ view: view.name })}
                aria-current={view === current ? "page" : undefined}
              >
                {view.title}
              </a>
            ),
          )}
        </nav>
      )}
      <div class="row end">
        <ThemeSwitch />
        {route && (
          <button type="button" class="quiet" onClick={onSignOut}>
            Sign out
          </button>
        )}
      </div>
    </header>
  );
}
